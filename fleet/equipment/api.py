from typing import Any

from django.db.models import Model
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import routers, status, viewsets
from rest_framework.decorators import action
from rest_framework.filters import OrderingFilter
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.accounts.access import Scoped, signed_in
from fleet.accounts.api_support import IdempotentCreate
from fleet.accounts.models import OFFICE
from fleet.equipment import filters, renewals, serializers, services
from fleet.register import models
from fleet.reports.models import Measurement


class StableOrdering(OrderingFilter):
    """Ties are broken by id, so that no row is on two pages."""

    def get_ordering(self, *args: Any, **kwargs: Any) -> list[str]:
        return [*(super().get_ordering(*args, **kwargs) or []), "id"]


class Listing:
    lookup_value_converter = "int"
    filter_backends: Any = [DjangoFilterBackend, StableOrdering]
    ordering_fields: tuple[str, ...] = ("id", "name")


class RegisterViewSet(IdempotentCreate, Listing, viewsets.ModelViewSet[Any]):
    def perform_destroy(self, instance: Model) -> None:
        services.delete(instance, user=signed_in(self.request))

    def given(self, serializer_class: Any) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class Ships(Scoped, RegisterViewSet):
    """Ships and shore sites."""

    queryset = models.Ship.objects.all()
    serializer_class = serializers.ShipSerializer
    filterset_class = filters.ShipFilters

    @extend_schema(
        request=serializers.RegisterCopySerializer, responses={201: serializers.PositionSerializer(many=True)}
    )
    @action(["POST"], detail=True, url_path="copy-register", pagination_class=None, filter_backends=[])
    def copy_register(self, request: Request, pk: int) -> Response:
        """Add the items of a sister ship whose tags this ship lacks."""
        target = self.get_object()
        added = renewals.copy_register(
            target=target, user=signed_in(request), **self.given(serializers.RegisterCopySerializer)
        )
        return Response(serializers.PositionSerializer(added, many=True).data, status.HTTP_201_CREATED)


class Positions(Scoped, RegisterViewSet):
    """Places on a ship, such as "DG 2". A position outlives its units; one with a `parent` is a component."""

    queryset = models.Position.objects.select_related("equipment_class")
    serializer_class = serializers.PositionSerializer
    filterset_class = filters.PositionFilters
    ordering_fields = ("id", "ship", "tag", "name")

    @extend_schema(request=serializers.RenewalSerializer, responses={201: serializers.InstalledUnitSerializer})
    @action(["POST"], detail=True)
    def renew(self, request: Request, pk: int) -> Response:
        """Fit another unit. The one in place is removed on the same day."""
        position, values = self.get_object(), self.given(serializers.RenewalSerializer)
        why = {name: values.pop(name, "") for name in ("reason", "removal_reason")}
        components = []
        for given in values.pop("components", []):
            place, removal_reason = given.pop("position"), given.pop("removal_reason", "")
            components.append(renewals.ComponentRenewal(place, models.Installation(**given), removal_reason))
        unit = models.Installation(**values)
        renewals.renew(position, unit, user=signed_in(request), components=components, **why)
        return Response(serializers.InstalledUnitSerializer(unit).data, status.HTTP_201_CREATED)


class Units(Scoped, RegisterViewSet):
    """Each unit's stay in a position."""

    queryset = models.Installation.objects.select_related("model__manufacturer")
    serializer_class = serializers.InstalledUnitSerializer
    filterset_class = filters.UnitFilters
    ordering_fields = ("id", "position", "installed", "removed")

    @extend_schema(request=serializers.MoveSerializer, responses={201: serializers.InstalledUnitSerializer})
    @action(["POST"], detail=True)
    def move(self, request: Request, pk: int) -> Response:
        """Carry the unit, with its age, to another position. Answers with its stay there."""
        unit, values = self.get_object(), self.given(serializers.MoveSerializer)
        moved = renewals.move(
            unit,
            values["position"],
            values["installed"],
            hours=values.get("hours_at_start"),
            user=signed_in(request),
            reason=values.get("reason", ""),
        )
        return Response(serializers.InstalledUnitSerializer(moved).data, status.HTTP_201_CREATED)


class Catalogue(RegisterViewSet):
    read_roles = OFFICE
    filterset_class: Any = filters.NameFilters


class ShipTypes(Catalogue):
    """Types of ship."""

    queryset = models.ShipType.objects.all()
    serializer_class = serializers.ShipTypeSerializer


class Series(Catalogue):
    """Series of sister ships."""

    queryset = models.Series.objects.all()
    serializer_class = serializers.SeriesSerializer


class Manufacturers(Catalogue):
    """Makers of equipment."""

    queryset = models.Manufacturer.objects.all()
    serializer_class = serializers.ManufacturerSerializer
    filterset_class = filters.ManufacturerFilters


class EquipmentModels(Catalogue):
    """Models of equipment."""

    queryset = models.EquipmentModel.objects.all()
    serializer_class = serializers.EquipmentModelSerializer
    filterset_class = filters.ModelFilters


class FittedParts(Catalogue):
    """How many of a part one item of a model holds."""

    queryset = models.FittedPart.objects.select_related("part")
    serializer_class = serializers.FittedPartSerializer
    filterset_class = filters.PartFilters
    ordering_fields = ("id", "model")


class EquipmentClasses(Listing, viewsets.ReadOnlyModelViewSet[models.EquipmentClass]):
    """RD 31.22.02-83, Appendix 1, with the company's additions."""

    queryset = models.EquipmentClass.objects.all()
    serializer_class = serializers.EquipmentClassSerializer
    filterset_class = filters.ClassFilters
    ordering_fields = ("id", "code")


class Codes(Listing, viewsets.ReadOnlyModelViewSet[models.Code]):
    """The code lists of the failure act."""

    queryset = models.Code.objects.all()
    serializer_class = serializers.CodeSerializer
    filterset_class = filters.CodeFilters
    ordering_fields = ("id", "code")


class ExchangeRates(RegisterViewSet):
    """What one unit of a currency is worth in the company's, from a date or for all time."""

    read_roles = OFFICE
    queryset = models.ExchangeRate.objects.all()
    serializer_class = serializers.ExchangeRateSerializer
    ordering_fields = ("id", "currency", "date")


class Measurements(Scoped, RegisterViewSet):
    """The condition log (form ED-4): measured quantities with their limits."""

    queryset = Measurement.objects.all()
    serializer_class = serializers.MeasurementSerializer
    filterset_class = filters.MeasurementFilters
    ordering_fields = ("id", "date")


router = routers.SimpleRouter(use_regex_path=False)
router.register("ships", Ships)
router.register("ship-types", ShipTypes)
router.register("series", Series)
router.register("positions", Positions)
router.register("units", Units)
router.register("manufacturers", Manufacturers)
router.register("models", EquipmentModels)
router.register("model-parts", FittedParts)
router.register("equipment-classes", EquipmentClasses)
router.register("codes", Codes)
router.register("measurements", Measurements)
router.register("rates", ExchangeRates)
urlpatterns = router.urls
