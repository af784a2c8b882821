from django import template

from fleet.reporting.onboard.facts import exact

register = template.Library()
register.filter("exact", exact)
