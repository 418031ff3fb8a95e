"""Approved plans held against new data, and the alerts that go out."""

import base64
import hashlib
import hmac
import json

import pytest

from simulation.desk import webhooks
from simulation.desk.alert_models import Alert, Delivery, Recipient
from simulation.desk.deliveries import WAITS_S, post_test, send_due
from simulation.desk.entries import add_outage
from simulation.desk.rechecks import recheck_plans
from simulation.execution import execute_run
from simulation.models import Run
from tests.frontend.pages import Page
from tests.hisweb.callers import logged_in
from tests.simulation.desk.desks import ANA, NOW, TOMORROW, approved, at, new_desk, push
from tests.simulation.desk.receivers import mail_server, webhook_host

pytestmark = pytest.mark.django_db

SAFE = [20] * 24


@pytest.fixture
def forecast(set_time):
    def forecast(inflow_m3s, after_s):
        push("pond.inflow", at(0, TOMORROW), [inflow_m3s] * 24, issued=set_time(NOW + after_s))

    return forecast


@pytest.fixture
def look(set_time):
    def look(after_s):
        set_time(NOW + after_s)
        recheck_plans()
        return list(Alert.objects.filter(ended=None))

    return look


@pytest.fixture
def host(settings):
    with webhook_host() as host:
        settings.WEBHOOK_HOSTS = [host.host]
        yield host


def add_recipient(address):
    return logged_in("admin").post("/desk/alerts/", {"address": address})


def test_a_burst_of_pushes_is_checked_once_when_it_is_over(forecast, look):
    approved(new_desk(), SAFE)
    for second, inflow_m3s in enumerate([70, 80, 90, 100], 1):
        forecast(inflow_m3s, second)
        assert look(second + 1) == []
    [alert] = look(9)
    assert alert.problems[0]["amount"] == pytest.approx(24 * (0.1 - 0.0224) - 1, abs=0.01)
    assert look(20) == [alert]
    assert Run.objects.filter(task="check_plan").count() == 1


def test_a_feed_that_never_falls_quiet_is_checked_all_the_same(forecast, look):
    approved(new_desk(), SAFE)
    alerted = []
    for second in (1, 30, 61):
        forecast(90 + second / 100, second)
        alerted.append(bool(look(second)))
    assert alerted == [False, False, True]


def test_an_alert_is_raised_again_only_if_things_get_worse_and_ends_when_the_plan_holds(forecast, look):
    approved(new_desk(), SAFE)
    forecast(90, 10)
    [first] = look(20)
    forecast(89, 30)
    assert look(40) == [first]
    forecast(120, 50)
    [second] = look(60)
    assert second != first
    forecast(25, 70)
    assert look(80) == []


def test_what_a_plan_was_approved_over_raises_no_alert_but_an_outage_does(forecast, look):
    desk = new_desk()
    approved(desk, [60] * 24, reason="Room for the flood.")
    forecast(21, 10)
    assert look(20) == []
    add_outage(desk, "mill.A1", at(3, TOMORROW), None, "", ANA)
    assert [problem["rule"] for problem in look(30)[0].problems] == ["outage"]


def test_a_plan_that_can_no_longer_be_checked_raises_an_alert(forecast, look):
    approved(new_desk(), SAFE)
    forecast(float("nan"), 10)
    assert "can no longer be checked. The inflow forecast" in look(20)[0].problems[0]["message"]


def test_an_alert_goes_out_once_with_its_repair_by_mail_and_by_a_signed_webhook(forecast, look, host, settings):
    plan = approved(new_desk(), SAFE)
    with mail_server() as mail:
        settings.SMTP_URL, settings.MAIL_FROM = f"smtp://{mail.host}", "desk@example.org"
        add_recipient("shift@example.org")
        secret = Page(add_recipient(f"http://{host.host}/hook?key=1")).text.partition("whsec_")[2].split()[0]
        forecast(90, 10)
        [alert] = look(20)
        assert not Delivery.objects.exists()
        execute_run(alert.repair.run_id)
        for second in (22, 24):
            look(second)
            send_due()
    [letter], [(path, headers, body)] = mail.received, host.received
    assert (letter["To"], letter["Subject"]) == ("shift@example.org", "Pond: the plan for 2026-03-11 no longer holds")
    assert "to keep pond below 150.98 m" in letter.get_content()
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    signature = base64.b64encode(hmac.new(base64.b64decode(secret), signed, hashlib.sha256).digest()).decode()
    assert (path, headers["webhook-signature"]) == ("/hook?key=1", f"v1,{signature}")
    assert json.loads(body)["url"] == f"http://testserver/desk/{plan.desk.system_id}/2026-03-11/"
    assert json.loads(body)["violations"][0]["element"] == "pond"


def test_an_alert_does_not_wait_long_for_a_worker(forecast, look, host):
    approved(new_desk(), SAFE)
    add_recipient(f"http://{host.host}/")
    forecast(90, 10)
    look(20)
    look(80)
    assert Delivery.objects.get().message["repair"] == []


def test_an_alert_that_comes_and_goes_is_sent_once(forecast, look, host):
    approved(new_desk(), SAFE)
    add_recipient(f"http://{host.host}/")
    for second, inflow_m3s in ((100, 90), (200, 20), (300, 90)):
        forecast(inflow_m3s, second)
        look(second + 10)
        assert len(look(second + 80)) == (inflow_m3s == 90)
    assert Delivery.objects.count() == 1


def test_a_failure_a_redirect_and_silence_are_logged_and_tried_again(host, set_time, monkeypatch):
    monkeypatch.setattr(webhooks, "TIMEOUT_S", 0.5)
    add_recipient(f"http://{host.host}/hook")
    host.statuses, now = [500, 307, None], NOW
    post_test(Recipient.objects.get())
    for wait_s in (0, *WAITS_S[:3]):
        set_time(now := now + wait_s)
        send_due()
        send_due()
    assert [outcome[:21] for _, outcome in Delivery.objects.get(status="sent").attempts] == [
        *("The host answered 500", "The host answered 307", "timed out", "The host answered 204")
    ]
    assert {(path, headers["webhook-id"]) for path, headers, _ in host.received} == {
        ("/hook", str(Delivery.objects.get().key))
    }
    assert "not followed" in Page(logged_in("admin").get("/desk/alerts/")).text


def test_nothing_goes_to_a_host_that_is_not_allowed_or_no_longer_is(host, settings, set_time):
    with webhook_host() as other:
        for address in (
            f"http://{other.host}/",
            f"http://{host.host}@{other.host}/",
            f"ftp://{host.host}/",
            "a@example.org",
        ):
            assert add_recipient(address).status_code == 200
    assert not Recipient.objects.exists()
    add_recipient(f"http://{host.host}/")
    settings.WEBHOOK_HOSTS = []
    post_test(Recipient.objects.get())
    for day in range(len(WAITS_S) + 1):
        set_time(NOW + day * 86400)
        send_due()
    assert "HISWEB_WEBHOOK_HOSTS" in Delivery.objects.get(status="failed").attempts[-1][1]
    assert host.received == other.received == []
