"""Writing a failure act."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView
from fleet.accounts.concurrency import StaleEdit
from fleet.accounts.models import User
from fleet.accounts.scoping import visible
from fleet.register.code_words import words_for
from fleet.register.models import Code, CodeList, FittedPart, Installation, Position
from fleet.reporting import facts
from fleet.reporting.entry.acts import FOLDS, ActEntry, act_fields, act_texts
from fleet.reporting.entry.fields import Pick
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.rows import Typed, differences
from fleet.reporting.onboard import links
from fleet.reporting.onboard.drafts import CrewView, DraftView, Posted, error_notes, refused, status_of
from fleet.reporting.onboard.files import attach_all, limits
from fleet.reports import drafting, review
from fleet.reports.act_checks import ActChecks, always_needed
from fleet.reports.findings import Faulty
from fleet.reports.models import FailureAct, Status
from fleet.texts.models import CodedField
from fleet.texts.suggesting import note_accepted

MOST_USUAL = 4
OFFERED = ("date", "consequence", "description")  # what a link may fill in
SIGNED_AS = "reporting.responsible"


class ItemChoice(CrewView):
    def get(self, request: HttpRequest, ship_id: int) -> HttpResponse:
        ship = self.ship()
        items = ship.positions.select_related("equipment_class", "parent").order_by("equipment_class__code", "key")
        return render(request, "reporting/onboard/items.html", {"ship": ship, "items": items})


class CodeSearch(RoleView):
    """A whole list at once, so that the search is instant and outlives the connection."""

    def get(self, request: HttpRequest, code_list: str) -> HttpResponse:
        if code_list not in CodeList.values:
            raise Http404
        codes = Code.objects.filter(code_list=code_list, heading=False).values_list("code", "name_en", "name_ru")
        compact = {"ensure_ascii": False, "separators": (",", ":")}
        words = {code: found for code, *_names in codes if (found := words_for(code_list, code))}
        return JsonResponse(
            {"codes": list(codes), "words": words},
            json_dumps_params=compact,
            headers={"Cache-Control": "private, max-age=3600"},
        )


def usual_codes(name: str, position: Position, user: User) -> list[tuple[int, int]]:
    """The ids of a field's codes with their counts in this class's accepted acts, commonest first."""
    acts = FailureAct.objects.filter(status=Status.ACCEPTED, position__equipment_class=position.equipment_class_id)
    counted = visible(acts, user).exclude(**{name: None}).values_list(name).annotate(acts=Count("pk"))
    return list(counted.order_by("-acts", name)[:30])


class ActForm(DraftView):
    def act(self, entry_key: str = "") -> FailureAct:
        if "pk" in self.kwargs:
            acts = visible(FailureAct.objects.select_related("position__ship"), self.user)
            return get_object_or_404(acts, pk=self.kwargs["pk"])
        item = get_object_or_404(visible(Position.objects.all(), self.user), pk=self.kwargs["item_id"])
        return drafting.act_by_key(item.ship_id, entry_key) or FailureAct(
            position=item.parent or item,
            component=item if item.parent_id else None,
            date=timezone.localdate(),
            entry_key=entry_key or drafting.new_key(),
            responsible=self.signed_as(),
        )

    def signed_as(self) -> str:
        return self.request.session.get(SIGNED_AS) or self.user.get_full_name()[:100]

    def usual(self, name: str, position: Position) -> list[tuple[int, int]]:
        return usual_codes(name, position, self.user)

    def entry(self, act: FailureAct, typed: Typed | None = None, offered: Typed | None = None) -> ActEntry:
        lists = Lists(act.position.ship)
        fields = act_fields(lists)
        return ActEntry(
            act, {**act_texts(act, fields, lists), **(offered or {})} if typed is None else typed, fields, lists
        )

    def name(self, act: FailureAct) -> str:
        """Under which the device keeps its copy."""
        return f"act-{act.pk}" if act.pk else f"item-{self.kwargs['item_id']}"

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        act = self.act()
        if not act.is_editable:
            return redirect(act)
        offered = {} if act.pk else {name: request.GET[name] for name in OFFERED if name in request.GET}
        return self.page(self.entry(act, offered=offered), act.version, drafting.new_key())

    def stored(self, posted: Posted) -> FailureAct:
        return self.act(posted.typed.get("key", "")[:40])

    def take(self, posted: Posted) -> HttpResponse:
        request, act = self.request, self.stored(posted)
        if posted.do == "send" and act.status == Status.SUBMITTED and act.editor == posted.editor:
            messages.info(request, _("The office already has this act, as it was first sent."))
            return redirect(act)
        entry = self.entry(act, posted.typed)
        try:
            drafting.save_act(act, entry.spares, user=self.user, version=posted.version, editor=posted.editor)
        except ValidationError as error:
            return refused(error, **self.address(act)) if posted.automatic else self.refusal(entry, posted, error)
        note_accepted(act, _suggestion_tokens(posted.typed).values(), user=self.user)
        if posted.automatic:
            return JsonResponse({"version": act.version, "whole": entry.readable, **self.address(act)})
        if act.responsible:
            request.session[SIGNED_AS] = act.responsible
        attached = attach_all(request, act)
        if posted.do == "send":
            return self.send(entry, posted, complete=attached)
        if not entry.readable or not attached:
            return self.page(entry, act.version, posted.editor, status=422)
        messages.success(request, _("The draft is saved. It will go with the quarter's report."))
        if act.warranty_claim:
            messages.warning(request, _("A warranty claim should not wait for the report. Send it now."))
        return redirect(act)

    def address(self, act: FailureAct) -> dict[str, str]:
        return {"name": self.name(act), "url": links.of_form(act)} if act.pk else {}

    def send(self, entry: ActEntry, posted: Posted, *, complete: bool) -> HttpResponse:
        act = entry.act
        checks = ActChecks([act])
        entry.show([found for found in checks.findings(act) if found.blocking])
        duplicates = (
            [] if posted.typed.get("distinct") or act.received_on or act.revision > 1 else checks.duplicates(act)
        )
        if duplicates or not entry.readable or not complete:
            return self.page(entry, act.version, posted.editor, status=422, duplicates=duplicates, unsent=True)
        try:
            sent = review.submit(act, user=self.user, version=act.version)
        except ValidationError as error:
            return self.refusal(entry, posted, error)
        messages.success(self.request, _("The act is sent to the office."))
        return redirect(sent)

    def refusal(self, entry: ActEntry, posted: Posted, error: ValidationError) -> HttpResponse:
        current = self.act(entry.act.entry_key)
        if isinstance(error, Faulty):
            entry.show(error.faults)
            return self.page(entry, current.version, posted.editor, status=422)
        return self.page(
            entry,
            current.version,
            posted.editor,
            status=status_of(error),
            refusal=error.messages,
            differences=differences(self.entry(current).rows, entry.rows) if isinstance(error, StaleEdit) else [],
            locked=not current.is_editable,
        )

    def page(self, entry: ActEntry, version: int, editor: str, status: int = 200, **more: Any) -> HttpResponse:
        act, form = entry.act, entry.form
        item, unit = act.position, facts.unit_of(act.position, act.date)
        components = list(item.components.order_by("key"))
        form.fields["component"].widget.choices = [("", ""), *((x.tag, f"{x.tag} {x.name}") for x in components)]
        form.fields["part"].widget.attrs["list"] = "parts"
        units = Installation.objects.filter(position__in=[item, *components])
        warranty_until = max(filter(None, units.values_list("warranty_until", flat=True)), default=None)
        fitted = FittedPart.objects.filter(model__in=units.values("model"))
        context = {
            "document": act,
            "entry": entry,
            "form": form,
            "name": self.name(act),
            "version": version,
            "editor": editor,
            "notes": error_notes(entry.rows),
            "facts": [*facts.item_facts(item, unit), *facts.hours_facts(item, unit), *facts.ship_facts(item)],
            "unit": unit,
            "items": item.ship.positions.filter(parent=None).order_by("key"),
            "has_components": bool(components or form.text("component")),
            "parts": fitted.values_list("part__name", flat=True).order_by("part__name").distinct(),
            "warranty_until": warranty_until,
            "under_warranty": act.warranty_claim or (act.date or date.max) <= (warranty_until or date.min),
            "code_searches": [self.code_search(entry, name) for name in ("symptom", "cause")],
            "suggestion_tokens": _suggestion_tokens(self.request.POST.dict()),
            "folds": _folds(entry),
            "needed": {kind: always_needed(kind) for kind in FailureAct.Kind.values},
            "can_discard": act.pk and drafting.can_discard(act),
            "limits": limits(),
            "attachments": act.attachments.order_by("pk") if act.pk else [],
            **more,
            **self.more_context(),
        }
        return render(self.request, "reporting/onboard/act_form.html", context, status=status)

    def code_search(self, entry: ActEntry, name: str) -> dict[str, Any]:
        field = entry.form.entries[name]
        assert isinstance(field, Pick)
        by_id = {option.meaning.pk: option for option in field.options.options}
        usual = [by_id[pk] for pk, _acts in self.usual(name, entry.act.position) if pk in by_id]
        offered = usual[:MOST_USUAL]
        offered += [x for x in field.options.options if name == "cause" and x.value == "000" and x not in offered]
        return {
            "field": entry.form[name],
            "url": reverse("reporting:codes", args=[name]),
            "usual": " ".join(option.value for option in usual),
            "offered": offered,
        }


def _suggestion_tokens(typed: Mapping[str, Any]) -> dict[str, str]:
    """The form's hidden fields, which name the suggestions that were taken."""
    return {name: typed.get(name, "") for name in (f"suggested-{field}" for field in CodedField.values)}


def _folds(entry: ActEntry) -> list[dict[str, Any]]:
    titles = {
        "repair": _("The repair: remedy, labour, who did it"),
        "cost": _("Cost, off-hire and parts used"),
        "circumstances": _("Circumstances and hours"),
        "levels": _("Where exactly: assembly, sub-assembly, part"),
        "repeated": _("Several like failures in one act"),
        "signatures": _("Further signatures"),
    }
    form = entry.form
    folds = {name: [*(["position"] if name == "levels" else []), *names] for name, names in FOLDS.items()}
    return [
        {
            "title": titles[fold],
            "fields": [form[name] for name in names],
            "open": any(
                name in form.errors or (form.text(name) and name not in ("position", "ship_part")) for name in names
            ),
        }
        for fold, names in folds.items()
    ]
