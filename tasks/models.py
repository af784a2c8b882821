from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Job(models.Model):
    """Work that must happen. The row is the truth; a broker's message only says where to look."""

    class State(models.TextChoices):
        QUEUED = "queued", _("queued")
        RUNNING = "running", _("running")
        DONE = "done", _("done")
        FAILED = "failed", _("failed")

    name = models.CharField(_("task"), max_length=100)
    arguments = models.JSONField(default=dict)
    key = models.CharField(max_length=64, help_text="A digest of the name and the arguments.")
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.QUEUED)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now, help_text="While it runs, the end of its lease.")
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True)
    error = models.TextField(_("error"), blank=True)

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")
        indexes = [models.Index(fields=["state", "due_at"]), models.Index(fields=["key", "state"])]

    def __str__(self) -> str:
        return f"{self.name} #{self.pk}"

    @property
    def last_error_line(self) -> str:
        return self.error.strip().rpartition("\n")[2]


class Heartbeat(models.Model):
    """When a worker last took a tick."""

    worker = models.CharField(max_length=255, primary_key=True)
    at = models.DateTimeField()

    @staticmethod
    def beat(worker: str) -> None:
        Heartbeat.objects.bulk_create(
            [Heartbeat(worker=worker, at=timezone.now())],
            update_conflicts=True,
            update_fields=["at"],
            unique_fields=["worker"],
        )
