from django.db.models import QuerySet
from django.urls import path
from rest_framework import generics, serializers

from fleet.accounts.access import signed_in
from fleet.accounts.models import OFFICE, AuditEntry, User
from fleet.accounts.trail import TrailFilters, entries_for


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    username = serializers.CharField(source="user.username", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = (
            *("id", "at", "user", "username", "action", "model", "object_id", "label", "ship"),
            *("before", "after", "reason", "import_id"),
        )


class AuditList(generics.ListAPIView[AuditEntry]):
    """Who changed what and when, newest first."""

    read_roles = OFFICE
    queryset = AuditEntry.objects.none()
    serializer_class = AuditEntrySerializer
    filterset_class = TrailFilters

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return super().get_queryset() if hasattr(self, "swagger_fake_view") else entries_for(signed_in(self.request))


class CurrentUserSerializer(serializers.ModelSerializer[User]):
    class Meta:
        model = User
        fields = ("id", "username", "role", "ships", "language")


class CurrentUser(generics.RetrieveAPIView[User]):
    """The user that this token or session acts as."""

    serializer_class = CurrentUserSerializer

    def get_object(self) -> User:
        return signed_in(self.request)


urlpatterns = [path("audit/", AuditList.as_view(), name="audit"), path("me/", CurrentUser.as_view(), name="me")]
