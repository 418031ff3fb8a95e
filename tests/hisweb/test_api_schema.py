"""Schemathesis calls the application in this process, with what the schema allows and with what it does not."""

import os

import pytest
import schemathesis
from django.core.cache import cache
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from hisweb.accounts.access import SCOPES
from hisweb.accounts.tokens import make_token
from simulation.engine.dispatch.packing import load_dispatcher
from tests.hisweb.callers import person
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db

EXAMPLES = int(os.environ.get("HISWEB_TEST_API_EXAMPLES", "6"))
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


@pytest.fixture
def application():
    """As Django's own client does, it keeps the test's connection open."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_schema_is_valid_openapi_and_nothing_in_it_was_guessed(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/series/{key}/values/" in (tmp_path / "schema.yaml").read_text()


def test_generated_requests_meet_no_server_error_and_get_what_the_schema_says(application):
    system = store(files_of(pond()))
    scenario = system.scenarios.get()
    ids = {"systems": system.pk, "scenarios": scenario.pk, "runs": finished_run(scenario).pk}
    headers = {"Authorization": f"Bearer {make_token('fuzz', person('engineer'), SCOPES)}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    statuses = set()
    load_dispatcher()

    def try_out(operation):
        path = "plants.mill" if "elements" in operation.path else "reservoirs.pond.level_volume"
        real = {"id": ids.get(operation.path.split("/")[3]), "key": system.series.first().key, "path": path}
        real |= {"plant": "mill", "chart": "best-efficiency"}
        modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(st.one_of(modes), st.sampled_from([True, True, False]))
        def call(case, exists):
            if exists:
                case.path_parameters = {name: real[name] for name in case.path_parameters or ()}
            cache.clear()
            with transaction.atomic():
                statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)
                transaction.set_rollback(True)

        call()

    for operation in schema.get_all_operations():
        try_out(operation.ok())
    assert statuses >= {200, 201, 204, 400, 404}
