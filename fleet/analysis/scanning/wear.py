"""Parts that wear out. Each class's lives are fitted on their own, and again only where a model's have changed."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core.cache import cache
from django.db.models import Min

from fleet.analysis.models import Finding
from fleet.analysis.scanning.survey import ALL_OF_THEM, Survey
from fleet.database.bulk import read_rows
from fleet.indicators.extracts.ages import PartOfModel
from fleet.indicators.extracts.lives import LIVES, TABLE, lives_of_model
from fleet.indicators.extracts.storing import Extracts
from fleet.methods import findings as rules
from fleet.methods.estimates import Estimate
from fleet.methods.life import BOUNDS_FROM_FAILURES, Lives, fit_weibulls
from fleet.register.models import FittedPart
from fleet.rollups.models import TotalHours
from fleet.rollups.scope import Scope

LIVES_AT_ONCE = 50_000
KEPT_SECONDS = 30 * 86400


class PartFit(NamedTuple):
    part: PartOfModel
    failures: int
    p_wears_out: float
    shape: list[float]  # this and `mean`: the estimate and its bounds
    mean: list[float]


class ClassFits:
    """Of one data set. A model that serves in several classes goes with one of them."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self.extracts = scope, Extracts(LIVES, scope.ship_ids, keep=True)

    @cached_property
    def models(self) -> dict[int, dict[int, str]]:
        """By class, the digest of each model's lives."""
        digests, classes = self.extracts.digests(TABLE), defaultdict[int, dict[int, str]](dict)
        rows = self.scope.grouped_by("model").narrow(TotalHours.objects.all())
        for model_id, class_id in read_rows(rows.values_list("model").annotate(Min("equipment_class"))):
            if model_id in digests:
                classes[class_id][model_id] = digests[model_id]
        return dict(sorted(classes.items()))

    def out_of_date(self) -> list[int]:
        return [pk for pk, models in self.models.items() if not self._kept(pk).keys() >= set(models.values())]

    def of(self, class_id: int) -> list[PartFit]:
        models, kept = self.models.get(class_id, {}), self._kept(class_id)
        if changed := [model_id for model_id, digest in models.items() if digest not in kept]:
            kept = {digest: kept.get(digest, []) for digest in models.values()}
            for fit in self._fitted(changed):
                kept[models[fit.part.model_id]].append(fit)
            cache.set(self._key(class_id), kept, KEPT_SECONDS)
        return [fit for digest in models.values() for fit in kept[digest]]

    def _key(self, class_id: int) -> str:
        return f"wear:{LIVES.version}:{max(pk or 0 for pk in self.scope.dataset_ids)}:{class_id}"

    def _kept(self, class_id: int) -> dict[str, list[PartFit]]:
        return cache.get(self._key(class_id)) or {}

    def _fitted(self, model_ids: list[int]) -> Iterator[PartFit]:
        samples: dict[PartOfModel, Lives] = {}
        for model_id in model_ids:
            for part, lives, _in_service in lives_of_model(self.extracts, model_id):
                if lives.failures >= BOUNDS_FROM_FAILURES:
                    samples[part] = lives
            if samples and (model_id == model_ids[-1] or sum(len(x.time) for x in samples.values()) > LIVES_AT_ONCE):
                fits = fit_weibulls(list(samples.values()))
                figures = zip(fits.p_wears_out.tolist(), fits.shape.tolist(), fits.mean.tolist(), strict=True)
                for (part, lives), own in zip(samples.items(), figures, strict=True):
                    yield PartFit(part, lives.failures, *own)
                samples = {}


def wearing_parts(survey: Survey) -> Iterator[Finding]:
    classes = ClassFits(survey.scope)
    # Other workers take the classes from the first, so this meets them from the last.
    fits = [fit for class_id in reversed(classes.models) for fit in classes.of(class_id)]
    shapes = np.array([fit.shape for fit in fits]).reshape(-1, 3)
    tested = rules.wearing_parts(rules.Shapes(np.array([fit.p_wears_out for fit in fits]), shapes))
    names = dict(FittedPart.objects.values_list("part__key", "part__name").distinct())
    for at in np.flatnonzero(tested.found).tolist():
        part, failures, p, shape, mean = fits[at]
        case = survey.case(model=part.model_id, part=part.key, time_basis=part.time_basis)
        subject = {"model_id": part.model_id, "part": names[part.key], "time_basis": part.time_basis}
        fields = {"failures": failures, "reference": shape[0], "p_value": p}
        yield case.finding(Finding.Kind.WEAR_OUT, Estimate.of(mean), ALL_OF_THEM, **fields, **subject)
