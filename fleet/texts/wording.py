from fleet.web.numbers import percent


def chance(confidence: float) -> str:
    """In whole per cent, and never certain."""
    return percent(min(round(confidence, 2), 0.99))
