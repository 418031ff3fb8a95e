from importlib import import_module

from django.apps import AppConfig


class HydrologyConfig(AppConfig):
    name = "hydrology"

    def import_models(self) -> None:
        super().import_models()
        import_module("hydrology.series_models")
