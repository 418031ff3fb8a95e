"""The Celery app."""

from celery import Celery

app = Celery("hisweb", include=["simulation.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
