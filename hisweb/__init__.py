"""Wiring: the command line, settings, URLs, the Celery app and accounts."""
