"""Runs axe-core on whatever a Playwright page shows."""

from axe_playwright_python.sync_playwright import Axe

# Sifted in the browser, as handing over all that axe knows takes longer than finding it.
_FAULTS = """async () => (await axe.run({resultTypes: ["violations"], preload: false})).violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact))
    .flatMap((rule) => rule.nodes.map((node) => `${rule.id} at ${node.target.join(" ")}: ${node.failureSummary}`))"""


def serious_faults(page):
    """A line for each element that breaks a rule whose impact is serious or critical. Assert that there is none."""
    if not page.evaluate("() => 'axe' in window"):
        page.evaluate(Axe().axe_script)
    return [" ".join(fault.split()) for fault in page.evaluate(_FAULTS)]
