from django.urls import path

from frontend.views import desk, desk_changes, desk_recipients, desk_reports, desk_setup

_DESK, _DAY = "desk/<int:pk>/", "desk/<int:pk>/<str:day>/"

urlpatterns = [
    path("desk/", desk.choose, name="desk"),
    path("desk/alerts/", desk_recipients.index, name="recipients"),
    path("desk/alerts/<int:pk>/test/", desk_recipients.test, name="recipient-test"),
    path("desk/alerts/<int:pk>/delete/", desk_recipients.delete, name="recipient-delete"),
    path(_DESK, desk.choose, name="desk-system"),
    path(f"{_DESK}edit/", desk_setup.edit, name="desk-edit"),
    path(f"{_DESK}reports/<str:period>.xlsx", desk_reports.workbook, name="desk-workbook"),
    path(f"{_DESK}reports/<str:period>/", desk_reports.page, name="desk-report"),
    path(_DAY, desk.page, name="desk-day"),
    path(f"{_DAY}state/", desk.state, name="desk-state"),
    path(f"{_DAY}change/", desk_changes.change, name="desk-change"),
]
