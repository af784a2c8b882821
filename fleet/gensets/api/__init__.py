from django.urls import path
from rest_framework.routers import SimpleRouter

from fleet.gensets.api import checks, steps
from fleet.gensets.api.records import EntryViewSet, viewset_of
from fleet.gensets.kinds import KINDS

WITH_STEPS = {"trial": steps.TrialViewSet, "card": steps.CardViewSet, "observation": steps.ObservationViewSet}

router = SimpleRouter()
for kind in KINDS:
    router.register(kind.api, viewset_of(kind, WITH_STEPS.get(kind.slug, EntryViewSet)), basename=kind.api)

urlpatterns = [
    path("genset-norms/", checks.GensetNormsView.as_view(), name="genset-norms"),
    path("genset-norms/groups/", checks.GroupNormsView.as_view(), name="genset-norm-groups"),
    path("equipment-norms/", checks.EquipmentNormsView.as_view(), name="equipment-norms"),
    path("trial-plans/", checks.TrialPlansView.as_view(), name="trial-plans"),
    *router.urls,
]
