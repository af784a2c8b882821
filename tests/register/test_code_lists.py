import pytest

from fleet.accounts.concurrency import version_of
from fleet.register.models import Code, EquipmentClass


@pytest.fixture
def admin_pages(administrator, client_of):
    return client_of(administrator)


def test_an_added_class_is_offered_and_can_be_deleted_again(admin_pages, two_ships):
    parent = EquipmentClass.objects.get(code="242")
    admin_pages.post("/admin/register/equipmentclass/add/", {"code": "242S", "name_en": "Screw", "parent": parent.pk})
    added = EquipmentClass.objects.get(code="242S", origin="company")
    assert "242S Screw" in admin_pages.get(f"/ships/{two_ships[0].pk}/equipment/new/").text
    assert admin_pages.post(f"/admin/register/equipmentclass/{added.pk}/delete/", {"post": "yes"}).status_code == 302


def test_a_shipped_entry_can_be_renamed_but_keeps_its_code_and_stays(admin_pages):
    wear = Code.objects.get(code_list="cause", code="610")
    values = {"code": "611x", "code_list": "symptom", "name_en": "Fair wear", "version": version_of(wear)}
    admin_pages.post(f"/admin/register/code/{wear.pk}/change/", values)
    assert Code.objects.get(code_list="cause", code="610").name_en == "Fair wear"
    assert admin_pages.post(f"/admin/register/code/{wear.pk}/delete/", {"post": "yes"}).status_code == 403


def test_a_list_cannot_loop_or_reach_into_another(admin_pages):
    pumps = EquipmentClass.objects.get(code="242")
    values = {"name_en": "Above", "parent": pumps.pk, "version": version_of(pumps.parent)}
    assert "under itself" in admin_pages.post(f"/admin/register/equipmentclass/{pumps.parent_id}/change/", values).text
    cause = Code.objects.get(code_list="cause", code="610")
    values = {"code": "X1", "code_list": "symptom", "name_en": "Smoke", "parent": cause.pk}
    assert "of the same list" in admin_pages.post("/admin/register/code/add/", values).text
