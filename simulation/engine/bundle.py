"""A model file with the files that it names, as it is uploaded and downloaded: loose, or in a zip."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterable

from hydrology.engine.faults import refusal
from hydrology.formats.files import UploadedFiles
from hydrology.formats.limits import MOST_BYTES
from simulation.engine.model_file import ModelFile

MODEL_NAME = "model.yaml"
MOST_FILES = 1000

Bundle = dict[str, bytes]


def to_zip(bundle: Bundle) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in bundle.items():
            archive.writestr(name, content)
    return packed.getvalue()


def unzip(name: str, content: bytes) -> Bundle:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_litter(entry.filename)]
            require_room(name, len(entries), sum(entry.file_size for entry in entries))
            return {posixpath.normpath(entry.filename.replace("\\", "/")): archive.read(entry) for entry in entries}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise refusal(f"cannot be unpacked: {error}.", spot=name) from None


def require_room(name: str, file_count: int, byte_count: int) -> None:
    if file_count > MOST_FILES or byte_count > MOST_BYTES:
        raise refusal(f"a model can have {MOST_FILES} files and {MOST_BYTES >> 20} MB at most, unpacked.", spot=name)


def _is_litter(path: str) -> bool:
    return path.startswith("__MACOSX/") or posixpath.basename(path).startswith(".")


def from_uploads(uploads: Iterable[tuple[str, bytes]]) -> Bundle:
    bundle: Bundle = {}
    for name, content in uploads:
        for path, inner in (unzip(name, content) if name.lower().endswith(".zip") else {name: content}).items():
            if bundle.setdefault(path, inner) != inner:
                raise refusal("two different files have this name.", spot=path)
        require_room(name, len(bundle), sum(map(len, bundle.values())))
    return bundle


def open_bundle(bundle: Bundle) -> ModelFile:
    found = [path for path in bundle if path.lower().endswith((".yaml", ".yml", ".json"))]
    found = [path for path in found if posixpath.basename(path).lower().startswith("model.")] or found
    if not found:
        raise refusal("None of the files is a model file: one must end in .yaml, .yml or .json.")
    if len(found) > 1:
        raise refusal(f"Several files could be the model: {', '.join(found[:10])}. Upload one model at a time.")
    return ModelFile.read(found[0], bundle[found[0]], UploadedFiles(bundle, posixpath.dirname(found[0])))
