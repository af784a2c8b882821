from importlib import import_module

from django.db import migrations

refill = import_module("fleet.rollups.migrations.0006_refill")


class Migration(migrations.Migration):
    dependencies = [("rollups", "0008_sums_of_jobs")]

    operations = [migrations.RunPython(refill.ask_for_fresh_figures, migrations.RunPython.noop)]
