"""The answer to /healthz."""

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse

from simulation.models import System


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    try:
        System.objects.exists()
    except DatabaseError:
        return HttpResponse("the database cannot be reached\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
