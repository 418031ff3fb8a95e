import os
import signal
import socket
from urllib.error import URLError

import pytest
import redis

from tests.hisweb.served import PASSWORD, PATIENCE_S, USERNAME, Visitor, new_site

pytestmark = pytest.mark.served


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The web server alone, as in docker-compose.yml. Each test starts the workers that it needs."""
    with new_site(tmp_path_factory.mktemp("site")) as site:
        site.serve("--no-worker")
        yield site


@pytest.fixture(scope="module")
def admin(site):
    visitor, link = Visitor(site), site.setup_link.removeprefix(site.address)
    visitor.get(link)
    assert visitor.post(link, username=USERNAME, password1=PASSWORD, password2=PASSWORD) == "/"
    return visitor


@pytest.fixture
def start_worker(site):
    workers = []
    yield lambda: workers.append(site.start("worker")) or workers[-1]
    for worker in workers:
        worker.kill()
        worker.wait()


def waiting_messages(site):
    if address := os.environ.get("HISWEB_TEST_REDIS_URL"):
        with redis.Redis.from_url(address) as broker:
            return broker.llen("quick")
    return len(list((site.home / "queue").glob("*.quick.msg")))


def test_a_job_waits_in_the_broker_until_a_worker_takes_it(site, admin, start_worker):
    """The broker is Redis where HISWEB_TEST_REDIS_URL is set, as in CI's second pass, and else the folder."""
    before = waiting_messages(site)
    run = admin.post("/scenarios/1/run/")
    assert waiting_messages(site) == before + 1
    assert "Waiting for a worker" in admin.get(run)
    start_worker()
    admin.wait_for(run, "Every demand was met")
    assert waiting_messages(site) == 0


def test_a_port_in_use_is_refused_in_plain_words(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, new_site(tmp_path) as site:
        assert site.start("serve", "--port", str(taken.getsockname()[1])).wait(PATIENCE_S) == 2
        assert site.log.read_text().endswith("Choose another with --port.\n")


def test_a_site_stops_whole_when_its_terminal_closes_and_starts_again_as_it_was(tmp_path):
    with new_site(tmp_path) as site:
        server, visitor = site.serve(), Visitor(site)
        assert visitor.get("/healthz") == "ok\n"
        server.send_signal(signal.SIGHUP if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else signal.SIGTERM)
        assert server.wait(PATIENCE_S) == 0
        with pytest.raises(URLError, match="refused"):
            visitor.get("/healthz")

        first_link = site.setup_link.removeprefix(site.address)
        site.serve("--no-worker")
        visitor.get(first_link)
        visitor.post(first_link, username=USERNAME, password1=PASSWORD, password2=PASSWORD)
        assert visitor.get("/").count(">Uvac<") == 1
