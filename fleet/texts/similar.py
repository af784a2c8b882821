"""Has this happened before? The earlier failures of like equipment that read most like an act."""

from datetime import date

from django.db.models import Q

from fleet.accounts.scoping import Viewer, visible
from fleet.database.bulk import read_rows
from fleet.methods.texts.likeness import likeness
from fleet.reports.models import FailureAct
from fleet.reports.models.acts import FILED_UNDER
from fleet.texts.reading import described_acts, opening

MOST_COMPARED = 2000  # the latest of the class, and as many of the act's own group
MOST_SHOWN = 5
LEAST_LIKENESS = 0.4


def similar_earlier(act: FailureAct, viewer: Viewer) -> list[FailureAct]:
    """The most alike first; among equals, the same item's, then the latest."""
    if not act.description:
        return []
    class_id = (act.component or act.position).equipment_class_id
    like = Q(component__equipment_class=class_id) | Q(component=None, position__equipment_class=class_id)
    earlier = Q(date__lt=act.date) | Q(date=act.date, pk__lt=act.pk) if act.date else Q(pk__lt=act.pk, date=None)
    acts = visible(described_acts(), viewer).filter(like, earlier, position__ship__dataset=act.position.ship.dataset_id)
    acts = acts.alias(filed=FILED_UNDER).filter(filed__lte=act.date or date.min)  # as the index has them
    acts = acts.exclude(pk=act.replaces_id or act.pk).order_by("-filed", "-pk")
    rows = acts.annotate(text=opening()).values_list("pk", "position", "text")
    found = read_rows(rows[:MOST_COMPARED])
    if len(found) == MOST_COMPARED:
        found += read_rows(rows.filter(reading__fault__readings=act.pk)[:MOST_COMPARED])
    scores = likeness(act.description, [row[2] for row in found])
    ranked = sorted(zip(scores, found, strict=True), key=lambda x: (-round(x[0], 2), x[1][1] != act.position_id))
    best = list(dict.fromkeys(row[0] for score, row in ranked if score >= LEAST_LIKENESS))[:MOST_SHOWN]
    shown = FailureAct.objects.select_related("position__ship", "remedy").prefetch_related("actions").in_bulk(best)
    return [shown[pk] for pk in best]
