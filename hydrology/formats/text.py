"""Delimited text: CSV, TSV and their kin, in any usual encoding."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from hydrology.engine.faults import refusal
from hydrology.formats.grid import Grid, NumberedRows
from hydrology.formats.limits import MOST_LINE_LENGTH, MOST_ROWS, require_size, require_within
from hydrology.formats.sheet import CODE_PAGES, Row, Sheet, is_comment

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200


def opening(content: bytes) -> str:
    """Enough of a file's first characters, in any encoding, to tell its format."""
    return content[:4096].replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()


def decode(name: str, content: bytes) -> str:
    """The text of a file, with `\\n` for its line ends."""
    require_size(name, len(content))
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "")
    if not encoding and content[:400].count(0) > len(content[:400]) // 4:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise refusal(f"is not valid {encoding} text; save it again.", spot=name) from None
        text = _decode_legacy(content)
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        raise refusal("is neither text nor a workbook.", spot=name)
    return unicodedata.normalize("NFC", text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def _decode_legacy(content: bytes) -> str:
    """Text in a Windows code page, or UTF-8 into which an editor has put a few such bytes."""
    text = content.decode("utf-8", errors="surrogateescape")
    if len(_STRAY_BYTE.findall(text)) > len(re.findall("[\x80-\ud7ff]", text)):
        return content.decode(_code_page(content), errors="replace")
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", errors="replace"), text)


def _code_page(content: bytes) -> str:
    # Whole words outside ASCII are Cyrillic; Latin alphabets have only a letter here and there.
    high = sum(len(run) for run in re.findall(rb"[\xc0-\xff]+", content))
    if sum(len(run) for run in re.findall(rb"[\xc0-\xff]{3,}", content)) > high / 2:
        return "cp1251"
    from charset_normalizer import from_bytes

    guess = from_bytes(content, cp_isolation=list(CODE_PAGES[::2])).best()
    return guess.encoding if guess else CODE_PAGES[0]


def lines_of(name: str, text: str) -> Iterator[str]:
    """A few at a time: a list of them all would take several times the text's memory."""
    require_within(name, text.count("\n"), 2 * MOST_ROWS, "lines")
    start = 0
    while start <= len(text):
        end = text.find("\n", start + 2**16) % (len(text) + 1)
        require_within(name, end - start - 2**16, MOST_LINE_LENGTH, "characters in a line")
        yield from text[start:end].split("\n")
        start = end + 1


def read_text(name: str, content: bytes) -> Sheet:
    separator, rows = _split(name, decode(name, content))
    return Sheet(name, [Row(*row) for row in rows], separator)


def text_grid(name: str, text: str) -> Grid:
    separator, rows = _split(name, text)
    comments = "\n".join(line for line in islice(lines_of(name, text), _SAMPLE_LINES) if is_comment(line.lstrip()))
    return Grid.of(Sheet(name, [], separator), rows, comments)


def _split(name: str, text: str) -> tuple[str, NumberedRows]:
    lines = ("" if "#" in line and is_comment(line.lstrip()) else line for line in lines_of(name, text))
    first = list(islice(lines, _SAMPLE_LINES))
    if declared := re.fullmatch(r'"?sep=([^"])"?', first[0].strip(" "), re.IGNORECASE):
        separator, first[0] = declared[1], ""
    else:
        separator = _separator([line for line in first if line.strip()])
    return separator, _rows(name, chain(first, lines), separator)


def _rows(name: str, lines: Iterator[str], separator: str) -> NumberedRows:
    ended = (f"{line.strip() if separator == ' ' else line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    try:
        for fields in reader:
            if any(cells := list(map(str.strip, fields))):
                yield reader.line_num, cells
    except csv.Error as error:
        raise refusal(f"cannot be split into columns: {error}.", spot=f"{name}, line {reader.line_num}") from None


def _separator(lines: list[str]) -> str:
    """The first separator that splits most lines of data alike. The comma is late, as it may be a decimal mark."""
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    data = [line for line in bare if re.match(r"\W*\d", line)] or bare
    heading = [line for line in bare if line not in data]
    for separator in _SEPARATORS:
        if separator == "|" and heading and "," in heading[-1] and "|" not in heading[-1]:
            continue  # as in the name of a bidding zone, BZN|FI
        if sum(separator in line for line in data) > len(data) / 2:
            usual = Counter(line.count(separator) for line in data).most_common(1)[0][0]
            spaced = separator == "," and heading and not any(line.count(",") >= usual for line in heading)
            return " " if spaced and all(" " in line for line in data) and " " in heading[-1] else separator
    return " "
