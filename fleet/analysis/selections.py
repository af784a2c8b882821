"""Saving selections under a name."""

from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.models import OFFICE, User
from fleet.analysis.models import SavedSelection
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection

LONGEST_QUERY = 8000


def listed_for(user: User) -> QuerySet[SavedSelection]:
    """Crew see only their own: another's filters may name other ships."""
    shared = Q(shared=True) if user.role in OFFICE else Q()
    return SavedSelection.objects.filter(Q(owner=user) | shared).select_related("owner")


def address(saved: SavedSelection) -> str:
    return f"/dashboards/{saved.page}?{saved.query}".removesuffix("?")


def save_selection(*, user: User, name: str, page: str = "", query: str = "", shared: bool = False) -> SavedSelection:
    """Saving under a name again replaces that selection, and its address stays the same."""
    if len(query) > LONGEST_QUERY or query.count("&") > 500:
        raise ValidationError(_("This selection has too many values to be saved."))
    if page and not (page.isascii() and page.replace("-", "").replace("_", "").isalnum()):
        raise ValidationError(_("There is no such page."))
    parameters = QueryDict(query.removeprefix("?"))
    resolve(Selection.from_query(parameters), user)
    kept = {key: values for key, values in parameters.lists() if not key.endswith(("-export", "-page"))}
    saved = SavedSelection.objects.filter(owner=user, name=name).first() or SavedSelection(owner=user, name=name)
    saved.page, saved.query, saved.shared = page, urlencode(kept, doseq=True), shared and user.role in OFFICE
    saved.saved_at = timezone.now()
    saved.full_clean()
    saved.save()
    return saved


def delete_selection(saved: SavedSelection, *, user: User) -> None:
    if saved.owner_id != user.pk and not user.is_superuser:
        raise PermissionDenied
    saved.delete()
