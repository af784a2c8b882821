from fleet.reporting.office import navigation as office
from fleet.reporting.onboard import navigation as onboard

LINKS = [*onboard.LINKS, *office.LINKS]
