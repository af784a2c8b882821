from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from fleet.accounts import oidc, passwords, second_factor_pages, token_pages, trail, user_pages, views
from fleet.accounts.first_start import SetupView

app_name = "accounts"
urlpatterns = [
    path("setup/", login_not_required(SetupView.as_view()), name="setup"),
    path("accounts/login/", views.LoginView.as_view(), name="login"),
    path("accounts/login/code/", login_not_required(second_factor_pages.CodeView.as_view()), name="code"),
    path("accounts/second-factor/", second_factor_pages.OwnView.as_view(), name="second-factor"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/language/", views.choose_language, name="language"),
    path("accounts/password/", passwords.ChangeView.as_view(), name="password-change"),
    path("accounts/password/reset/", passwords.ResetView.as_view(), name="password-reset"),
    path("accounts/password/reset/<uidb64>/<token>/", passwords.SetView.as_view(), name="password-set"),
    path("accounts/oidc/", login_not_required(oidc.start), name="oidc"),
    path("accounts/oidc/callback/", login_not_required(oidc.finish), name="oidc-callback"),
    path("accounts/tokens/", token_pages.TokensView.as_view(), name="tokens"),
    path("accounts/tokens/<int:pk>/revoke/", token_pages.RevokeView.as_view(), name="token-revoke"),
    path("users/", user_pages.UserList.as_view(), name="users"),
    path("users/new/", user_pages.UserEdit.as_view(), name="user-add"),
    path("users/<int:pk>/", user_pages.UserEdit.as_view(), name="user"),
    path("users/<int:pk>/password-link/", user_pages.PasswordLink.as_view(), name="user-password-link"),
    path("users/<int:pk>/unlock/", user_pages.Unlock.as_view(), name="user-unlock"),
    path("users/<int:pk>/second-factor/", second_factor_pages.RemoveView.as_view(), name="user-second-factor"),
    path("audit/", trail.Trail.as_view(), name="audit"),
    path("audit/imports/", trail.Imports.as_view(), name="audit-imports"),
    path("audit/imports/<int:pk>/", trail.ImportTrail.as_view(), name="audit-import"),
]
