"""Declared inputs as OpenAPI schemas."""

from typing import Any

from fleet.methods.declared import TEXT_LENGTH, Spec, specs


def schema_of(kind: type) -> dict[str, Any]:
    declared = specs(kind)
    return {
        "type": "object",
        "properties": {name: _property(spec, kind) for name, spec in declared.items()},
        "required": [name for name, spec in declared.items() if spec.required],
        "additionalProperties": False,
    }


def _property(spec: Spec, holder: type) -> dict[str, Any]:
    bounds = {"minimum": spec.least, "maximum": spec.most}
    if spec.kind == "record":
        return schema_of(spec.record())
    if spec.kind == "records":
        nested = {"type": "object", "description": "Of the same form as the object that holds it."}
        items = nested if spec.record() is holder else schema_of(spec.record())
        return {"type": "array", "items": items, "minItems": spec.least, "maxItems": spec.most}
    if spec.kind == "choice":
        return {"type": "string", "enum": list(spec.choices)}
    simple: dict[str, dict[str, Any]] = {
        "number": {"type": "number", **bounds},
        "count": {"type": "integer", **bounds},
        "numbers": {"type": "array", "items": {"type": "number", **bounds}},
        "text": {"type": "string", "maxLength": TEXT_LENGTH},
        "flag": {"type": "boolean"},
    }
    return simple[spec.kind]
