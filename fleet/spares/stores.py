"""Finding a data set's store, and telling the job that its records have changed."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.db.models import F
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.register.models import Dataset, Ship
from fleet.register.names import name_key
from fleet.rollups.selection import NOT_STATED
from fleet.spares.models import Store
from tasks.jobs import enqueue

SETTLING_TIME = timedelta(seconds=5)


def store_of(dataset_id: int | None, *, make: bool = True) -> Store:
    """Without `make`, one that does not exist yet is stood for by an empty one, whose id no record refers to."""
    stores = Store.objects.select_related("dataset")
    if make:
        return stores.get_or_create(dataset_id=dataset_id)[0]  # type: ignore[misc]  # None is a lookup here
    return stores.filter(dataset=dataset_id).first() or Store(pk=-1 - (dataset_id or 0), dataset_id=dataset_id)


def store_named(name: str | None, *, make: bool = True) -> Store:
    """Without a name: the company's own, unless all ships belong to data sets, as in the demo."""
    if not name:
        datasets = set(Ship.objects.order_by().values_list("dataset", flat=True).distinct())
        return store_of(min(datasets, key=lambda pk: pk or 0, default=None), make=make)
    if name == NOT_STATED:
        return store_of(None, make=make)
    if dataset := Dataset.objects.filter(key=name_key(name.replace("\0", ""))).first():
        return store_of(dataset.pk, make=make)
    raise ValidationError(_("No data set is known as “%(name)s”.") % {"name": name})


def all_stores(*, make: bool = True) -> list[Store]:
    datasets = {*Ship.objects.order_by().values_list("dataset", flat=True).distinct()}
    datasets |= {*Store.objects.values_list("dataset", flat=True)}
    return [store_of(pk, make=make) for pk in sorted(datasets, key=lambda pk: pk or 0)]


def store_url(store: Store, route: str, *args: object, **query: Any) -> str:
    return f"{reverse(f'spares:{route}', args=args)}?{urlencode({'dataset': store.key, **query})}"


def mark_changed(store: Store | None) -> None:
    """Lock the store, or all stores, until the transaction ends, and have the outlook worked out after it."""
    stores = Store.objects.filter(pk=store.pk) if store else Store.objects.all()
    stores.update(changes=F("changes") + 1)
    enqueue("plan_spares", delay=SETTLING_TIME)
