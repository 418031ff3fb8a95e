from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("hydrology", "0002_stored_series"),
    ]

    operations = [
        migrations.AddField(
            model_name="reach",
            name="floodplain_n",
            field=models.FloatField(null=True),
        ),
    ]
