"""Finds a browser for the tests. Run as a program, it has Playwright fetch one if the machine has none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ABSENT = "there is no Chromium; install it, or set HISWEB_TEST_CHROMIUM to a Chromium or Chrome"
_NAMES = ("chromium", "chromium-browser", "google-chrome")


def find_chromium(playwright):
    found = os.environ.get("HISWEB_TEST_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    own = playwright.chromium.executable_path
    return found or (own if Path(own).exists() else None)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        is_there = find_chromium(playwright)
    fetch = [sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]
    if not is_there and subprocess.call(fetch):
        sys.exit(f"The browser tests will be skipped: {ABSENT}.")
