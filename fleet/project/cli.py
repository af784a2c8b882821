"""The `fleet-reliability` command, which is also `manage.py`."""

import io
import os
import sys

COMMANDS = {
    "Run": {
        "serve": "start the product; --demo starts it with a simulated fleet",
        "status": "show the health of the database, the jobs and the figures",
    },
    "Load and take out records": {
        "import_records": "check and load equipment, hours and job history",
        "import_spares": "load spare parts, stock and consumption",
        "undo_import": "take an import back",
        "export_records": "write the records as tables that import again",
        "simulate_fleet": "write the tables of a simulated fleet",
    },
    "Get figures": {
        "indicators": "failure rates, MTBF, resources and cost of a selection",
        "standby": "the chance that stand-by equipment fails on demand",
        "review": "the management review of a period, also as a PDF",
        "findings": "what stands out today, and what putting it right would save",
        "genset_norms": "gensets against their norms",
        "spares_plan": "what to stock and to order",
        "analyse": "the statistics of one file; stores nothing",
        "predict": "an electrical machine's reliability from its design data",
    },
    "Look after an installation": {
        "backup": "write everything to one file",
        "restore": "bring a backup back",
        "migrate": "bring the database up to date after an upgrade",
        "recompute": "work every figure out again",
        "remove_second_factor": "let in a user who has lost the phone and the recovery codes",
        "translations": "update the catalogues of translations (for developers)",
    },
}


def overview() -> str:
    lines = ["usage: fleet-reliability COMMAND [--help]"]
    for task, commands in COMMANDS.items():
        lines += ["", f"{task}:", *(f"  {name:<15} {purpose}" for name, purpose in commands.items())]
    return "\n".join([*lines, "", "Django's own commands also run; `fleet-reliability help --commands` lists all."])


def _print_any_letter() -> None:
    """Windows gives a file or a pipe its own code page, which lacks most letters. They get UTF-8 instead."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def main() -> None:
    _print_any_letter()
    if sys.argv[1:] in ([], ["-h"], ["--help"], ["help"]):
        sys.stdout.write(overview() + "\n")
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.project.settings")
    # The settings choose the data folder before any command parses its arguments.
    if sys.argv[1:2] == ["serve"] and "--demo" in sys.argv:
        os.environ["FLEET_DEMO"] = "1"

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        from django.conf import settings

        settings.INSTALLED_APPS  # noqa: B018 - Django would hide a settings error behind "unknown command"
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(f"Error: {error}")
