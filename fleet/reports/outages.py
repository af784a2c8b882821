"""Critical equipment out of service: the office is told at once, and the time is kept."""

from datetime import UTC, datetime, time, timedelta
from functools import partial

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import refuse_if_stale
from fleet.accounts.models import OFFICE, User
from fleet.register.changes import lock_ships
from fleet.register.models import Position
from fleet.reports.models import FailureAct, Outage
from fleet.reports.reminders import Post
from fleet.web.numbers import shown
from tasks.jobs import enqueue

TRY_MAIL_FOR = timedelta(days=7)
CLOCKS_DIFFER_BY = timedelta(minutes=10)


@transaction.atomic
def save_outage(outage: Outage, *, user: User | None, version: str = "") -> Outage:
    """Begin, end or correct one. Raises `ValidationError`, and then nothing is written."""
    lock_ships([outage.position.ship_id])
    if outage.pk and version:
        refuse_if_stale(outage, version)
    outage.clean_fields()
    if not (outage.pk or outage.position.critical):
        raise ValidationError({"position": _("This item is not marked as critical.")})
    for name in ("since", "until"):
        if (moment := getattr(outage, name)) and moment > timezone.now() + CLOCKS_DIFFER_BY:
            raise ValidationError({name: _("This is in the future. Times are in UTC.")})
    if outage.until and outage.until < outage.since:
        raise ValidationError({"until": _("The period ends before it starts.")})
    later = outage.position.outages.exclude(pk=outage.pk).exclude(until__lte=outage.since)
    if (later.filter(since__lt=outage.until) if outage.until else later).exists():
        raise ValidationError(_("The item is already on record as out of service at that time."))
    if outage.pk:
        outage.refresh_from_db(fields=["emailed"])
    else:
        enqueue("tell_of_outages")
    audit.save(outage, user=user)
    return outage


@transaction.atomic
def delete_outage(outage: Outage, *, user: User | None) -> None:
    audit.delete(outage, user=user)


def begin_for(act: FailureAct, since: datetime, *, user: User | None) -> None:
    """Put the act's item on the list, if it is critical and is not there already."""
    item: Position = act.component if act.component and act.component.critical else act.position
    if item.critical and not item.outages.filter(until=None).exists():
        since = max([since, *filter(None, item.outages.values_list("until", flat=True))])
        save_outage(Outage(position=item, since=since, note=act.description[:1000], act=act), user=user)


def follow(act: FailureAct, *, user: User | None) -> None:
    """For an act that is being sent. Not yet repaired, it begins a time out of service; repaired, it ends it."""
    now = timezone.now()
    own = Outage.objects.filter(act__in=[act.pk, act.replaces_id or 0])
    own.update(act=act)
    if not act.times_expected:
        for outage in own.filter(until=None):
            repaired = outage.since + timedelta(hours=min(act.restoration_hours or 0, 1e5))
            # The restoration time leaves out waiting, so it dates the end only of a repair that was made at once.
            at_once = act.revision == 1 and act.restoration_hours is not None
            outage.until = max(min(now, repaired) if at_once else now, outage.since)
            save_outage(outage, user=user)
    elif act.kind != FailureAct.Kind.DEFICIENCY and not act.ruled_out_reason and not own.exists():
        earlier = act.date and act.date < now.date()
        begin_for(act, datetime.combine(act.date, time(12), UTC) if act.date and earlier else now, user=user)


def tell_office() -> None:
    """By e-mail, where a mail server is set. Raises if a letter could not be sent; the next run sends it."""
    if not settings.EMAIL_HOST:
        return
    post = Post()
    untold = Outage.objects.filter(emailed=False).exclude(until__lt=timezone.now() - TRY_MAIL_FOR)
    for outage in untold.select_related("position__ship").order_by("pk"):
        if post.write_to(User.objects.filter(role__in=OFFICE), partial(_letter, outage)):
            Outage.objects.filter(pk=outage.pk).update(emailed=True)
    post.raise_fault()


def _letter(outage: Outage) -> tuple[str, str]:
    item = " ".join(f"{outage.position} {outage.position.name}".split())
    times = [(_("out of service since"), outage.since), (_("back in service"), outage.until)]
    lines = [item, *(f"{label}: {shown(moment)}" for label, moment in times if moment), outage.note]
    subject = _("Critical equipment out of service: %(item)s") % {"item": item}
    return subject, "\n".join([*lines, "", settings.PUBLIC_URL])
