from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.accounts.concurrency import VersionedForm
from fleet.register.models import Ship
from fleet.reports.models import MaintenanceRecord, Outage
from fleet.standby.schedule import in_service
from fleet.standby.taps import KEY_LENGTH
from fleet.web.forms import DateInput

KINDS = [(kind.value, kind.label) for kind in MaintenanceRecord.DEMANDS]


class DemandForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=KINDS, help_text=_("A real demand is one made in earnest."))
    result = forms.ChoiceField(label=_("Result"), choices=[("", ""), *MaintenanceRecord.Result.choices])
    day = forms.DateField(label=_("Date"), required=False, widget=DateInput)
    description = forms.CharField(label=_("Note"), max_length=1000, required=False)
    key = forms.SlugField(max_length=KEY_LENGTH, required=False, widget=forms.HiddenInput)


class OutageForm(VersionedForm[Outage]):
    class Meta:
        model = Outage
        fields = ("position", "since", "until", "note")
        widgets: dict[str, Any] = {
            name: forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M") for name in fields[1:3]
        }
        widgets |= {"note": forms.Textarea({"rows": 2})}
        help_texts = {"since": "UTC", "until": _("Leave it empty until then.")}

    def __init__(self, *args: Any, ship: Ship, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            del self.fields["position"]
            return
        field: Any = self.fields["position"]
        field.queryset = in_service(ship.positions.filter(critical=True), timezone.localdate()).order_by("key")
        field.label_from_instance = lambda item: f"{item.tag} {item.name}"
