"""Compiled code is kept under a key of the kernel's sources, so nothing else may go into it."""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

from hydrology.engine.kernel.jit import source_key

ROOT = Path(__file__).parents[2]
ROOMS = ("hydrology", "plants", "simulation", "frontend", "hisweb")
SOURCES = [path for room in ROOMS for path in sorted((ROOT / room).rglob("*.py"))]
KERNEL = [path for path in SOURCES if path.relative_to(ROOT).parts[1:3] == ("engine", "kernel")]
LIBRARIES = {"numba", "numpy", "platformdirs", *sys.stdlib_module_names}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names)


def test_kernel_files_import_only_kernel_files():
    found = {name for path in KERNEL for name in imports(path) if name.split(".")[0] not in LIBRARIES}
    assert found
    assert [name for name in found if name.split(".")[1:3] != ["engine", "kernel"]] == []


def test_nothing_outside_the_kernel_is_compiled():
    marks = ("numba", "hydrology.engine.kernel.jit.compiled", "hydrology.engine.kernel.jit.entry_point")
    compiling = {path for path in SOURCES if any(name.startswith(marks) for name in imports(path))}
    assert compiling
    assert compiling <= set(KERNEL)


def test_the_key_changes_with_every_source_that_an_entry_point_needs_and_with_no_other(tmp_path):
    entry = "simulation.engine.kernel.stepping"
    script = f"import sys, {entry}; print(*sys.modules)"
    needed = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout.split()
    copies = [tmp_path / path.relative_to(ROOT) for path in KERNEL]
    for path, copy in zip(KERNEL, copies, strict=True):
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    key = source_key(tmp_path, entry)
    assert key == source_key(ROOT, entry)
    for copy in (copy for copy in copies if copy.name != "__init__.py"):
        copy.write_bytes(copy.read_bytes() + b"# changed\n")
        before, key = key, source_key(tmp_path, entry)
        assert (key != before) == (".".join(copy.relative_to(tmp_path).with_suffix("").parts) in needed), copy


def test_kernel_files_import_each_other_only_in_the_way_that_the_key_follows():
    for path in KERNEL:
        for line in path.read_text(encoding="utf-8").splitlines():
            if re.search(r"^\s*(from|import) \S*engine\.kernel", line):
                assert re.match(r"from \w+\.engine\.kernel\.[\w.]+ import", line), path
