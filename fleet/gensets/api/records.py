"""A REST resource for each kind of record, writing through the same services as the pages."""

from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers, viewsets

from fleet.accounts.access import signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.concurrency import version_of
from fleet.accounts.models import EDITORS
from fleet.gensets import services
from fleet.gensets.kinds import Kind, readable
from fleet.gensets.models import GensetRecord

LARGEST_ID = 2**63 - 1


class ReadableRecord(serializers.PrimaryKeyRelatedField[Any]):
    """Another ship's record is as unknown here as it is by its own address."""

    def get_queryset(self) -> QuerySet[Any]:
        rows: Any = super().get_queryset()
        return readable(rows, self.context["request"].user)

    def to_internal_value(self, data: Any) -> Any:
        pk = serializers.IntegerField(min_value=0, max_value=LARGEST_ID).run_validation(data)
        return super().to_internal_value(pk)


class EntrySerializer(serializers.ModelSerializer[Any]):
    serializer_related_field = ReadableRecord

    version = serializers.CharField(
        required=False, help_text="Send back the version that you read, and a change made since is refused with 409."
    )

    def get_validators(self) -> list[Any]:
        return []  # The service checks uniqueness, under its lock.

    def to_representation(self, instance: Any) -> dict[str, Any]:
        # As stored: a float that was sent as a whole number would give another digest.
        if "request" in self.context and self.context["request"].method != "GET":
            instance.refresh_from_db()
        return {**super().to_representation(instance), "version": version_of(instance)}

    def create(self, validated_data: dict[str, Any]) -> Any:
        model: Any = self.Meta.model
        return self.update(model(), validated_data)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        version, units = validated_data.pop("version", None), validated_data.pop("units", None)
        for name, value in validated_data.items():
            setattr(instance, name, value)
        services.save(instance, user=signed_in(self.context["request"]), version=version, units=units)
        return instance


class EntryViewSet(IdempotentCreate, viewsets.ModelViewSet[Any]):
    write_roles: Collection[str] = EDITORS
    lookup_value_regex = r"\d{1,18}"

    def get_queryset(self) -> QuerySet[Any]:
        return readable(super().get_queryset(), self.request.user)

    def perform_destroy(self, instance: GensetRecord) -> None:
        services.delete(instance, user=signed_in(self.request))


def viewset_of(kind: Kind, base: type[EntryViewSet]) -> type[EntryViewSet]:
    name = kind.model.__name__
    if not name.startswith(("Trial", "Genset", "Norm")):
        name = f"Genset{name}"
    meta = type("Meta", (), {"model": kind.model, "fields": "__all__"})
    paths = {kind.under.rpartition("__")[2]: kind.under} if kind.under else {}
    if kind.slug == "card":
        paths = {field: field for field in ("installation", "year", "quarter")}
    by_number = {
        parameter: filters.NumberFilter(path, min_value=0, max_value=2**31, decimal_places=0)
        for parameter, path in paths.items()
    }
    attributes = {
        "__doc__": f"{kind.model._meta.verbose_name_plural}.".capitalize(),
        "queryset": kind.model.objects.all(),
        "serializer_class": type(f"{name}Serializer", (EntrySerializer,), {"Meta": meta}),
        "filterset_class": type(f"{name}Filter", (filters.FilterSet,), by_number),
        "read_roles": kind.read_roles,
        "write_roles": kind.write_roles,
    }
    return type(f"{name}ViewSet", (base,), attributes)
