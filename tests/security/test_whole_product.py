"""Every route, found from the URL configuration. A new one is closed to all three until it is named here."""

import io
import json
import re
import zipfile

import pytest
from pypdf import PdfReader

from dashboards.page import PREFIX, pages
from fleet.accounts.models import User
from fleet.demo.catalogue import LATE_SHIP
from fleet.register.models import Ship
from fleet.reports.reminders import remind_late_ships
from tests.security.fuzzing import server_errors
from tests.security.routes import MARKUP, Visitor

pytestmark = pytest.mark.django_db

PUBLIC = {
    *("healthz", "operations:readyz", "schema", "accounts:setup", "accounts:login", "accounts:language"),
    *("accounts:password-reset", "accounts:password-set", "accounts:oidc", "accounts:oidc-callback"),
    "accounts:code",
}
# Routes with an id that crew may open, because their records belong to no ship.
SHARED = {
    "api:equipmentclass-detail",
    "api:code-detail",
    "api:norm-tables-detail",
    "api:norms-detail",
    "gensets:norm-table",
}
# A manager may send these, which calculate or keep the user's own settings...
MANAGER_SENDS = PUBLIC | {
    *("home", "accounts:logout", "accounts:password-change", "accounts:tokens", "dashboards:overview"),
    *("dashboards:page", "api:predict", "admin:logout", "admin:password_change", "admin/password_change/"),
    *("prediction:new", "prediction:example", "prediction:edit", "prediction:variant", "prediction:corrected"),
    *("workbench:start", "workbench:life", "workbench:recurrent", "workbench:demand", "workbench:words"),
    *("api:analyse-life", "api:analyse-recurrent", "api:analyse-demand", "api:analyse-words", "api:spares-calculate"),
    *("analysis:findings-mail", "analysis:save-selection", "api:savedselection-list", "accounts:second-factor"),
}
# ...and even they write only here.
OWN_TABLES = {"analysis_subscription", "django_session", "axes_accessattempt"}


def none_of(faults):
    assert not faults, "\n".join(map(str, faults))


def addresses(survey):
    return [(route, url) for route in survey.routes for url in route.urls]


def text_of(response):
    """As its reader sees it, whatever the format."""
    if response.body.startswith(b"%PDF"):
        return " ".join(" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(response.body)).pages)
    if response.body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.body)) as archive:
            return " ".join(archive.read(name).decode(errors="replace") for name in archive.namelist())
    if response.body and response.get("Content-Type") == "application/json":
        return json.dumps(json.loads(response.body), ensure_ascii=False)
    return response.body.decode(errors="replace")


def written(response):
    found = (re.match(r'\s*(?:INSERT.*? INTO|UPDATE|DELETE FROM) "?(\w+)', sql) for sql, _params in response.statements)
    return {match[1] for match in found if match}


def sent_to_sign_in(response):
    return response.status_code == 302 and re.match(r"/(accounts|admin)/login/", response.url)


def refused(response):
    return response.status_code in (401, 403, 404, 405) or sent_to_sign_in(response)


def callbacks(visitor, survey, search=""):
    """Each callback that runs on the server, from each page of the dashboards."""
    for callback in json.loads(survey.answers[f"{PREFIX}_dash-dependencies"].body):
        if callback["clientside_function"]:
            continue
        names = [output.rsplit(".", 1) for output in callback["output"].strip(".").split("...")]
        outputs = [{"id": name, "property": prop} for name, prop in names]
        for slug in pages():
            values = {"pathname": PREFIX + slug, "search": search}
            body = {
                "output": callback["output"],
                "outputs": outputs if callback["output"].startswith("..") else outputs[0],
                "changedPropIds": [],
                **{
                    part: [item | {"value": values.get(item["property"], 1)} for item in callback[part]]
                    for part in ("inputs", "state")
                },
            }
            yield f"{names[0][0]} of {PREFIX}{slug}", visitor.ask("POST", f"{PREFIX}_dash-update-component", body)


def figures(node):
    if isinstance(node, dict):
        for name, value in node.items():
            yield from [value] if name == "figure" else figures(value)
    elif isinstance(node, list):
        for value in node:
            yield from figures(value)


def test_every_route_is_reached_and_answers_the_administrator(whole_demo):
    survey = whole_demo.survey
    none_of([route.name for route in survey.routes if not route.urls])
    none_of([(url, answer.exc_info) for url, answer in survey.answers.items() if answer.status_code >= 500])
    assert {route.name for route in survey.routes} >= PUBLIC | SHARED | MANAGER_SENDS


def test_a_stranger_gets_nothing(whole_demo):
    stranger, faults = Visitor(), []
    for route, url in addresses(whole_demo.survey):
        for method in ("GET", *route.writing):
            answer = stranger.ask(method, url)
            allowed = answer.status_code < 500 if route.name in PUBLIC else refused(answer)
            if not allowed or written(answer) - OWN_TABLES or MARKUP[-5:-1] in answer.body.decode():
                faults.append((method, url, answer.status_code))
    none_of(faults)
    assert {answer.status_code for _name, answer in callbacks(stranger, whole_demo.survey)} == {401}


def test_another_ships_crew_neither_see_nor_touch(whole_demo):
    outsider, faults = Visitor(whole_demo.outsider), []

    def check(where, answer, must_refuse=False):
        text = text_of(answer)
        leaked = [name for name in whole_demo.secrets if name in text]
        if answer.status_code >= 500 or leaked or (must_refuse and not refused(answer)):
            faults.append((where, answer.status_code, leaked[:2]))

    for route, url in addresses(whole_demo.survey):
        for method in ("GET", *route.writing):
            answer = outsider.ask(method, url)
            check(f"{method} {url}", answer, bool(route.ids) and not (route.name in SHARED and method == "GET"))
            if method == "GET" and answer.status_code == 200 and not route.ids and route.name != "schema":
                check(f"{url} by ship", outsider.ask("GET", f"{url.partition('?')[0]}?ship={whole_demo.ship.pk}"))
    for name, answer in callbacks(outsider, whole_demo.survey):
        check(name, answer)
    none_of(faults)
    assert "Outmotor" in text_of(outsider.ask("GET", "/equipment/"))


def test_a_manager_writes_nothing(whole_demo):
    manager, faults = Visitor(whole_demo.users["manager"]), []
    for route, url in addresses(whole_demo.survey):
        for method in route.writing:
            answer = manager.ask(method, url)
            allowed = answer.status_code < 500 if route.name in MANAGER_SENDS else refused(answer)
            if not allowed or written(answer) - OWN_TABLES:
                faults.append((method, route.name, answer.status_code, written(answer)))
    none_of(faults)


def test_opening_a_page_writes_nothing(whole_demo):
    none_of(
        [(url, written(answer)) for url, answer in whole_demo.survey.answers.items() if written(answer) - OWN_TABLES]
    )


def test_markup_stays_text_in_pages_which_hold_no_script_of_their_own(whole_demo):
    answers = whole_demo.survey.answers.items()
    html = {url: text_of(answer) for url, answer in answers if answer.get("Content-Type", "").startswith("text/html")}
    none_of([url for url, text in html.items() if "<u>" in text or re.search(r'#m\$\*"[^<>]*"[^<>="]*"', text)])
    assert sum("&lt;u&gt;#m$*&quot;" in text for text in html.values()) > 20
    inline = re.compile(r'<script(?![^>]*(src=|nonce=|type="application/json"))|<[^>]+ on[a-z]+="|(src|href)="https?:')
    none_of([url for url, text in html.items() if inline.search(text)])


def test_markup_stays_text_in_pdfs_and_files_are_downloads(whole_demo):
    shown = re.compile(r"text/(html|plain|javascript)|application/(json|vnd.oai.openapi)")
    files = {
        url: answer
        for url, answer in whole_demo.survey.answers.items()
        if answer.status_code == 200 and not shown.match(answer["Content-Type"])
    }
    none_of([url for url, file in files.items() if not file.get("Content-Disposition", "").startswith("attachment")])
    pdfs = {url: text_of(file).replace(" ", "") for url, file in files.items() if file.body.startswith(b"%PDF")}
    assert sum(MARKUP in text for text in pdfs.values()) >= 3
    none_of([url for url, text in pdfs.items() if text.count("<u>#m") != text.count(MARKUP) or "&lt;" in text])


def test_markup_stays_text_in_chart_labels_and_hovers(whole_demo):
    charts = {}
    for name, answer in callbacks(Visitor(whole_demo.users["manager"]), whole_demo.survey):
        assert answer.status_code in (200, 204), name
        assert not written(answer), name
        assert b"Markdown" not in answer.body and b"dangerously" not in answer.body, name
        charts[name] = json.dumps(list(figures(json.loads(answer.body or "{}"))))
    none_of([name for name, chart in charts.items() if "<u>" in chart])
    assert sum("&lt;u&gt;#m" in chart for chart in charts.values()) >= 3


def test_markup_stays_text_in_mail(whole_demo, settings, mailoutbox):
    settings.EMAIL_HOST = "mail.example.com"
    ship = Ship.objects.get(name=LATE_SHIP + MARKUP)
    Ship.objects.filter(pk=ship.pk).update(name=f"{ship.name}\nBcc: someone@example.com")
    ship.crew.add(User.objects.create_user("late", email="late@example.com"))
    remind_late_ships()
    [mail] = [mail for mail in mailoutbox if mail.to == ["late@example.com"]]
    message = mail.message()
    assert (message.get_content_type(), message["Bcc"]) == ("text/plain", None)
    assert MARKUP in mail.subject


def test_schemathesis_finds_no_server_error(whole_demo):
    errors, statuses = server_errors(whole_demo)
    none_of(errors)
    assert min(statuses[200], statuses[201], statuses[400]) > 5, "the requests must get past the door"


def test_the_walk_opens_the_mending_forms_and_the_makes_pages(whole_demo):
    """A refusal proves little at an address that answers nobody."""
    survey = whole_demo.survey
    routes = [r for r in survey.routes if re.fullmatch(r"reporting:.*-mend|register:(manufacturer|model)", r.name)]
    assert len(routes) >= 7
    none_of([r.name for r in routes if not any(survey.answers[url].status_code == 200 for url in r.urls)])


def test_the_tour_lets_no_stranger_in_and_shows_a_crew_no_other_ship(whole_demo, settings):
    settings.DEMO = True
    for method, url in (("GET", "/tour/"), ("GET", "/tour/?key=wrong"), ("POST", "/tour/end/")):
        answer = Visitor().ask(method, url)
        assert sent_to_sign_in(answer) and not written(answer), url
    text = text_of(Visitor(whole_demo.outsider).ask("GET", "/"))
    assert 'id="tour"' in text
    none_of([name for name in whole_demo.secrets if name in text])
