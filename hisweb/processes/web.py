"""The web server: gunicorn, on a socket that is open already."""

import socket
import sys
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from gunicorn.app.base import BaseApplication

_THREADS = 8
_TURN_S = 0.001
"""After each query a thread waits so long for one that computes. At Python's 5 ms, a page's queries add up to much."""


class WebServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self._listener.fileno()}",
            "workers": settings.WEB_PROCESSES,
            "threads": _THREADS,
            "graceful_timeout": 3,
            "control_socket_disable": True,
            "forwarded_allow_ips": "",  # HISWEB_PROXIES alone says whether a proxy's headers are believed
            "loglevel": "warning",
            "logconfig_dict": settings.LOGGING,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        sys.setswitchinterval(_TURN_S)
        return get_wsgi_application()
