from rest_framework.routers import SimpleRouter

from fleet.reporting.api import acts, follow_up, hours, reports

router = SimpleRouter(use_regex_path=False)
router.register("hours", hours.Hours, "hours")
router.register("readings", hours.Readings, "reading")
router.register("maintenance-records", hours.Maintenance, "maintenance-record")
router.register("reports", reports.Reports, "report")
router.register("acts", acts.Acts, "act")
router.register("attachments", follow_up.Attachments, "attachment")
router.register("corrective-actions", follow_up.CorrectiveActions, "corrective-action")
router.register("receipts", follow_up.Receipts, "receipt")
urlpatterns = router.urls
