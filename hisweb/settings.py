"""Settings, all from the environment. With none given, the site lives in one folder, on SQLite and a file broker."""

import os
from datetime import timedelta
from typing import Any

import dj_database_url

from frontend.report import plotly_folder
from hisweb.content_policy import directives
from hisweb.environment import choice, count, listed, machine_memory_mb, number
from hisweb.home import home_folder, secret_key

HOME = home_folder()
SECRET_KEY = os.environ.get("HISWEB_SECRET_KEY") or secret_key(HOME)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *listed("HISWEB_ALLOWED_HOSTS")]
CSRF_TRUSTED_ORIGINS = listed("HISWEB_TRUSTED_ORIGINS")

PROXIES = count("HISWEB_PROXIES", 0, least=0)
if PROXIES:  # then the first of them speaks TLS, and says so in X-Forwarded-Proto
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]  # asked from inside
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
CSRF_COOKIE_HTTPONLY = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "axes",
    "rest_framework",
    "rest_framework_api_key",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "hydrology",
    "plants",
    "simulation",
    "frontend",
    "hisweb",
]
MIDDLEWARE = [
    "hisweb.logs.identify_requests",
    "hisweb.proxies.see_past_proxies",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "hisweb.request_limits.refuse_unfit_requests",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "hisweb.accounts.access.RoleMiddleware",
    "hisweb.changes.keeping.attribute_changes",
    "axes.middleware.AxesMiddleware",
]
CONTENT_SECURITY_POLICY = {"DIRECTIVES": directives()}
ROOT_URLCONF = "hisweb.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.jinja2.Jinja2",
        "APP_DIRS": True,
        "OPTIONS": {
            "environment": "frontend.templating.page_environment",
            "context_processors": ["hisweb.accounts.access.template_context"],
        },
    }
]

DATABASES: dict[str, Any]
if os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dj_database_url.config(conn_max_age=60, conn_health_checks=True)}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "hisweb.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A writer takes the lock at once and waits for it, rather than failing when it meets another halfway.
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    }
    DATABASES["default"]["CONN_MAX_AGE"] = None  # on a full disk it could not be opened again, not even to read
else:
    DATABASES["default"]["OPTIONS"] = {"connect_timeout": 5} | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL := os.environ.get("REDIS_URL", ""):
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 5}
else:
    (HOME / "queue").mkdir(exist_ok=True)
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "hisweb.processes.file_broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(HOME / "queue"),
        "data_folder_out": str(HOME / "queue"),
        "control_folder": str(HOME / "queue" / "control"),
        "polling_interval": 0.05,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = CELERY_WORKER_REDIRECT_STDOUTS = False
CELERY_TASK_DEFAULT_QUEUE = "quick"

HEARTBEAT_S = number("HISWEB_HEARTBEAT_S", 5)
RUN_TIME_LIMIT_S = number("HISWEB_RUN_TIME_LIMIT_S", 12 * 3600)
RUN_MEMORY_LIMIT_MB = number("HISWEB_RUN_MEMORY_LIMIT_MB", 0.75 * machine_memory_mb())
# Without Redis they could not share their counts of requests.
WEB_PROCESSES = count("HISWEB_WEB_PROCESSES", min(2 * (os.cpu_count() or 1), 8) if REDIS_URL else 1)
KEEP_RUNS_DAYS = number("HISWEB_KEEP_RUNS_DAYS", 0)  # 0 for ever
CHORES: dict[str, float] = {
    # What the scheduler calls, and after how many seconds it does so again.
    "hisweb.upkeep.pruning.tidy": 600,
    "simulation.outages.keep_reserve": 60,
    "simulation.desk.rechecks.recheck_plans": 2,
    "simulation.desk.deliveries.send_due": 2,
}
WEBHOOK_HOSTS = listed("HISWEB_WEBHOOK_HOSTS")
SMTP_URL, MAIL_FROM = (os.environ.get(f"HISWEB_{name}", "").strip() for name in ("SMTP_URL", "MAIL_FROM"))

LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "systems"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By name and address together: a control room shares one address, and a stranger must not lock a dispatcher out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=5)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_CALLABLE = "hisweb.accounts.login.locked_out"
AXES_USERNAME_CALLABLE = "hisweb.accounts.login.name_tried"

API_REQUESTS_A_MINUTE = count("HISWEB_API_REQUESTS_A_MINUTE", 6000)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "hisweb.api.guards.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["hisweb.api.guards.RoleAndScope"],
    "DEFAULT_THROTTLE_CLASSES": ["hisweb.api.guards.Throttle"],
    "DEFAULT_PARSER_CLASSES": ["hisweb.api.bodies.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "hisweb.api.bodies.Negotiation",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "hisweb.api.bodies.Pages",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "hisweb.api.problems.handle",
    "NUM_PROXIES": 0,
    "UNICODE_JSON": False,  # a refusal may quote text that UTF-8 cannot hold
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "hisweb",
    "DESCRIPTION": "River systems, series, scenarios, runs and daily plans. Keys are those of the model file.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["hisweb.api.description.add_problems"],
}

TIME_ZONE = "UTC"
USE_I18N = False

# Static files are served from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", plotly_folder())]
WHITENOISE_USE_FINDERS = True

DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 100_000  # the scenario form sends some ten for each element
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

_LOG_LEVEL = choice("HISWEB_LOG_LEVEL", ["warning", "info", "error"]).upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"own": {"()": "hisweb.logs.Formatter", "form": choice("HISWEB_LOG_FORMAT", ["text", "json"])}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "own"}},
    "root": {"handlers": ["console"], "level": "ERROR" if _LOG_LEVEL == "ERROR" else "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        "gunicorn.error": {"level": "WARNING", "propagate": True},
        "gunicorn.access": {"level": "WARNING"},
        "hisweb": {"level": _LOG_LEVEL},
        "simulation": {"level": _LOG_LEVEL},
    },
}
