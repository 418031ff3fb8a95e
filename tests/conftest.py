import os

import pytest
from hypothesis import HealthCheck, settings

from benchmarks import reference_data

_PAGES_WITH_QUERIES = ("test_series_pages", "test_run_page", "test_upload")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    if not reference_data.FOLDER.is_dir():
        pytest.skip(reference_data.ABSENT)
    return reference_data.FOLDER


def pytest_itemcollected(item):
    """Most pages only call what the tests of the other rooms take to PostgreSQL."""
    is_of_a_page = item.path.parent.name == "frontend" and item.path.stem not in _PAGES_WITH_QUERIES
    if is_of_a_page or "browser" in getattr(item, "fixturenames", ()):
        item.add_marker("any_database")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """The files that start servers go first, so that parallel processes end together, on quick ones."""
    result = yield
    slow = {item.path for item in items if {"site", "folder"} & set(getattr(item, "fixturenames", ()))}
    items.sort(key=lambda item: item.path not in slow)
    return result


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report
