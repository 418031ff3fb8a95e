"""The real settings, in a home folder of their own."""

import atexit
import os
import shutil
import tempfile

os.environ["HISWEB_HOME"] = tempfile.mkdtemp(prefix="hisweb-tests-")
atexit.register(shutil.rmtree, os.environ["HISWEB_HOME"], ignore_errors=True)

from hisweb.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
