from django.db import models


class MailAttempt(models.Model):
    """How the last attempt to hand a message to the mail server ended. There is one row at most."""

    at = models.DateTimeField()
    error = models.TextField(blank=True)
