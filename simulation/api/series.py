"""Deleting a series, which only the room of the scenarios can allow."""

from rest_framework import mixins

from hydrology.api.series import SeriesList
from hydrology.series_models import Series
from simulation.series_uses import delete_unused


class OneSeries(mixins.DestroyModelMixin, SeriesList):
    """A stored series. It cannot be deleted while a scenario uses it."""

    def perform_destroy(self, series: Series) -> None:
        delete_unused(series)
