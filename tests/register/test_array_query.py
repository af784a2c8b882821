from fleet.database.arrays import ArrayQuery
from fleet.register.models import Position


def test_a_query_that_can_match_nothing_gives_empty_columns(db):
    ids, tags = ArrayQuery(Position.objects.filter(pk__in=[]), "pk", "tag").read()
    assert (ids.tolist(), tags) == ([], [])
