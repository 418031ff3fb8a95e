"""The Celery app."""

from celery import Celery
from celery.signals import task_prerun
from django.db import close_old_connections

# Celery's own adapter to Django would import from the current folder, and check the site again in every worker.
app = Celery("hisweb", include=["simulation.tasks"], fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
task_prerun.connect(close_old_connections)
