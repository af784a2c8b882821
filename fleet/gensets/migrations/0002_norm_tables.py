import django.db.models.deletion
from django.db import migrations, models


def gather_into_tables(apps, schema_editor):
    """Each source that the norms named becomes a table."""
    norms, tables = apps.get_model("gensets", "GensetNorm").objects, apps.get_model("gensets", "NormTable").objects
    for source in sorted(set(norms.values_list("source", flat=True))):
        table = tables.create(name=source, source=source, standard=source == "GOST R 53176-2008, Table 1")
        norms.filter(source=source).update(table=table)


class Migration(migrations.Migration):
    dependencies = [("gensets", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="NormTable",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                (
                    "source",
                    models.TextField(
                        help_text="The document that sets these norms.", max_length=2000, verbose_name="source"
                    ),
                ),
                ("standard", models.BooleanField(default=False, editable=False, verbose_name="comes with the product")),
            ],
            options={"verbose_name": "norm table", "verbose_name_plural": "norm tables", "ordering": ["pk"]},
        ),
        migrations.AddField(
            model_name="gensetnorm",
            name="table",
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, to="gensets.normtable"),
        ),
        migrations.RunPython(gather_into_tables, migrations.RunPython.noop),
    ]
