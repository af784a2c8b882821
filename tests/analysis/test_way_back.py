import pytest

from fleet.analysis.findings import evidence_url
from fleet.analysis.models import Finding
from fleet.register.models import Manufacturer


@pytest.fixture
def finding(two_ships):
    maker = Manufacturer.objects.first()
    return Finding.objects.create(kind="manufacturer", manufacturer=maker, failures=9, p_value=0, excess_failures=5)


def test_the_evidence_leads_back_and_offers_the_action_to_those_who_may_take_it(
    finding, technical, manager, crew, client_of
):
    pages = [client_of(user).get(evidence_url(finding)).text for user in (technical, manager, crew)]
    assert [f'"/findings/{finding.pk}/"' in page for page in pages] == [True, True, False]
    assert [f"/findings/{finding.pk}/corrective-action/" in page for page in pages] == [True, False, False]


@pytest.mark.parametrize("named", ["", "x", "-1", "0", "9" * 30])
def test_an_address_that_names_no_finding_opens_the_page_alone(finding, technical, client_of, named):
    page = client_of(technical).get(f"/dashboards/opinion?finding={named}")
    assert (page.status_code, "way-back" in page.text) == (200, False)
