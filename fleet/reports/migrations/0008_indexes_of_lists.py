import datetime
import django.db.models.functions.comparison
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('exchange', '0003_jobs_and_money'),
        ('register', '0007_imported_quarters'),
        ('reports', '0007_duration_of_work'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name='failureact',
            index=models.Index(django.db.models.functions.comparison.Coalesce('date', models.Value(datetime.date(1, 1, 1))), models.F('id'), condition=models.Q(('status', 'accepted'), models.Q(('replaces', None), ('status__in', ['submitted', 'returned'])), _connector='OR'), name='act_file'),
        ),
        migrations.AddIndex(
            model_name='failureact',
            index=models.Index(condition=models.Q(('warranty_claim', True)), fields=['position'], name='claims'),
        ),
        migrations.AddIndex(
            model_name='failureact',
            index=models.Index(condition=models.Q(('times_expected', True)), fields=['position'], name='unrepaired_acts'),
        ),
        migrations.AddIndex(
            model_name='maintenancerecord',
            index=models.Index(condition=models.Q(('kind__in', ['test', 'demand'])), fields=['position', 'date'], name='demands'),
        ),
        migrations.AddIndex(
            model_name='maintenancerecord',
            index=models.Index(condition=models.Q(('duration_hours__isnull', False)), fields=['position'], name='timed_jobs'),
        ),
    ]
