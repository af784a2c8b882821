"""Filling in the crew's forms as a browser does: every field that the page holds is sent back."""

from html.parser import HTMLParser

from django.urls import reverse

ACT = {"date": "2025-05-10", "symptom": "017", "cause": "000", "responsible": "Second engineer"}


class Fields(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.values, self.open = {}, None
        self.feed(html[html.index('class="draft"') :])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        kind = attrs.get("type")
        if tag == "input" and "name" in attrs and (kind not in ("checkbox", "radio", "file") or "checked" in attrs):
            self.values[attrs["name"]] = attrs.get("value", "")
        elif tag in ("select", "textarea"):
            self.open = tag, attrs["name"]
        elif tag == "option" and "selected" in attrs:
            self.values[self.open[1]] = attrs["value"]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = data.strip()

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


class Form:
    def __init__(self, client, url):
        self.client, self.url = client, url
        self.take(client.get(url))

    def take(self, response):
        self.text, self.values = response.text, Fields(response.text).values

    def press(self, do, values=None, **more):
        self.values |= (values or {}) | more
        response = self.client.post(self.url, {**self.values, "do": do}, follow=True)
        if response["Content-Type"] == "application/json":
            self.values["version"] = response.json().get("version", self.values["version"])
        elif 'class="draft"' in response.text:
            self.take(response)
        return response


def report_url(ship, year=2025, number=2):
    return reverse("reporting:report-form", args=[ship.pk, year, number])


def new_act(client, item):
    return Form(client, reverse("reporting:act-new", args=[item.pk]))


def line(prefix, **cells):
    return {f"{prefix}-{name}": text for name, text in cells.items()}


def hours(item, **cells):
    return line(f"hours-{item.pk}", **cells)
