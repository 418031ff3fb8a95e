"""Measures a zipped workbook before it is opened: a few bytes can unpack to gigabytes, or span billions of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from hydrology.engine.faults import InputError, refusal
from hydrology.formats.limits import MOST_CELLS, MOST_UNPACKED_BYTES, require_size, require_within

_XLSX_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]{0,200}(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")


def require_fit_to_unpack(name: str, content: bytes) -> None:
    if not content.startswith(b"PK"):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            require_size(name, sum(part.file_size for part in parts), MOST_UNPACKED_BYTES, " when unpacked")
            for part in parts:
                # Reading a part to its end also proves that it is as small as the archive says.
                with archive.open(part) as stream:
                    span = (_ods_span if part.filename == "content.xml" else _xlsx_span)(_pieces(stream))
                require_within(name, span, MOST_CELLS, "cells between its first and its last")
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise refusal(f"cannot be read as a workbook: {str(error).lower()}.", spot=name) from None


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Cut between tags."""
    rest = b""
    while more := stream.read(2**20):
        piece, bracket, last = (rest + more).rpartition(b"<")
        rest = (bracket + last)[: 2**20]
        yield piece
    yield rest


def _xlsx_span(pieces: Iterator[bytes]) -> int:
    height = width = 0
    for piece in pieces:
        if found := _XLSX_CELL.findall(piece):
            height = max(height, max(int(row) for _, row in found))
            for letters in {letters for letters, _ in found}:
                width = max(width, sum((code - 64) * 26**at for at, code in enumerate(letters.upper()[::-1])))
    return height * width


def _ods_span(pieces: Iterator[bytes]) -> int:
    """Rows and cells carry a count of repeats. Empty ones at the ends take no memory."""
    earlier = height = width = row = column = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
            if tag == b"table":
                earlier, height, width, row = earlier + height * width, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes or b"formula" in attributes:
                    height, width = row, max(width, column)
    return earlier + height * width
