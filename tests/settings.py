"""The real settings, in a home folder of their own.

Tests never use a site's DATABASE_URL or REDIS_URL. HISWEB_TEST_DATABASE_URL and HISWEB_TEST_REDIS_URL take their place.
"""

import atexit
import os
import shutil
import tempfile

os.environ["HISWEB_HOME"] = tempfile.mkdtemp(prefix="hisweb-tests-")
atexit.register(shutil.rmtree, os.environ["HISWEB_HOME"], ignore_errors=True)
os.environ.update({name: os.environ.get(f"HISWEB_TEST_{name}", "") for name in ("DATABASE_URL", "REDIS_URL")})

from hisweb.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
