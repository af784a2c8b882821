"""What the settings take from environment variables and the data folder."""

import os
import re
import secrets
import tempfile
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured

SAFE_ADDRESS = r"https://|http://(127\.0\.0\.1|localhost)(:\d+)?(/|$)"
EXCHANGE_ONLINE_SCOPE = "https://outlook.office365.com/.default"
ROLES = ("crew", "technical", "manager", "administrator")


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


def whole_number(name: str, default: int, least: int = 1) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isdecimal() and len(text) < 7 and int(text) >= least):
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to 999999, such as {default}.")
    return int(text)


def public_url(url: str) -> str:
    url = url.strip().rstrip("/").lower()
    if url and not re.fullmatch(r"https?://[a-z0-9.-]+(:\d{1,5})?", url):
        raise ImproperlyConfigured("FLEET_PUBLIC_URL must look like https://fleet.example.com, with no path.")
    return url


def proxy_networks(addresses: str) -> list[IPv4Network | IPv6Network]:
    words = ["0.0.0.0/0", "::/0"] if addresses.strip() == "*" else addresses.replace(",", " ").split()
    try:
        return [ip_network(word, strict=False) for word in words]
    except ValueError as error:
        raise ImproperlyConfigured(
            "FLEET_TRUSTED_PROXY must be IP addresses or networks, such as 127.0.0.1,172.16.0.0/12, or *."
        ) from error


def proxy_options(address: str) -> dict[str, Any]:
    if not proxy_networks(address):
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


def _all_or_none(*names: str) -> list[str]:
    values = [os.environ.get(name, "") for name in names]
    if any(values) and not all(values):
        raise ImproperlyConfigured(f"Set all of {', '.join(names)}, or none.")
    return values


def mail_oauth(server: MailServer) -> dict[str, str]:
    """Where and with what to ask for the mail server's token; empty if it takes a password."""
    url, client, secret = _all_or_none(
        "FLEET_EMAIL_OAUTH_TOKEN_URL", "FLEET_EMAIL_OAUTH_CLIENT_ID", "FLEET_EMAIL_OAUTH_CLIENT_SECRET"
    )
    if not url:
        return {}
    if not re.match(SAFE_ADDRESS, url):
        raise ImproperlyConfigured("FLEET_EMAIL_OAUTH_TOKEN_URL must be an https address.")
    private = server.starttls or server.ssl or server.host in ("127.0.0.1", "localhost")
    if server.password or not (server.user and private):
        raise ImproperlyConfigured(
            "With OAuth, EMAIL_URL needs TLS, the mailbox and no password: smtp+tls://fleet%40example.com@host:587."
        )
    scope = os.environ.get("FLEET_EMAIL_OAUTH_SCOPE") or EXCHANGE_ONLINE_SCOPE
    return {"token_url": url, "client_id": client, "client_secret": secret, "scope": scope}


def identity_provider() -> tuple[str, str, str]:
    """The issuer, the client's id and its secret; all empty if there is no provider."""
    issuer, client, secret = _all_or_none("FLEET_OIDC_ISSUER", "FLEET_OIDC_CLIENT_ID", "FLEET_OIDC_CLIENT_SECRET")
    if issuer and not re.match(SAFE_ADDRESS, issuer):
        raise ImproperlyConfigured("FLEET_OIDC_ISSUER must look like https://login.example.com/realm.")
    return issuer, client, secret


def roles(name: str) -> frozenset[str]:
    named = frozenset(os.environ.get(name, "").lower().replace(",", " ").split())
    if not named <= set(ROLES):
        raise ImproperlyConfigured(f"{name} must be some of {','.join(ROLES)}.")
    return named
