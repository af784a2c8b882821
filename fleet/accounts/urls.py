from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from fleet.accounts.first_start import SetupView
from fleet.accounts.views import LoginView

app_name = "accounts"
urlpatterns = [
    path("setup/", login_not_required(SetupView.as_view()), name="setup"),
    path("accounts/login/", LoginView.as_view(), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
]
