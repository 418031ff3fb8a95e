"""hisweb as pip installs it, away from this checkout and with its folder read-only. It needs a package index."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.hisweb.served import PASSWORD, ROOT, USERNAME, Site, Visitor

pytestmark = pytest.mark.installs

ROOMS = ("hydrology", "plants", "simulation", "frontend", "hisweb")
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "DJANGO_SETTINGS_MODULE")}
WITHOUT_PRIVILEGE = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)  # root could write anywhere


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def files_in(folder):
    found = (path for room in ROOMS for path in (folder / room).rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if path.suffix != ".pyc"}


@contextmanager
def read_only(folder):
    run("chmod", "-R", "a-w", *ROOMS, cwd=folder)
    try:
        yield
    finally:
        run("chmod", "-R", "u+w", *ROOMS, cwd=folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Its `source` holds what the Docker image is built from, and its `env` the wheel made of that."""
    folder = tmp_path_factory.mktemp("install")
    (source := folder / "source").mkdir()
    for name in re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, source)
    for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit --no-gpg-sign -m all"):
        run("git", *step.split(), cwd=source)
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run("env/bin/pip", "wheel", "--no-deps", "--wheel-dir", "dist", "./source", cwd=folder)
    [wheel] = folder.glob("dist/*.whl")
    run("env/bin/pip", "install", "--no-compile", "--constraint", "source/requirements.txt", wheel, cwd=folder)
    return folder


@pytest.fixture
def packages(folder):
    return next(folder.glob("env/lib/*/site-packages"))


def run_a_model(folder, packages):
    """Gives what it said."""
    assert files_in(packages) == files_in(ROOT)
    with read_only(packages):
        run("env/bin/hisweb", "example", "visegrad", "model", cwd=folder)
        said = run(*WITHOUT_PRIVILEGE, "env/bin/hisweb", "run", "model/model.yaml", "--out", "out", cwd=folder)
    assert "Plotly" in (folder / "out/report.html").read_text(encoding="utf-8")
    shutil.rmtree(folder / "out")
    return said


def test_the_wheel_runs_a_model_and_keeps_its_compiled_code_elsewhere(folder, packages):
    run_a_model(folder, packages)
    assert "Compiling" not in run_a_model(folder, packages)


def test_the_wheel_serves_its_pages_static_files_and_examples(folder, packages):
    site = Site(folder, "", program=[*WITHOUT_PRIVILEGE, folder / "env/bin/hisweb"], cwd=folder)
    site.environment = ENVIRONMENT | {"HISWEB_HOME": str(site.home), "DATABASE_URL": "", "REDIS_URL": ""}
    try:
        with read_only(packages):
            site.serve("--long", "0")
            admin, link = Visitor(site), site.setup_link.removeprefix(site.address)
            admin.get(link)
            admin.post(link, username=USERNAME, password1=PASSWORD, password2=PASSWORD)
            admin.wait_for(page := admin.post("/scenarios/1/run/"), "Water balance")
            static = set(re.findall(r'"(/static/.*?)"', admin.get(page) + admin.get("/api/v1/docs/")))
            assert len(static) >= 7
            assert all(map(admin.get, static))
    finally:
        site.stop()


def test_pip_installs_the_same_from_a_git_repository(folder, packages):
    run("env/bin/pip", "uninstall", "--yes", "hisweb", cwd=folder)
    run("env/bin/pip", "install", "--no-compile", f"git+file://{folder / 'source'}", cwd=folder)
    assert "Compiling" not in run_a_model(folder, packages)
