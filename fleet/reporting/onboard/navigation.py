from fleet.web.navigation import Link

LINKS: list[Link] = []
