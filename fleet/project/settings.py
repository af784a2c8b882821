"""Settings. docs/settings.md lists the environment variables."""

from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from csp.constants import NONCE, NONE, SELF, UNSAFE_INLINE
from django.utils.translation import pgettext_lazy

from fleet.project import environment

django_stubs_ext.monkeypatch()
env = environ.Env()

# The demo never touches the company's database or workers.
DEMO = env.bool("FLEET_DEMO", default=False)
DATA_DIR = environment.data_folder(demo=DEMO)
DATABASES = {"default": environment.database("" if DEMO else env.str("DATABASE_URL", default=""), DATA_DIR)}
REDIS_URL = environment.redis_url("" if DEMO else env.str("REDIS_URL", default=""))

CACHES = {"default": environment.cache(REDIS_URL)}

SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = env.bool("FLEET_DEBUG", default=False)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("FLEET_ALLOWED_HOSTS", default=[])]

PUBLIC_URL = environment.public_url(env.str("FLEET_PUBLIC_URL", default=""))
PUBLIC_HOST = urlsplit(PUBLIC_URL).hostname
if PUBLIC_HOST:
    ALLOWED_HOSTS.append(PUBLIC_HOST)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if PUBLIC_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
PROXY_OPTIONS = environment.proxy_options(env.str("FLEET_TRUSTED_PROXY", default=""))

_mail = environment.mail_server("" if DEMO else env.str("EMAIL_URL", default=""))
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.starttls, _mail.ssl
EMAIL_TIMEOUT = 20
EMAIL_BACKEND = "fleet.operations.mail.Backend"
EMAIL_OAUTH = {} if DEMO else environment.mail_oauth(_mail)
DEFAULT_FROM_EMAIL = env.str("FLEET_EMAIL_FROM", default="") or (
    _mail.user if EMAIL_OAUTH else f"fleet-reliability@{PUBLIC_HOST or 'localhost'}"
)

BACKUP_DIR = Path(("" if DEMO else env.str("FLEET_BACKUP_DIR", default="")) or DATA_DIR / "backups").expanduser()
BACKUP_HOURS = 0 if DEMO else environment.whole_number("FLEET_BACKUP_HOURS", 24, least=0)
BACKUPS_KEPT = environment.whole_number("FLEET_BACKUPS_KEPT", 7)

INSTALLED_APPS = [
    "fleet.project",
    "fleet.web",
    "fleet.blocks",
    "fleet.accounts",
    "fleet.register",
    "fleet.reports",
    "fleet.rollups",
    "fleet.exchange",
    "fleet.indicators",
    "fleet.texts",
    "fleet.equipment",
    "fleet.reporting",
    "fleet.gensets",
    "fleet.standby",
    "fleet.spares",
    "fleet.prediction",
    "fleet.workbench",
    "fleet.operations",
    "fleet.analysis",
    "fleet.review",
    "fleet.week",
    "fleet.demo",
    "dashboards",
    "tasks",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "fleet.web.middleware.behind_tls_proxy",
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "django.middleware.http.ConditionalGetMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "fleet.web.busy.BusyDatabaseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "fleet.web.middleware.api_size_limit",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "fleet.web.middleware.users_language",
    "fleet.web.full_disk.FullDiskMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "fleet.web.export.TableExportMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fleet.project.urls"
WSGI_APPLICATION = "fleet.project.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
FORM_RENDERER = "fleet.web.forms.Renderer"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fleet.web.navigation.navigation",
            ]
        },
    }
]

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "accounts:login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "fleet.accounts.oidc.Backend",
]
SESSION_COOKIE_AGE = 3600 * environment.whole_number("FLEET_SESSION_HOURS", 12)
PASSWORD_RESET_TIMEOUT = 24 * 3600
SECOND_FACTOR_ROLES = frozenset() if DEMO else environment.roles("FLEET_SECOND_FACTOR_ROLES")
OTP_TOTP_ISSUER = "Fleet Reliability"

# Attempts are counted in the database, so the limit holds without Redis. By name and address together,
# because a whole crew shares one address, and a stranger elsewhere must not be able to lock a user out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "fleet.accounts.views.locked_out"
AXES_WHITELIST_CALLABLE = "fleet.accounts.views.not_by_password"
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

OIDC_ISSUER, OIDC_RP_CLIENT_ID, OIDC_RP_CLIENT_SECRET = environment.identity_provider()
OIDC_TRUST_EMAIL = env.bool("FLEET_OIDC_TRUST_EMAIL", default=False)
OIDC_AUTHENTICATION_CALLBACK_URL = "accounts:oidc-callback"
OIDC_RP_SIGN_ALGO = "RS256"
OIDC_USE_PKCE = True
OIDC_CREATE_USER = False
OIDC_TIMEOUT = 10

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "script-src": [SELF, NONCE],
        "style-src": [SELF, UNSAFE_INLINE],  # Plotly styles its charts inline.
        "img-src": [SELF, "data:", "blob:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("ru", "Русский")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [Path(__file__).parent.parent / "locale"]
FORMAT_MODULE_PATH = "fleet.web.formats"
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # Served from the package, so an installation has no collectstatic step.
STATICFILES_DIRS = [("plotly", Path(str(distribution("plotly").locate_file("plotly/package_data"))))]
MEDIA_ROOT = DATA_DIR / "files"
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler", "fleet.web.uploads.SpoolingHandler"]
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # A quarter's grid has several fields for each item of the ship.

REPORT_DUE_DAYS = environment.whole_number("FLEET_REPORT_DUE_DAYS", 15)
FILTERS_EMPTY_CHOICE_LABEL = pgettext_lazy("filter", "any")

API_REQUESTS_PER_MINUTE = environment.whole_number("FLEET_API_REQUESTS_PER_MINUTE", 600)
API_MAX_BODY_BYTES = 2 * 2**20
API_MAX_UPLOAD_BYTES = 50 * 2**20
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fleet.accounts.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_THROTTLE_CLASSES": ["fleet.accounts.api_policy.RateLimit"],
    "NUM_PROXIES": 0,  # The server has already put the client's address in REMOTE_ADDR.
    "DEFAULT_PERMISSION_CLASSES": ["fleet.accounts.access.RolePermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "fleet.accounts.openapi.AutoSchema",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "fleet.accounts.api_policy.Paging",
    "PAGE_SIZE": 100,
    "EXCEPTION_HANDLER": "fleet.accounts.api_support.exception_handler",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Fleet Reliability API",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "DESCRIPTION": "Create a token under your name in the menu, and send it as `Authorization: Bearer TOKEN`.",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "POSTPROCESSING_HOOKS": [],  # Choices stay inline: many records have a `kind` or `status` of their own.
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"waitress.queue": {"level": "ERROR"}, "django.request": {"level": "ERROR"}},
}
