"""Fills a served site with people and desks. It is run in the site's own shell."""

import json
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client

from hisweb.accounts.roles import Role, give_role
from hisweb.accounts.tokens import make_token
from simulation.desk.days import day_of, now_s
from simulation.desk.owners import give_owner
from tests.hisweb.served import PASSWORD
from tests.simulation.desk.desks import new_desk, shared_pond
from tests.simulation.stored_models import pond

PEOPLE = {"ana": "", "bob": "", "wanda": "West", "emil": "East"}
DESKS = ("routine", "conflict", "keys", "lost", "viewed")


def fill():
    call_command("migrate", verbosity=0)
    sessions, now = {}, now_s()
    for name, role in (dict.fromkeys(PEOPLE, Role.DISPATCHER) | {"vera": Role.VIEWER, "root": Role.ADMIN}).items():
        user, client = User.objects.create_user(name, password=PASSWORD if name == "bob" else None), Client()
        give_role(user, role)
        give_owner(user, PEOPLE.get(name, ""))
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        sessions[name] = client.cookies["sessionid"].value
    desks = {name: new_desk(pond() | {"name": name}, now, name) for name in DESKS}
    desks["shared"] = new_desk(shared_pond(), now, "shared")
    desks["autumn"] = new_desk(pond() | {"timezone": "Europe/Belgrade"}, now, "autumn", inflow_m3s={"pond": 20})
    facts = {
        "sessions": sessions,
        "systems": {name: desk.system_id for name, desk in desks.items()},
        "day": str(day_of(now, "UTC") + timedelta(days=2)),  # whatever the hour, none of it has begun
        "token": make_token("forecasts", User.objects.get(username="root"), ["series:write", "plans:read"]),
    }
    print(json.dumps(facts))
