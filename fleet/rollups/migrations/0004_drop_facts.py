from django.db import migrations


class Migration(migrations.Migration):
    """The facts get another key. They are derived, so the table is made anew and filled again."""

    dependencies = [("rollups", "0003_facts_by_quarter")]

    operations = [migrations.DeleteModel(name="FailureFact")]
