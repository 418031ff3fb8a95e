import json
import logging
import os
import subprocess
import sys
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from hisweb.logs import Formatter
from hisweb.models import Process
from hisweb.processes.scheduler import Chore
from tests.frontend.pages import Page
from tests.hisweb.callers import logged_in, send, with_token
from tests.hisweb.served import ROOT


def shown():
    return Page(logged_in("viewer").get("/status/")).text


@pytest.mark.django_db
def test_a_feed_is_as_old_as_its_newest_value_and_a_forecast_as_its_latest_push():
    api, now = with_token(), timezone.now().replace(microsecond=0)
    for key in ("gauge", "forecast", "archive"):
        send(api, "post", "series/", {"key": key, "timezone": "UTC"})
    send(api, "post", "series/gauge/values/", {"times": [now - timedelta(hours=3)], "values": [1]})
    send(api, "post", "series/forecast/values/", {"times": [now + timedelta(days=1)], "values": [1], "issued": now})
    families = text_string_to_metric_families(with_token("viewer", ["status:read"]).get("/metrics").text)
    ages = next(family for family in families if family.name == "hisweb_feed_age_seconds")
    assert {own.labels["series"]: own.value for own in ages.samples} == pytest.approx(
        {"gauge": 10_800, "forecast": 0}, abs=60
    )
    assert "gauge 3 h" in shown()


@pytest.mark.django_db
def test_the_status_page_names_a_queue_whose_workers_are_lost():
    for pid, (role, silent_s) in enumerate({"quick": 0, "long": 600, "scheduler": 0}.items()):
        Process.objects.create(host="north", pid=pid, role=role, seen=timezone.now() - timedelta(seconds=silent_s))
    text = shown()
    assert "No worker takes long runs" in text
    assert "silent for 10 min" in text
    assert "No worker takes quick" not in text
    assert "No scheduler" not in text


def fragile():
    return 1 / int(os.environ["DIVISOR"])


@pytest.mark.django_db
def test_a_chore_shows_as_failing_until_it_works_again(settings, monkeypatch):
    chore = Chore(f"{__name__}.fragile")
    settings.CHORES = {chore.name: 1}
    for divisor, is_failing in (("0", True), ("1", False)):
        monkeypatch.setenv("DIVISOR", divisor)
        chore.do()
        assert ("fragile fails with ZeroDivisionError" in shown()) == is_failing


@pytest.mark.parametrize("form", ["text", "json"])
def test_a_message_cannot_forge_a_line_of_the_log_or_give_the_setup_link_away(form):
    record = logging.makeLogRecord({"msg": "GET /setup/s3cret/\nERROR forged", "facts": {"status": 200}})
    line = Formatter(form).format(record)
    assert "\n" not in line
    assert "s3cret" not in line
    assert json.loads(line)["status"] == 200 if form == "json" else line.endswith(" status=200")


def test_a_request_id_that_is_no_plain_word_is_replaced():
    answer = Client().get("/static/icon.svg", headers={"X-Request-ID": 'a" b'})
    assert answer["X-Request-ID"].isalnum()


def test_a_setting_that_makes_no_sense_is_refused_by_name():
    environment = os.environ | {"HISWEB_RUN_TIME_LIMIT_S": "1h"}
    command = [sys.executable, "-m", "hisweb", "worker"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, "HISWEB_RUN_TIME_LIMIT_S: must be a number above 0, found '1h'.\n")
