import pytest

from hisweb.models import Change
from hydrology.api import values
from hydrology.series_changes import undo_import
from hydrology.series_models import Series
from tests.hisweb.callers import faults, send, with_token
from tests.simulation.stored_models import files_of, pond, store

pytestmark = pytest.mark.django_db

HOURS = ["2026-10-25T01:00:00+02:00", "2026-10-25T02:00:00+02:00", "2026-10-25T02:00:00+01:00"]
PUSH = {"times": HOURS, "values": [1.5, None, -3], "flags": ["good", "missing", "estimated"]}


@pytest.fixture
def api():
    client = with_token()
    for key in ("drina.q", "copy"):
        made = send(client, "post", "series/", {"key": key, "unit": "m3/s", "timezone": "Europe/Belgrade"})
        assert made.status_code == 201
    return client


def push(api, body, query="", key="drina.q"):
    return send(api, "post", f"series/{key}/values/{query}", body)


def pull(api, key="drina.q", **query):
    return api.get(f"/api/v1/series/{key}/values/", query)


def counts(response):
    assert response.status_code == 200, response.content
    return [response.json()[count] for count in ("added", "changed", "unchanged")]


def test_what_is_pushed_is_pulled_and_a_repeated_push_changes_nothing(api):
    assert counts(push(api, {key: own[::-1] for key, own in PUSH.items()})) == [3, 0, 0]
    logged = Change.objects.count()
    assert counts(push(api, PUSH)) == [0, 0, 3]
    assert (Change.objects.count(), Change.objects.first().through) == (logged, "token link")
    assert pull(api).json().items() >= PUSH.items()
    assert pull(api, start=HOURS[1], end="2026-10-25T01:00Z").json()["times"] == HOURS[1:2]
    assert pull(api, key="copy").json()["values"] == []


@pytest.mark.parametrize("form", ["json", "csv", "xlsx", "pi-xml", "pi-json"])
def test_each_format_that_is_pulled_can_be_pushed(api, form):
    push(api, PUSH)
    pulled = pull(api, format=form)
    assert counts(api.post("/api/v1/series/copy/values/", pulled.getvalue(), pulled["Content-Type"])) == [3, 0, 0]
    assert pull(api, key="copy").json().items() >= PUSH.items()
    assert pull(api, format=form, start="2030-01-01T00:00Z").status_code == 200


def test_a_file_is_converted_and_what_it_leaves_open_is_named_with_its_choices(api):
    file = "Datum;Q [l/s]\n01/02/2026;1500,0\n"
    [question] = push(api, file).json()["errors"]
    assert (question["field"], sorted(question["choices"])) == ("date_order", ["dmy", "mdy"])
    assert "Converted from l/s to m3/s." in push(api, file, "?date_order=dmy").json()["notes"]
    assert pull(api).json().items() >= {"times": ["2026-02-01T00:00:00+01:00"], "values": [1.5]}.items()


def test_forecasts_are_kept_by_issue_time(api):
    push(api, {"times": HOURS, "values": [1, 2, 3], "issued": "2026-10-24T06:00Z"})
    push(api, {"times": HOURS[1:], "values": [20, 30]}, "?issued=2026-10-24T18:00Z")
    assert pull(api).json()["values"] == [1, 20, 30]
    assert pull(api, issued="2026-10-24T12:00Z").json()["values"] == [1, 2, 3]
    issues = api.get("/api/v1/series/drina.q/issues/").json()["results"]
    assert [issue["issued"] for issue in issues] == ["2026-10-24T18:00:00Z", "2026-10-24T06:00:00Z"]
    assert list(faults(push(api, PUSH))) == ["issued"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"times": [*HOURS[:2], "2026-10-25T03:00"]}, "times[3]"),
        ({"times": [HOURS[0]] * 3}, "time"),
        ({"values": [1, 2, True]}, "values[3]"),
        ({"values": [1, 2, float("inf")]}, "values[3]"),
        ({"values": [1, 2]}, "values"),
        ({"flags": ["good", "good", "fine"]}, "flags[3]"),
        ({"unit": "MW"}, "unit"),
        ({"isued": HOURS[0]}, "isued"),
    ],
)
def test_a_push_with_one_fault_names_it_and_stores_nothing(api, change, field):
    assert list(faults(push(api, PUSH | change))) == [field]
    assert pull(api).json()["times"] == []


def test_a_pull_that_is_misspelt_or_too_large_is_refused(api, monkeypatch):
    push(api, PUSH)
    monkeypatch.setattr(values, "MOST_JSON_VALUES", 2)
    assert "ask for CSV" in faults(pull(api))["format"]
    assert list(faults(pull(api, **{"from": HOURS[0]}))) == ["from"]
    assert "%2B" in faults(api.get(f"/api/v1/series/drina.q/values/?start={HOURS[0]}"))["start"]


def test_a_series_keeps_its_key_and_unit_and_stays_while_it_is_used(api):
    push(api, PUSH)
    assert send(api, "post", "series/", {"key": "copy", "timezone": "UTC"}).status_code == 409
    for change in ({"key": "other"}, {"unit": "l/s"}, {"timezone": "Belgrade/Europe"}):
        assert list(faults(send(api, "patch", "series/drina.q/", change))) == list(change)
    send(api, "patch", "series/drina.q/", {"minimum": 0})
    assert pull(api).json()["flags"][2] == "out_of_range"
    listed = api.get(f"/api/v1/series/?system={store(files_of(pond())).pk}").json()["results"]
    assert [api.delete(f"/api/v1/series/{own['key']}/").status_code for own in listed] == [400, 204]
    assert Series.objects.count() == 3


def at(hour, value, **keys):
    return {"times": [f"2026-11-01T{hour:02}:00Z"], "values": [value]} | keys


def push_many(api, pushes):
    return send(api, "post", "series/-/values/", {"series": pushes})


def test_many_series_are_pushed_at_once_and_each_push_can_be_undone(api):
    push_many(api, {"drina.q": at(1, 1), "copy": at(5, 5)})
    logged, pushes = Change.objects.count(), {"drina.q": at(2, 2000, unit="l/s"), "copy": at(6, 6)}
    assert push_many(api, pushes).json()["series"]["drina.q"]["notes"] == ["Converted from l/s to m3/s."]
    assert push_many(api, pushes).json()["series"]["copy"] == {"added": 0, "changed": 0, "unchanged": 1, "notes": []}
    assert Change.objects.count() == logged + 1
    assert min(own.changed for own in Series.objects.all()) > Change.objects.all()[1].time
    push_many(api, {"drina.q": at(3, 3), "copy": at(4, 4)})
    assert [pull(api, key).json()["values"] for key in pushes] == [[1, 2, 3], [4, 5, 6]]
    assert [(own.count, own.first.hour, own.last.hour) for own in Series.objects.all()] == [(3, 1, 3), (3, 4, 6)]
    undo_import(Series.objects.get(key="drina.q").imports.all()[1])
    assert pull(api).json()["values"] == [1, 3]


def test_a_fault_in_one_of_many_series_is_named_and_nothing_is_stored(api):
    push(api, at(1, 1, issued="2026-11-01T00:00Z"), key="copy")
    pushes = {"drina.q": at(1, 1), "copy": at(2, 2), "absent": at(1, 1)}
    assert list(faults(push_many(api, pushes))) == ["series.copy.issued", "series.absent"]
    assert pull(api).json()["values"] == []
    assert "twice" in send(api, "post", "series/-/values/", '{"series": {"copy": 1, "copy": 2}}').json()["detail"]
