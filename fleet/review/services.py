from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.analysis.findings import scan_pending
from fleet.analysis.scanning import scan
from fleet.review.document import review_pdf, subject
from fleet.review.models import Copy, IssuedReview
from fleet.review.period import Period


def issue(period: Period, *, user: User, conclusions: str = "") -> IssuedReview:
    """Keep the review as a PDF in each language. They are drawn before the transaction, which then is short."""
    if not period.fleet.days:
        raise ValidationError(_("No hours, failures or jobs are on record for this period. Choose another."))
    if scan_pending():
        scan()
    pdfs = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            pdfs[language] = review_pdf(period, issued_by=user.get_full_name() or str(user), conclusions=conclusions)
    review = IssuedReview(
        start=period.start,
        end=period.end,
        subject=subject(period),
        query=period.scope.selection.query_string(),
        conclusions=conclusions,
        issued_by=user,
    )
    with transaction.atomic():
        audit.save(review, user=user)
        Copy.objects.bulk_create(Copy(review=review, language=language, pdf=pdf) for language, pdf in pdfs.items())
    return review
