import django.db.models.deletion
from django.db import migrations, models


def count_groups(apps, schema_editor):
    for origin, size in apps.get_model("texts", "ActReading").objects.values_list("origin").annotate(models.Count("pk")):
        apps.get_model("texts", "Fault").objects.filter(pk=origin).update(size=size)


class Migration(migrations.Migration):

    dependencies = [
        ('register', '0007_imported_quarters'),
        ('texts', '0001_faults_and_suggestions'),
    ]

    operations = [
        migrations.CreateModel(
            name='ShipReading',
            fields=[
                ('ship', models.OneToOneField(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, primary_key=True, related_name='+', serialize=False, to='register.ship')),
                ('changed', models.BigIntegerField()),
            ],
        ),
        migrations.AddField(
            model_name='actreading',
            name='provisional',
            field=models.BooleanField(db_default=False, default=False, help_text='Put among the existing groups, and not yet grouped with the others.'),
        ),
        migrations.AddField(
            model_name='fault',
            name='size',
            field=models.PositiveIntegerField(db_default=0, default=0, editable=False, help_text='The texts that had this key when they were last grouped.'),
        ),
        migrations.AlterField(
            model_name='actreading',
            name='fault',
            field=models.ForeignKey(db_constraint=False, help_text="After the office's joins and splits.", null=True, on_delete=django.db.models.deletion.PROTECT, related_name='readings', to='texts.fault'),
        ),
        migrations.AlterField(
            model_name='actreading',
            name='origin',
            field=models.ForeignKey(db_constraint=False, help_text='By the text alone.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='texts.fault'),
        ),
        migrations.RunPython(count_groups, migrations.RunPython.noop),
    ]
