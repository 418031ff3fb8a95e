"""The files that a model names: beside it on disk, or uploaded with it."""

import posixpath
from abc import ABC, abstractmethod
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from hydrology.engine.faults import refusal
from hydrology.engine.series import Readings, ReadOptions, Series
from hydrology.formats.reading import open_series_file
from hydrology.formats.series_file import SeriesFile
from hydrology.formats.sheet import Sheet
from hydrology.formats.text import read_text
from hydrology.formats.workbook import is_workbook, read_workbook


class Files(ABC):
    """Reads each file once. The format is told from the content."""

    def __init__(self) -> None:
        self._sheets: dict[str, Sheet] = {}
        self._series_files: dict[tuple[str, ReadOptions, str], SeriesFile] = {}

    @abstractmethod
    def content(self, name: str) -> bytes: ...

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            content = self.content(name)
            self._sheets[name] = (read_workbook if is_workbook(content) else read_text)(name, content)
        return self._sheets[name]

    def series_file(self, series: Series, zone: str) -> SeriesFile:
        if series.file is None:
            raise refusal(
                "a stored series exists only in the web application; download the model from there.", "series"
            )
        key = (series.file, series.read_options, zone)
        if key not in self._series_files:
            self._series_files[key] = open_series_file(series.file, self.content(series.file), *key[1:])
        return self._series_files[key]

    def member_columns(self, series: Series) -> list[str]:
        """The names of all the series in a file, or of all that go by `series.column`."""
        file = self.series_file(series, "UTC")
        found = file.all_called(series.column) if series.column else file.columns
        return [column.name for column in found or [file.find(series.column)]]

    def readings(self, series: Series, zone: str) -> Readings:
        file = self.series_file(series, zone)
        return file.readings(file.find(series.column))


class FolderFiles(Files):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder

    def content(self, name: str) -> bytes:
        try:
            return (self.folder / name.replace("\\", "/")).read_bytes()
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", None) or str(error)
            raise refusal(f"cannot be read: {why.lower()}. Paths are relative to the model file.", spot=name) from None


class UploadedFiles(Files):
    """Only the given files exist: nothing is ever read from the server's disk."""

    def __init__(self, contents: Mapping[str, bytes], folder: str = "") -> None:
        super().__init__()
        self.contents, self.folder = contents, folder
        self._found_as: dict[str, str] = {}

    def content(self, name: str) -> bytes:
        path = posixpath.normpath(posixpath.join(self.folder, name.replace("\\", "/")))
        if path in self.contents:
            return self.contents[path]
        # A browser sends files without their folders, so two paths may not end in the same name.
        bare = posixpath.basename(path)
        if bare not in self.contents:
            cure = "".join(f"did you mean {like}? Or " for like in get_close_matches(bare, self.contents, 1, 0.8))
            raise refusal(f"was not uploaded with the model; {cure}select it together with the model file.", spot=name)
        if self._found_as.setdefault(bare, path) != path:
            raise refusal(f"has the same name as {self._found_as[bare]}; upload the folder as a zip file.", spot=name)
        return self.contents[bare]
