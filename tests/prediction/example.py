"""The worked example of OST 1 00151-88, Appendix 2, and ways to vary it."""

import json
from pathlib import Path

from fleet.methods.declared import read
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import predict

FILE = Path(__file__).with_name("generator-example.json")
EXPECTED = json.loads(FILE.read_text())["expected"]


def inputs(changes=None):
    """With values set at dotted paths; None removes one."""
    given = json.loads(FILE.read_text())["inputs"]
    for path, value in (changes or {}).items():
        *way, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = given
        for step in way:
            holder = holder[step]
        holder[last] = value
    return given


def predicted(changes=None):
    return predict(read(Machine, inputs(changes)))


def values(changes=None):
    return {f"{step.part}.{step.quantity}": step.value for step in predicted(changes).steps}
