import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('rollups', '0009_refill_jobs'),
        ('texts', '0001_faults_and_suggestions'),
    ]

    operations = [
        migrations.AddField(
            model_name='failurefact',
            name='reading',
            field=models.ForeignObject(from_fields=['act'], null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='texts.actreading', to_fields=['act']),
        ),
    ]
