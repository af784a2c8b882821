import signal
import socket
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.urls import reverse

from fleet.accounts.first_start import setup_code
from fleet.accounts.models import User
from fleet.analysis.findings import scan_pending
from fleet.analysis.scanning import scan
from fleet.demo.installation import install_demo
from fleet.demo.views import tour_link
from fleet.project.server import create_server
from fleet.rollups.refresh import refresh_stale
from fleet.web.commands import Command as BaseCommand
from tasks.embedded import start_runner

EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Serve the whole product from one process."
    example = "serve --demo --port 8080"
    prints_json = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="port to listen on (8000)")
        parser.add_argument("--demo", action="store_true", help="serve demo data from a folder of its own")

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        try:
            server = create_server(host, port)
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Try another --port.") from error
        settings.ALLOWED_HOSTS += [socket.gethostname() if host in EVERY_ADDRESS else host]
        passwords = self._prepare_demo() if settings.DEMO else {}
        start_runner()

        shown = "127.0.0.1" if host in EVERY_ADDRESS else host
        address = f"http://{shown}:{getattr(server, 'effective_port', port)}"
        lines = [f"Fleet Reliability is at {address}/"]
        if settings.PUBLIC_URL:
            address = settings.PUBLIC_URL  # Secure cookies do not travel to the plain address.
            lines.append(f"Users open it at {address}/")
        lines.append(f"Data folder: {settings.DATA_DIR}")
        lines += [f"  Sign in as {username:<10} with password {password}" for username, password in passwords.items()]
        if settings.DEMO and (link := tour_link()):
            lines.append(f"Or take the tour, signed in: {address}{link}")
        if not User.objects.exists():
            lines.append(f"Create the administrator at {address}{reverse('accounts:setup')}?code={setup_code()}")
        self.stdout.write("\n".join(lines))  # At once, so that whoever waits for one line has them all.
        self.stdout.flush()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()

    def _prepare_demo(self) -> dict[str, str]:
        """The findings too, so that the first page is whole when the address is printed."""
        self.progress("Preparing the demo…")
        passwords = install_demo()
        refresh_stale()
        if scan_pending():
            scan()
        return passwords
