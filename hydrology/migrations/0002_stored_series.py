import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

EXTENTS = """
UPDATE hydrology_series SET (count, first, last) =
    (SELECT count(*), min(time), max(time) FROM hydrology_point WHERE series_id = hydrology_series.id)
"""


class Migration(migrations.Migration):
    dependencies = [
        ("hydrology", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token", models.CharField(help_text="Names it in addresses.", max_length=32, unique=True)),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("name", models.TextField()),
                ("content", models.BinaryField(help_text="Compressed.")),
            ],
        ),
        migrations.AddField(
            model_name="point",
            name="corrected",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="point",
            name="raw",
            field=models.FloatField(help_text="What its source gave, if it is corrected.", null=True),
        ),
        migrations.AddField(
            model_name="series",
            name="count",
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddField(
            model_name="series",
            name="first",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="series",
            name="flat_h",
            field=models.FloatField(
                blank=True,
                help_text="Values that stay the same for so many hours are flagged.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.01),
                    django.core.validators.MaxValueValidator(100000),
                ],
            ),
        ),
        migrations.AddField(
            model_name="series",
            name="is_forecast",
            field=models.BooleanField(default=False, editable=False, help_text="Its values came with issue times."),
        ),
        migrations.AddField(
            model_name="series",
            name="last",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="series",
            name="maximum",
            field=models.FloatField(blank=True, help_text="Values above it are flagged.", null=True),
        ),
        migrations.AddField(
            model_name="series",
            name="minimum",
            field=models.FloatField(blank=True, help_text="Values below it are flagged.", null=True),
        ),
        migrations.AddField(
            model_name="series",
            name="spike",
            field=models.FloatField(
                blank=True,
                help_text="A value further than this above both its neighbours, or below both, is flagged.",
                null=True,
                validators=[django.core.validators.MinValueValidator(0)],
            ),
        ),
        migrations.AlterField(
            model_name="point",
            name="flag",
            field=models.PositiveSmallIntegerField(default=0, help_text="As its source gave it."),
        ),
        migrations.AlterField(
            model_name="point",
            name="series",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="points",
                to="hydrology.series",
            ),
        ),
        migrations.AlterField(
            model_name="series",
            name="basin",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="series",
                to="hydrology.basin",
            ),
        ),
        migrations.AlterField(
            model_name="series",
            name="column",
            field=models.TextField(help_text="Its name."),
        ),
        migrations.AlterField(
            model_name="series",
            name="file",
            field=models.TextField(blank=True, help_text="The file that it first came from."),
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("author", models.TextField(blank=True)),
                ("source", models.TextField(blank=True, help_text="The file's name, or the reason for a correction.")),
                ("is_correction", models.BooleanField(default=False)),
                ("issued", models.DateTimeField(null=True)),
                ("first", models.DateTimeField()),
                ("last", models.DateTimeField()),
                ("added", models.PositiveIntegerField()),
                ("changed", models.PositiveIntegerField()),
                ("unchanged", models.PositiveIntegerField()),
                ("undone", models.DateTimeField(null=True)),
                ("undone_by", models.TextField(blank=True)),
                ("times", models.BinaryField(help_text="Of the points that it added or changed.")),
                ("before", models.BinaryField(help_text="The points that it changed, as they were.")),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="imports", to="hydrology.series"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="UploadColumn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("options", models.TextField()),
                ("facts", models.JSONField()),
                ("arrays", models.BinaryField()),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="columns", to="hydrology.upload"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Issue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("issued", models.DateTimeField()),
                ("first", models.DateTimeField()),
                ("last", models.DateTimeField()),
                ("rows", models.BinaryField()),
                (
                    "series",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="issues",
                        to="hydrology.series",
                    ),
                ),
            ],
            options={
                "ordering": ["issued"],
                "constraints": [models.UniqueConstraint(fields=("series", "issued"), name="one_issue_of_a_time")],
            },
        ),
        migrations.RunSQL(EXTENTS, migrations.RunSQL.noop),
    ]
