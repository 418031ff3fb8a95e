import json

import pytest
from django.test import Client

from tests.hisweb.callers import person
from tests.hisweb.served import PASSWORD, Site

_VISIT = """
import json
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
call_command("check", deploy=True, fail_level="DEBUG", stdout=open("/dev/null", "w"))
call_command("migrate", verbosity=0)
User.objects.create_user("ana", password="high-water")
plain = Client(headers={"Host": "hydro.example.org"})
client = Client(enforce_csrf_checks=True, headers={"Host": "hydro.example.org", "X-Forwarded-Proto": "https"})
page = client.get("/login/")
form = {"username": "ana", "password": "high-water", "csrfmiddlewaretoken": client.cookies["csrftoken"].value}
statuses = [client.post("/login/", form, headers={"Origin": f"https://{host}.example.org"}).status_code
            for host in ("other", "hydro")]
print(json.dumps({
    "plain": [plain.get("/login/").get("Location"), plain.get("/healthz").status_code],
    "logins": statuses,
    "cookies": {name: [own["secure"], own["httponly"], own["samesite"]] for name, own in client.cookies.items()},
    "hsts": page["Strict-Transport-Security"].partition(";")[0],
}))
"""


def test_behind_a_tls_proxy_djangos_deployment_check_is_clean_and_nothing_goes_in_the_clear(tmp_path):
    site = Site(tmp_path, "")
    site.environment |= {"HISWEB_PROXIES": "1", "HISWEB_ALLOWED_HOSTS": "hydro.example.org"}
    assert json.loads(site.shell(_VISIT)) == {
        "plain": ["https://hydro.example.org/login/", 200],
        "logins": [403, 302],
        "cookies": {"csrftoken": [True, True, "Lax"], "sessionid": [True, True, "Lax"]},
        "hsts": "max-age=31536000",
    }


@pytest.mark.django_db
@pytest.mark.parametrize(("proxies", "elsewhere"), [(1, 302), (0, 429)])
def test_wrong_passwords_count_by_the_address_that_the_proxy_saw_and_not_by_a_forged_one(settings, proxies, elsewhere):
    settings.PROXIES, user = proxies, person("viewer")
    user.set_password(PASSWORD)
    user.save()

    def log_in(password, forwarded):
        form = {"username": user.username, "password": password}
        return Client().post("/login/", form, headers={"X-Forwarded-For": forwarded}).status_code

    for guess in range(5):
        log_in("wrong", f"198.51.100.{guess}, 192.0.2.1")
    assert log_in(PASSWORD, "198.51.100.99, 192.0.2.1") == 429
    assert log_in(PASSWORD, "192.0.2.2") == elsewhere
