"""Lengths of time as XML formats write them: PT15M, P1D, P1M."""

import re

from hydrology.engine.clock import Duration
from hydrology.engine.faults import refusal

_PERIOD = re.compile(r"P(?:{0}Y)?(?:{0}M)?(?:{0}W)?(?:{0}D)?(?:T(?:{0}H)?(?:{0}M)?(?:{0}S)?)?".format(r"(\d{1,6})"))


def iso_period(name: str, text: str) -> Duration:
    found = _PERIOD.fullmatch(text)
    years, months, weeks, days, hours, minutes, seconds = map(int, found.groups("0") if found else "0" * 7)
    months, days, seconds = 12 * years + months, 7 * weeks + days, 3600 * hours + 60 * minutes + seconds
    if 0 < months <= 120 and not days and not seconds:
        return Duration(months, "mo")
    if not months and 0 < 86400 * days + seconds <= 86400 * 3660:
        return Duration(86400 * days + seconds, "s") if seconds else Duration(days, "d")
    raise refusal(f"{text[:40]!r} is not a length of time such as PT15M or P1D.", spot=name)
