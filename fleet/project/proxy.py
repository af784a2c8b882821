"""Believing the forwarding headers of the named proxies. Waitress by itself matches one address, letter for letter."""

from ipaddress import IPv6Address, ip_address
from typing import Any

from waitress.proxy_headers import proxy_headers_middleware

from fleet.project.environment import proxy_networks


def behind_proxies(application: Any, trusted_proxy: str = "", trusted_proxy_headers: str = "") -> Any:
    """A WSGI application that drops the forwarding headers of everyone but those proxies."""
    networks = proxy_networks(trusted_proxy)
    believing = proxy_headers_middleware(application, "*", trusted_proxy_headers=set(trusted_proxy_headers.split()))
    doubting = proxy_headers_middleware(application)

    def choose(environ: dict[str, Any], start_response: Any) -> Any:
        peer = ip_address(environ["REMOTE_ADDR"])
        if isinstance(peer, IPv6Address):
            peer = peer.ipv4_mapped or peer
        return (believing if any(peer in network for network in networks) else doubting)(environ, start_response)

    return choose
