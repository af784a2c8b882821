import io

import pytest
from django.core.management import CommandError
from pypdf import PdfReader

from fleet.review.models import Copy, IssuedReview
from tests.support import load, run, run_json

YEAR = ("review", "--from", "2025-01-01", "--to", "2025-12-31")
KEYS = ("failures", "critical_failures", "repeat_failures", "unplanned_share", "cost", "off_hire_hours")


def test_every_accepted_failure_counts_and_an_issued_review_stays(generator, technical, manager, client_of):
    load(
        jobs="""
            ship,tag,date,kind,cost,off_hire_hours
            Aurora,EG,2024-12-25,failure,900,9
            Aurora,EG,2025-01-08,failure,100,2
            Aurora,EG,2025-09-01,failure,50,
            Aurora,EG,2025-09-16,failure,,
            Aurora,EG,2025-09-17,dependent,70,7
            Aurora,EG,2025-10-01,planned,450,
            Aurora,EG,2025-10-02,test,,
        """
    )
    found = run_json(*YEAR)
    assert [[row[key] for key in KEYS] for row in (found["fleet"], *found["ships"])] == [
        [13, 3, 1, pytest.approx(5 / 6), 150, 2],
        [5, 3, 1, pytest.approx(5 / 6), 150, 2],
        [8, 0, 0, None, None, None],  # Boreas records no planned work, and no amounts.
    ]
    assert found["fleet"]["unplanned_cost_share"] == 0.25

    address = "/review/?from=2025-01-01&to=2025-12-31"
    assert "Critical equipment had 3 of the 13 failures." in client_of(manager).get(address).content.decode()
    assert client_of(manager).post(address).status_code == 403
    client_of(technical).post(address, {"conclusions": "Renew the #batteries*"})
    load(failures="ship,tag,date\nAurora,EG,2025-11-11")
    assert "Renew the #batteries*" in client_of(manager).get(IssuedReview.objects.get().get_absolute_url()).text
    pdf = client_of(manager).get(f"/review/copies/{Copy.objects.get(language='en').pk}.pdf").content
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert "3 of the 13 failures" in text and "Renew the #batteries*" in text


@pytest.mark.parametrize(
    ("first_quarter", "failures", "outcome"),
    [
        (1, [f"2025-{month:02}-{day:02},1" for month in range(4, 13) for day in (1, 16)], "rose"),
        (1, ["2025-06-01,30"], "chance"),  # One act is one event.
        (4, [f"2025-{month:02}-01,1" for month in range(4, 13)], "chance"),  # One quarter of 2024 is on record.
    ],
)
def test_a_change_is_named_only_beyond_chance(two_ships, first_quarter, failures, outcome):
    quarters = [*(f"2024Q{n}" for n in range(first_quarter, 5)), "2025Q2", "2025Q3", "2025Q4"]
    load(
        hours="ship,tag,quarter,hours" + "".join(f"\nAurora,P1,{quarter},900" for quarter in quarters),
        failures="ship,tag,date,count" + "".join(f"\nAurora,P1,{row}" for row in failures),
    )
    changes = run_json(*YEAR)["changes"]
    assert (changes["failures"], changes["cost"]) == (outcome, "not_comparable")


def test_a_review_needs_its_period(db):
    with pytest.raises(CommandError, match="--from DATE and --to DATE"):
        run("review", "--from", "2025-01-01")
    assert "No hours, failures or jobs are on record" in run(*YEAR)
