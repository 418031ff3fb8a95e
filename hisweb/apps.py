"""Sets the Celery app and the change log up in every process that sets Django up."""

from importlib import import_module

from django.apps import AppConfig


class HiswebConfig(AppConfig):
    name = "hisweb"

    def ready(self) -> None:
        import_module("hisweb.celery")
        import_module("hisweb.changes.keeping")
        import_module("hisweb.changes.watching").watch_rows()
