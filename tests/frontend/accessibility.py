"""Runs axe-core on whatever a Playwright page shows."""

from axe_playwright_python.sync_playwright import Axe


def serious_faults(page):
    """A line for each element that breaks a rule whose impact is serious or critical. Assert that there is none."""
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        f"{rule['id']} at {' '.join(node['target'])}: {' '.join(node['failureSummary'].split())}"
        for rule in found
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"]
    ]
