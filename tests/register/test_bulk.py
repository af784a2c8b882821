import pytest

from fleet.database.bulk import among
from fleet.register.models import Ship


@pytest.mark.django_db
@pytest.mark.parametrize(
    "ids",
    [[], [7], [3, 4, 5, 6, 7], [9, 1, 2, 3, 5, 8, 8, 12], [1, 3, 5, 7, 9, 11], [10, 11, 12, 13, 14]],
    ids=["none", "one", "a run", "four runs out of order", "too many runs", "past the last"],
)
def test_ranges_choose_the_same_ships_as_the_list(ids):
    for pk in range(1, 13):
        Ship.objects.create(pk=pk, name=f"Ship {pk}")
    assert set(Ship.objects.filter(among("pk", ids)).values_list("pk", flat=True)) == {pk for pk in ids if pk <= 12}
