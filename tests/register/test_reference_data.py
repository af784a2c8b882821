import pytest

from fleet.register.models import Code, EquipmentClass
from fleet.register.reference_data import load_code_lists

pytestmark = pytest.mark.django_db


def test_the_lists_ship_whole_with_their_doubts_marked():
    assert EquipmentClass.objects.filter(origin="standard").count() == 145
    codes = Code.objects.filter(heading=False)
    assert (codes.filter(code_list="symptom").count(), codes.filter(code_list="cause").count()) == (503, 339)
    assert str(codes.get(code_list="cause", code="222")).endswith("(?)")


def test_an_administrator_extends_a_list_and_upgrades_keep_the_edits(administrator, client_of):
    form = {"code": "249", "name_en": "Scrubbers", "parent": EquipmentClass.objects.get(code="24").pk}
    client_of(administrator).post("/admin/register/equipmentclass/add/", form)
    EquipmentClass.objects.filter(code="242").update(name_en="Our pumps")
    load_code_lists()
    names = EquipmentClass.objects.filter(code__in=["242", "249"]).values_list("name_en", flat=True)
    assert list(names) == ["Our pumps", "Scrubbers"]
