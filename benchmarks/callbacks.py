from typing import Any


def dashboard_request(path: str, query: str) -> tuple[str, dict[str, Any]]:
    """The address and the JSON with which a browser asks Dash to draw a page."""
    outputs = [("page", "children"), ("refreshing", "children"), ("poll", "disabled")]
    inputs = [("url", "pathname", path), ("url", "search", query), ("refreshed", "data", None)]
    return "/dashboards/_dash-update-component", {
        "output": f"..{'...'.join('.'.join(output) for output in outputs)}..",
        "outputs": [{"id": name, "property": prop} for name, prop in outputs],
        "inputs": [{"id": name, "property": prop, "value": value} for name, prop, value in inputs],
        "changedPropIds": ["url.pathname"],
    }
