import json
import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from hydrology.engine.series import ReadOptions
from hydrology.formats.reading import open_series_file
from hydrology.series_models import Series, Upload
from simulation.models import Scenario
from tests.frontend.pages import Page, send_form
from tests.hisweb.callers import logged_in
from tests.hydrology.test_stored_series import at, held, write
from tests.simulation.stored_models import files_of, finished_run, pond, results_of, store

pytestmark = pytest.mark.django_db

FLOWS = "time,Q [m3/s]\n" + "".join(f"2026-03-01T0{hour}:00Z,{flow}\n" for hour, flow in enumerate([10, 90, 12, 13]))


@pytest.fixture
def client():
    return logged_in("engineer")


class Preview:
    def __init__(self, client, text, name="gauge.csv", **fields):
        self.client = client
        sent = {"file": SimpleUploadedFile(name, text.encode())} | fields
        self.response = client.post("/series/upload/", sent, follow=True)
        self.address = self.response.request["PATH_INFO"]

    @property
    def text(self):
        return Page(self.response).text

    def send(self, *buttons, **changes):
        """A change to a column's field is made for every column."""
        fields = Page(self.response).fields
        fields = {name: changes.get(name.rpartition("-")[2], value) for name, value in fields.items()}
        self.response = self.client.post(self.address, fields | dict.fromkeys(buttons, ""), follow=True)
        return self

    def plotted(self):
        address = unescape(re.search(r'data-url="(.*?)"', self.response.content.decode())[1])
        return {trace["name"]: trace["y"] for trace in self.client.get(address).json()["data"]}


def imported(client, text=FLOWS):
    assert "is imported" in Preview(client, text).send("import").text
    return Series.objects.latest("pk")


def test_what_is_ambiguous_is_asked_in_turn_and_nothing_is_stored_before_the_import(client):
    preview = Preview(client, "Datum;Q\n01.03.2026 01:00;1,5\n01.03.2026 02:00;2,5\n01.03.2026 02:00;3,5\n")
    assert "in which time zone" in preview.text
    assert "is not a time zone" in preview.send(timezone="Mars").text
    assert "a second value for 2026-03-01 02:00+01:00" in preview.send(timezone="Europe/Belgrade").text
    assert "A new series: 2 new, 0 changed" in preview.send(duplicates="mean").text
    assert preview.plotted() == {"in the file": [1.5, 1.5, 3, 3]}
    assert not Series.objects.exists()
    preview.send("import")
    assert (held(Series.objects.get(key="gauge.q")), Upload.objects.count()) == ({0: 1.5, 1: 3}, 0)
    assert "imported already" in Page(client.post(preview.address, {"import": ""}, follow=True)).text


def test_a_second_file_shows_what_would_change_and_can_be_undone(client):
    series = imported(client)
    later = (
        "time,flow [l/s]\n2026-03-01T01:00Z,11000\n2026-03-01T02:00Z,12000\n2026-03-01T03:00Z,\n2026-03-01T04:00Z,0\n"
    )
    preview = Preview(client, later, "later.csv", into=series.key)
    assert "1 new, 2 changed, 1 the same. ▲ 1 stored value would become empty." in preview.text
    assert "Converted from l/s" in preview.text
    assert preview.plotted()["stored now"] == [90, 90, 12, 12, 13, 13]
    preview.send("import")
    assert held(series) == {0: 10, 1: 11, 2: 12, 3: None, 4: 0}
    client.post(f"/series/{series.pk}/imports/{series.imports.first().pk}/undo/")
    assert held(series) == {0: 10, 1: 90, 2: 12, 3: 13}


def test_only_what_was_previewed_is_imported(client):
    series = imported(client)
    preview = Preview(client, FLOWS)
    assert "Nothing was imported yet" in preview.send("import", unit="cfs").text
    preview.send(unit="")
    write(series, {1: 5})
    assert "Nothing was imported yet" in preview.send("import").text
    assert held(series)[1] == 5


@pytest.mark.parametrize("last_row", ["2026-03-01T09:00Z,1x2", "2026-02-30T09:00Z,1"])
def test_a_file_that_fails_on_its_last_row_leaves_the_series_as_it_was(client, last_row):
    series = imported(client)
    preview = Preview(client, FLOWS.replace("90", "11") + last_row).send("import")
    assert "line 6" in preview.text
    assert (held(series), series.imports.count()) == ({0: 10, 1: 90, 2: 12, 3: 13}, 1)


def test_each_column_needs_its_own_key_and_a_forecast_its_issue_time(client):
    preview = Preview(client, "time,<b>a</b>,b\n2026-03-01T00:00Z,1,2\n2026-03-01T01:00Z,3,4\n")
    assert "b" not in Page(preview.response).tags
    assert "is not a time" in preview.send(issued="soon").text
    preview.send(issued="2026-02-28 06:00").send("import")
    assert [(own.is_forecast, held(own)) for own in Series.objects.all()] == [
        (True, {0: 1, 1: 3}),
        (True, {0: 2, 1: 4}),
    ]
    page = client.get(f"/series/{Series.objects.first().pk}/?issued=2026-02-28 06:00")
    assert Page(page).fields["issued"] == "2026-02-28 06:00+00:00"
    both = Preview(client, "time,a,b\n2026-03-01T00:00Z,1,2\n").send(key="one").send("import")
    assert "goes into one too" in both.text
    assert Series.objects.count() == 2


def test_a_scenario_uses_a_series_of_no_system_and_its_run_names_the_flagged_values(client):
    scenario, series = store(files_of(pond())).scenarios.get(), imported(client)
    write(series, {4: 500, 5: 14})  # after the scenario's end
    send_form(client, f"/series/{series.pk}/edit/", {"spike": "50", "synthetic": "False", "stamp": "", "basin": ""})
    address = f"/scenarios/{scenario.pk}/"
    chosen = next(name for name, value in Page(client.get(address)).fields.items() if value.startswith("series:"))
    assert send_form(client, address, {chosen: f"series:{series.key}"}).status_code == 302

    def flag_warnings():
        results = results_of(finished_run(Scenario.objects.get()))
        return results.columns["pond.inflow_m3s"].tolist(), [w for w in results.summary["warnings"] if "flagged" in w]

    warning = "inflow_m3s.pond: uses flagged values of gauge.q: 1 {}; the first at 2026-03-01 01:00+00:00."
    assert flag_warnings() == ([10, 90, 12, 13], [warning.format("spike")])
    client.post(f"/series/{series.pk}/correct/", {"time": "2026-03-01 01:00", "value": "11"})
    assert flag_warnings() == ([10, 11, 12, 13], [warning.format("corrected")])
    assert "cannot be deleted" in Page(client.post(f"/series/{series.pk}/delete/", follow=True)).text
    scenario.delete()
    client.post(f"/series/{series.pk}/delete/")
    assert not Series.objects.filter(key="gauge.q").exists()


@pytest.mark.parametrize("kind", ["csv", "xlsx", "pi-xml", "pi-json"])
def test_an_exported_period_reads_back_the_same(client, kind):
    series = imported(client)
    query = {"format": kind, "start": "2026-03-01 01:00", "end": "2026-03-01 03:00"}
    file = open_series_file("export", client.get(f"/series/{series.pk}/export/", query).content, ReadOptions(), None)
    found = file.readings(file.find(None))
    assert (found.times.tolist(), found.values.tolist()) == ([at(1), at(2)], [90, 12])


def test_a_viewer_finds_and_sees_a_series_but_is_offered_no_change(client):
    series, viewer = imported(client), logged_in("viewer")
    assert "gauge.q" in Page(viewer.get("/series/", {"q": "GAUGE m3"})).text
    assert "No series has" in Page(viewer.get("/series/", {"q": "gauge level"})).text
    page = viewer.get(f"/series/{series.pk}/")
    assert not re.search("Correct|Undo|Delete", Page(page).text)
    figure = json.loads(re.search(r'application/json">(.*?)</script>', page.content.decode())[1])
    assert figure["data"][0]["y"][::2] == [10, 90, 12, 13]


def test_a_form_that_is_refused_says_why_and_keeps_what_was_typed(client):
    series = imported(client)
    page = Page(client.post(f"/series/{series.pk}/correct/", {"time": "noon", "value": "7", "reason": "ice"}))
    assert ("is not a time" in page.text, page.fields["reason"]) == (True, "ice")
    page = Page(send_form(client, f"/series/{series.pk}/edit/", {"timezone": "Mars", "minimum": "5", "maximum": "1"}))
    assert "is not a time zone" in page.text
    assert "below the minimum" in page.text
    assert "no values in this period" in Page(client.get(f"/series/{series.pk}/export/?format=csv&end=2020-01-01")).text
    assert client.get(f"/series/{series.pk}/plot/?from=x").status_code == 400
    assert client.get(f"/series/{series.pk}/plot/?from=0001-01-01&to=9999-01-01").status_code == 200
