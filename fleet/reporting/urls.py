from fleet.reporting.office import urls as office
from fleet.reporting.onboard import urls as onboard

app_name = "reporting"
urlpatterns = [*onboard.urlpatterns, *office.urlpatterns]
