from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from fleet.accounts import second_factor
from fleet.accounts.models import User
from fleet.web.commands import Command as BaseCommand


class Command(BaseCommand):
    help = "Remove a user's second factor, when no administrator can sign in to do it."
    example = "remove_second_factor admin"
    prints_json = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USER")

    def handle(self, *args: Any, **options: Any) -> None:
        account = User.objects.filter(username=options["username"]).first()
        if account is None:
            raise CommandError(f"No user is named {options['username']}.")
        second_factor.switch_off(account, user=None)
        self.stdout.write(f"{account} has no second factor now.")
