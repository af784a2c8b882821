from collections.abc import Iterator

from django.urls import URLPattern, include, path

from fleet.gensets.kinds import CONCLUSIONS, KINDS, Kind
from fleet.gensets.views import cards, editing, norms, observations, ratings, trials


def _editing(kind: Kind) -> Iterator[URLPattern]:
    options = {"kind": kind, "read_roles": kind.write_roles, "write_roles": kind.write_roles}
    edit, slug = editing.Edit.as_view(**options), kind.slug
    yield path(f"edit/{slug}/<int:pk>/", edit, name=f"edit-{slug}")
    if kind is not CONCLUSIONS:
        yield path(f"new/{slug}/<int:parent>/" if kind.under else f"new/{slug}/", edit, name=f"new-{slug}")
        yield path(f"delete/{slug}/<int:pk>/", editing.Delete.as_view(**options), name=f"delete-{slug}")


pages = [
    path("<int:pk>/", norms.UnitPage.as_view(), name="unit"),
    path("of-act/<int:pk>/", norms.ActUnit.as_view(), name="act-unit"),
    path("norms/", norms.NormsPage.as_view(), name="norms"),
    path("norms/<int:pk>/", norms.NormTablePage.as_view(), name="norm-table"),
    path("ratings/", ratings.RateModel.as_view(), name="ratings"),
    path("cards/", cards.CardList.as_view(), name="cards"),
    path("cards/<int:pk>/", cards.CardPage.as_view(), name="card"),
    path("cards/<int:pk>/form-4.pdf", cards.CardPdf.as_view(), name="card-pdf"),
    path("cards/<int:pk>/submit/", cards.SubmitCard.as_view(), name="card-submit"),
    path("cards/<int:pk>/accept/", cards.AcceptCard.as_view(), name="card-accept"),
    path("cards/<int:pk>/return/", cards.ReturnCard.as_view(), name="card-return"),
    path("observations/", observations.ObservationList.as_view(), name="observations"),
    path("observations/<int:pk>/", observations.ObservationPage.as_view(), name="observation"),
    path("observations/<int:pk>/report.pdf", observations.ObservationPdf.as_view(), name="observation-pdf"),
    path("observations/<int:pk>/close/", observations.CloseObservation.as_view(), name="observation-close"),
    path("trials/", trials.TrialList.as_view(), name="trials"),
    path("trials/<int:pk>/", trials.TrialPage.as_view(), name="trial"),
    path("trials/<int:pk>/log/", trials.LogPage.as_view(), name="trial-log"),
    path("trials/<int:pk>/log/import/", trials.ImportLog.as_view(), name="trial-import"),
    path("trials/<int:pk>/failures/", trials.FailuresPage.as_view(), name="trial-failures"),
    path("trials/<int:pk>/time-studies/", trials.StudiesPage.as_view(), name="trial-studies"),
    path("trials/<int:pk>/results/", trials.ResultsPage.as_view(), name="trial-results"),
    path("trials/<int:pk>/results/standing/", trials.Standing.as_view(), name="trial-standing"),
    path("trials/<int:pk>/close/", trials.CloseTrial.as_view(), name="trial-close"),
    path("trials/<int:pk>/<slug:document>.pdf", trials.TrialPdf.as_view(), name="trial-pdf"),
    path("delete/log/<int:pk>/", trials.ClearLog.as_view(), name="clear-log"),
    *(route for kind in (*KINDS, CONCLUSIONS) for route in _editing(kind)),
]

app_name = "gensets"
urlpatterns = [path("gensets/", include(pages))]
