from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import User


class IssuedReview(models.Model):
    """Kept as it was issued. It refers to no record, so no later import, merge or correction can change it."""

    start = models.DateField(_("from"))
    end = models.DateField(_("to"))
    subject = models.TextField(_("selection"))
    query = models.TextField(_("filters"))
    conclusions = models.TextField(_("conclusions"), blank=True)
    issued_at = models.DateTimeField(_("issued"), default=timezone.now)
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("issued by"))

    class Meta:
        verbose_name = _("issued review")
        verbose_name_plural = _("issued reviews")
        ordering = ["-issued_at", "-pk"]

    def __str__(self) -> str:
        return f"{self.start} – {self.end}"

    def get_absolute_url(self) -> str:
        return reverse("review:issued", args=[self.pk])


class Copy(models.Model):
    """An issued review's PDF in one language."""

    review = models.ForeignKey(IssuedReview, models.CASCADE, related_name="copies")
    language = models.CharField(max_length=10)
    pdf = models.BinaryField()

    def __str__(self) -> str:
        return f"review-{self.review.start}-{self.review.end}-{self.language}.pdf"
