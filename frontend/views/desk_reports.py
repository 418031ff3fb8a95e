"""A day's or a month's report, as a page and as a workbook."""

from datetime import date

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from frontend.desk.daily_report import daily_report
from frontend.desk.monthly_report import monthly_report
from frontend.desk.report_tables import Report, as_workbook
from frontend.views.desk import day_named, frame_of
from frontend.views.downloads import attachment
from simulation.desk.days import now_s
from simulation.desk.example_plans import bring_up_to_date
from simulation.desk.models import Desk

_MONTH_LENGTH = len("2026-07")


def page(request: HttpRequest, pk: int, period: str) -> HttpResponse:
    if not Desk.objects.filter(system_id=pk).exists():
        return redirect("desk-system", pk)
    desk, day, report = _report(pk, period)
    context = {"report": report, "period": period, "is_month": len(period) == _MONTH_LENGTH}
    return render(request, "desk/report.html", frame_of(desk.system, day) | context)


def workbook(request: HttpRequest, pk: int, period: str) -> StreamingHttpResponse:
    desk, _, report = _report(pk, period)
    return attachment(
        [as_workbook(report)], f"{desk.system.name} {period}" + " synthetic" * report.is_synthetic, "xlsx"
    )


def _report(pk: int, period: str) -> tuple[Desk, date, Report]:
    desk, now = get_object_or_404(Desk.objects.select_related("system"), system_id=pk), now_s()
    is_month = len(period) == _MONTH_LENGTH
    day = day_named(period + "-01" * is_month)
    bring_up_to_date(desk, now)
    return desk, day, (monthly_report if is_month else daily_report)(desk, day, now)
