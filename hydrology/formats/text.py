"""Delimited text: CSV, TSV and their kin, in any usual encoding."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter

from hydrology.engine.faults import refusal
from hydrology.formats.sheet import CODE_PAGES, Cell, Row, Sheet, is_comment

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


def decode(name: str, content: bytes) -> str:
    """The text of a file, with `\\n` for its line ends."""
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
    return unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", text))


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


def read_text(name: str, content: bytes) -> Sheet:
    lines = ["" if is_comment(line.lstrip()) else line for line in decode(name, content).split("\n")]
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator([line for line in lines[:_SAMPLE_LINES] if line.strip()])
    if separator == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for fields in reader:
            cells: list[Cell] = [field.strip() for field in fields]
            if any(cells):
                rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        raise refusal(f"cannot be split into columns: {error}.", spot=f"{name}, line {reader.line_num}") from None
    return Sheet(name, rows, separator)


def _separator(lines: list[str]) -> str:
    """The first separator that splits most lines of data alike. The comma is late, as it may be a decimal mark."""
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    data = [line for line in bare if re.match(r"\W*\d", line)] or bare
    heading = [line for line in bare if line not in data]
    for separator in _SEPARATORS:
        if sum(separator in line for line in data) > len(data) / 2:
            usual = Counter(line.count(separator) for line in data).most_common(1)[0][0]
            spaced = separator == "," and heading and not any(line.count(",") >= usual for line in heading)
            return " " if spaced and all(" " in line for line in data) and " " in heading[-1] else separator
    return " "
