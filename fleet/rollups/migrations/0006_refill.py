from django.db import migrations
from django.db.models import F


def ask_for_fresh_figures(apps, schema_editor):
    if apps.get_model("register", "ShipVersion").objects.update(changed=F("changed") + 1):
        apps.get_model("tasks", "Job").objects.create(name="refresh_stale_ships", key="after an upgrade")


class Migration(migrations.Migration):
    dependencies = [("rollups", "0005_jobs_and_money"), ("tasks", "0002_heartbeat")]

    operations = [migrations.RunPython(ask_for_fresh_figures, migrations.RunPython.noop)]
