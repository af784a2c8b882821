import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('register', '0007_imported_quarters'),
        ('reports', '0007_duration_of_work'),
        ('rollups', '0007_dependent_by_cause'),
    ]

    operations = [
        migrations.CreateModel(
            name='QuarterWorks',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time_basis', models.CharField(max_length=10)),
                ('level', models.SmallIntegerField(choices=[(0, 'of a main item itself'), (1, 'of a component, under its own class and model'), (2, "of a component, under its main item's class and model")], default=0)),
                ('kind', models.CharField(max_length=10)),
                ('quarter', models.IntegerField()),
                ('jobs', models.IntegerField()),
                ('labours', models.IntegerField()),
                ('labour_hours', models.FloatField()),
                ('costs', models.IntegerField()),
                ('cost', models.FloatField()),
                ('unconverted', models.IntegerField()),
                ('off_hires', models.IntegerField()),
                ('off_hire_hours', models.FloatField()),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddField(
            model_name='workfact',
            name='labour_hours',
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name='workfact',
            name='routine',
            field=models.BooleanField(default=False, help_text='Planned work or an inspection that lists no parts. The few others have an index.'),
        ),
        migrations.AlterField(
            model_name='workfact',
            name='ship',
            field=models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='register.ship'),
        ),
        migrations.AddIndex(
            model_name='workfact',
            index=models.Index(fields=['ship', 'quarter'], name='works_by_quarter'),
        ),
        migrations.AddIndex(
            model_name='workfact',
            index=models.Index(condition=models.Q(('routine', False)), fields=['ship'], name='works_beyond_routine'),
        ),
        migrations.AddField(
            model_name='quarterworks',
            name='equipment_class',
            field=models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='register.equipmentclass'),
        ),
        migrations.AddField(
            model_name='quarterworks',
            name='model',
            field=models.ForeignKey(db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='register.equipmentmodel'),
        ),
        migrations.AddField(
            model_name='quarterworks',
            name='ship',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='register.ship'),
        ),
    ]
