"""What a browser may load into the pages: this site's own files, and no script that stands in a page."""

import base64
import hashlib
import re

from frontend.report import plotly_folder

_PLOTLY_STYLE = re.compile(rb"""createElement\("style"\);[^;]{0,100}?\.textContent='([^'\\]*(?:\\.[^'\\]*)*)'""")


def directives() -> dict[str, list[str]]:
    own, nothing = ["'self'"], ["'none'"]
    return {
        "default-src": nothing,
        "script-src": own,
        "style-src": [*own, *map(_digest, _plotly_styles())],
        "style-src-attr": ["'unsafe-inline'"],  # Plotly's labels need it, and an attribute can select and load nothing
        "img-src": [*own, "data:", "blob:"],  # a plot is saved through a blob
        "connect-src": own,
        "form-action": own,
        "base-uri": nothing,
        "frame-ancestors": nothing,
    }


def _plotly_styles() -> list[bytes]:
    """The sheets that it adds to a page: an empty one, which it fills rule by rule, and that of its maps."""
    script = (plotly_folder() / "plotly.min.js").read_bytes()
    return [b"", *(re.sub(rb"\\(.)", rb"\1", sheet) for sheet in _PLOTLY_STYLE.findall(script))]


def _digest(sheet: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(sheet).digest()).decode()}'"
