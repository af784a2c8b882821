from tests.security.routes import Visitor, discover


def test_every_page_opens_on_an_empty_installation_in_russian(administrator):
    administrator.language = "ru"
    administrator.save()
    visitor = Visitor(administrator)
    answers = {route.name: visitor.ask("GET", route.url({})) for route in discover() if not route.parameters}
    assert {name: answer.exc_info for name, answer in answers.items() if answer.status_code >= 500} == {}
    assert '<html lang="ru">' in answers["register:ships"].text
