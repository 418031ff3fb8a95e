#!/usr/bin/env python
"""Django's management commands, such as `changepassword`, for the site in HISWEB_HOME."""

import os

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "hisweb.settings")
    execute_from_command_line()
