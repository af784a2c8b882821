"""A machine's inputs as a JSON file, and the standard's example."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.methods.machine.consistency import NAMED_LISTS

EXAMPLE = Path(__file__).parent.parent / "reference" / "generator-example.json"
EXAMPLE_NAMES = {
    "main_generator": gettext_lazy("Main generator"),
    "exciter": gettext_lazy("Exciter"),
    "pilot_exciter": gettext_lazy("Pilot exciter"),
    "bearing_1": gettext_lazy("Bearing 1"),
    "bearing_2": gettext_lazy("Bearing 2"),
    "main_armature": gettext_lazy("Main armature"),
    "main_field": gettext_lazy("Main field"),
    "exciter_armature": gettext_lazy("Exciter armature"),
    "exciter_field": gettext_lazy("Exciter field"),
    "pilot_armature": gettext_lazy("Pilot armature"),
    "disconnect": gettext_lazy("Disconnect"),
    "current_transformers": gettext_lazy("Current transformers"),
}
MOST_BYTES = 1_000_000


def unwrapped(document: Any) -> Any:
    """The inputs may stand alone, or under `inputs` beside anything else."""
    return document["inputs"] if isinstance(document, dict) and "inputs" in document else document


def read_inputs(content: bytes) -> dict[str, Any]:
    """Parsed, but not yet checked against the method."""
    if len(content) > MOST_BYTES:
        raise ValidationError(_("The file is over 1 MB, far more than a machine's inputs."))
    try:
        inputs = unwrapped(json.loads(content, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        message = _("The file is not valid JSON at line %(line)d, column %(column)d: %(cause)s.")
        raise ValidationError(message % {"line": error.lineno, "column": error.colno, "cause": error.msg}) from error
    except UnicodeError as error:
        raise ValidationError(_("The file is not Unicode text. Save it as UTF-8.")) from error
    except (RecursionError, ValueError) as error:
        raise ValidationError(_("The file is nested too deeply, or holds a number that is too long.")) from error
    if not isinstance(inputs, dict):
        raise ValidationError(_("The file must hold the machine's inputs as one JSON object."))
    return inputs


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, times in Counter(name for name, _value in pairs).items():
        if times > 1:
            raise ValidationError(_("%(name)s is given twice in one object.") % {"name": ascii(name[:100])})
    return dict(pairs)


def example_inputs() -> dict[str, Any]:
    """With its parts named in the user's language."""
    inputs = read_inputs(EXAMPLE.read_bytes())
    for listed in NAMED_LISTS:
        for part in inputs.get(listed, []):
            part["name"] = str(EXAMPLE_NAMES[part["name"]])
    return inputs
