"""What the settings take from environment variables and the data folder."""

import os
import re
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured


def data_folder(*, demo: bool) -> Path:
    folder = Path(os.environ.get("FLEET_DATA_DIR") or platformdirs.user_data_dir("fleet-reliability"))
    folder = folder.expanduser().resolve() / ("demo" if demo else "")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"FLEET_DATA_DIR: cannot use {folder}: {error.strerror}.") from error
    return folder


def secret_key(folder: Path) -> str:
    """The installation's key, generated at the first start."""
    if key := os.environ.get("FLEET_SECRET_KEY"):
        return key
    path = folder / "secret_key"
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()


def database(url: str, folder: Path) -> dict[str, Any]:
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / "fleet.sqlite3",
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgres://user:password@host:5432/name.")
    return {**environ.Env.db_url_config(url), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def redis_url(url: str) -> str:
    if url and not url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must look like redis://host:6379/0.")
    return url


def cache(redis: str) -> dict[str, Any]:
    if not redis:
        return {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
    return {
        "BACKEND": "fleet.web.cache.ForgivingRedisCache",
        "LOCATION": redis,
        "KEY_PREFIX": "fleet",
        "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
    }


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isdecimal() and len(text) < 7 and int(text) > 0):
        raise ImproperlyConfigured(f"{name} must be a whole number from 1 to 999999, such as {default}.")
    return int(text)


def public_url(url: str) -> str:
    url = url.strip().rstrip("/").lower()
    if url and not re.fullmatch(r"https?://[a-z0-9.-]+(:\d{1,5})?", url):
        raise ImproperlyConfigured("FLEET_PUBLIC_URL must look like https://fleet.example.com, with no path.")
    return url


def proxy_options(address: str) -> dict[str, Any]:
    if not address:
        return {}
    return {"trusted_proxy": address, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}


class MailServer(NamedTuple):
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    starttls: bool = False
    ssl: bool = False


def mail_server(url: str) -> MailServer:
    if not url:
        return MailServer()
    with suppress(ValueError, KeyError):
        parts = urlsplit(url)
        usual_port = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}[parts.scheme]
        if parts.hostname:
            return MailServer(
                parts.hostname,
                parts.port or usual_port,
                unquote(parts.username or ""),
                unquote(parts.password or ""),
                starttls=parts.scheme == "smtp+tls",
                ssl=parts.scheme == "smtp+ssl",
            )
    raise ImproperlyConfigured("EMAIL_URL must look like smtp+tls://user:password@host:587 (or smtp, or smtp+ssl).")


def identity_provider() -> tuple[str, str, str]:
    """The issuer, the client's id and its secret; all empty if there is no provider."""
    names = ("FLEET_OIDC_ISSUER", "FLEET_OIDC_CLIENT_ID", "FLEET_OIDC_CLIENT_SECRET")
    issuer, client, secret = (os.environ.get(name, "") for name in names)
    if (issuer or client or secret) and not (issuer and client and secret):
        raise ImproperlyConfigured(f"Set all of {', '.join(names)}, or none.")
    if issuer and not re.match(r"https://|http://(127\.0\.0\.1|localhost)(:\d+)?(/|$)", issuer):
        raise ImproperlyConfigured("FLEET_OIDC_ISSUER must look like https://login.example.com/realm.")
    return issuer, client, secret
