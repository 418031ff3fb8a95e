"""A series file between its upload and its import: what each column would do, and then doing it for all or none."""

import secrets
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from hydrology.engine.faults import refusal
from hydrology.engine.series import Readings
from hydrology.series_changes import Written, compare_values, fitted, write_readings
from hydrology.series_models import Series, Upload
from hydrology.series_store import take_turns

KEPT_FOR = timedelta(days=1)


@dataclass(frozen=True)
class Delivery:
    """A column for a series, which is not saved yet if it is new."""

    series: Series
    readings: Readings
    issued: int | None

    def effect(self) -> Written:
        """What importing it would do."""
        own = fitted(self.series, self.readings)
        return compare_values(self.series, own.times, own.values, own.quality, issued=self.issued).counts


def keep_upload(name: str, chunks: Iterable[bytes]) -> Upload:
    Upload.objects.filter(created__lt=timezone.now() - KEPT_FOR).delete()
    packer = zlib.compressobj(1)
    content = b"".join(map(packer.compress, chunks)) + packer.flush()
    return Upload.objects.create(token=secrets.token_hex(16), name=name, content=content)


@transaction.atomic
def import_upload(upload: Upload, deliveries: list[Delivery], author: str) -> list[Written]:
    take_turns()
    if not Upload.objects.select_for_update().filter(pk=upload.pk).first():
        raise refusal(f"{upload.name} is imported already.")
    Upload.objects.filter(pk=upload.pk).delete()
    written = []
    for delivery in deliveries:
        series = delivery.series
        if series.pk is None:
            if Series.objects.filter(key=series.key).exists():
                raise refusal(f"A series with the key {series.key} has just been made; look at the preview again.")
            series.save()
        written.append(
            write_readings(series, delivery.readings, issued=delivery.issued, source=upload.name, author=author)
        )
    return written
