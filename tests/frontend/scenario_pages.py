"""Fills in the scenario form as a browser would."""

from simulation.execution import execute_run
from simulation.models import Run
from tests.frontend.pages import Page
from tests.simulation.stored_models import results_of


class FormPage(Page):
    """A box is sent only when it is ticked, and `folded` has the fields that are behind a closed title."""

    def __init__(self, html):
        self.folded, self.invalid, self._open = set(), set(), []
        super().__init__(html)

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        if tag == "details":
            self._open.append("open" in own)
        if "name" in own and not all(self._open):
            self.folded.add(own["name"])
        if "aria-invalid" in own:
            self.invalid.add(own["name"])
        if own.get("type") != "checkbox":
            super().handle_starttag(tag, attributes)
        elif "checked" in own:
            self.fields.setdefault(own["name"], []).append(own["value"])

    def handle_endtag(self, tag):
        if tag == "details":
            self._open.pop()
        super().handle_endtag(tag)


def number(field, value):
    return {field: "value", f"{field}-value": str(value)}


def listed(field, text):
    return {field: "values", f"{field}-values": text}


def yearly(field, text):
    return {field: "yearly", f"{field}-yearly": text}


def send_form(client, address, changes, button="save"):
    return client.post(address, FormPage(client.get(address)).fields | changes | {button: ""})


def run_form(client, address, changes):
    response = send_form(client, address, changes, "run")
    assert response.status_code == 302, FormPage(response).text[:900]
    execute_run(Run.objects.latest("pk").pk)
    return results_of(Run.objects.latest("pk"))
