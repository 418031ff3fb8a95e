"""ENTSO-E price documents (Publication_MarketDocument, IEC 62325-451-3)."""

from dataclasses import dataclass
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np

from hydrology.engine.clock import Duration, Times
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.formats.dates import parse_time
from hydrology.formats.entries import Entries, plain_number
from hydrology.formats.iso_periods import iso_period
from hydrology.formats.limits import MOST_ROWS, require_within
from hydrology.formats.series_file import Column
from hydrology.formats.xml_text import Document, text_of

_CONTRACTS = {"A01": "day-ahead", "A07": "intraday"}
_MARKET_ZONE = "Europe/Brussels"  # whose days a resolution of days or months follows
_FIXED_BLOCKS = "A01"


@dataclass(frozen=True)
class _Period:
    number: int
    step: Duration
    times: Times
    prices: Floats
    filled: int


def read_price_document(document: Document) -> list[Column]:
    """Periods make one series where their area, contract, auction, resolution and unit all agree."""
    name, count, rows = document.name, 0, 0
    series: dict[tuple[str, ...], list[_Period]] = {}
    for element in document.elements({"TimeSeries"}):
        if text_of(element, "cancelledTS") == "A01":
            continue
        contract = text_of(element, "contract_MarketAgreement.type")
        sequence = text_of(element, "classificationSequence_AttributeInstanceComponent.position")
        per = text_of(element, "price_Measure_Unit.name").upper().replace("KWH", "kWh").replace("MWH", "MWh")
        currency = text_of(element, "currency_Unit.name")
        for part in element.iterfind("Period"):
            period = _period(name, count := count + 1, part, text_of(element, "curveType"))
            require_within(name, rows := rows + len(period.times), MOST_ROWS, "prices")
            key = (
                text_of(element, "in_Domain.mRID"),
                _CONTRACTS.get(contract, contract),
                sequence and f"sequence {sequence}",
                text_of(part, "resolution").replace("PT1H", "PT60M"),
                f"{currency}/{per or 'MWh'}"[:20] if currency else "",
            )
            series.setdefault(key, []).append(period)
    varies = [len(set(values)) > 1 for values in zip(*series, strict=True)]
    return [
        Column(
            " / ".join(["price", *(part for part, tells in zip(key, varies, strict=True) if tells and part)]),
            partial(_entries, name, periods),
            key[-1],
            stamp="start",
            step=periods[0].step,
            aliases=("price", *key, *_step_names(periods[0].step)),
        )
        for key, periods in series.items()
    ]


def _step_names(step: Duration) -> list[str]:
    return [f"{step.count // 60}min", *["1h", "PT1H"] * (step.count == 3600)] if step.of == "s" else []


def _period(name: str, number: int, period: Element, curve: str) -> _Period:
    spot = f"{name}, period {number}"
    start, end = (_moment(text_of(period, f"timeInterval/{edge}"), spot) for edge in ("start", "end"))
    step = iso_period(spot, text_of(period, "resolution"))
    most = max(end - start, 0) // step.shortest_s + 1
    require_within(name, most, MOST_ROWS, "prices")
    times = step.shift(np.full(most, start), np.arange(most), _MARKET_ZONE)
    times = times[times < end]
    prices, given = np.full(len(times), np.nan), np.zeros(len(times), bool)
    for point in period.iterfind("Point"):
        position, amount = text_of(point, "position"), point.findtext("price.amount")
        if not position.isdecimal() or len(position) > 9 or not 1 <= int(position) <= len(times):
            raise refusal(f"position {position[:20]!r} is not one of the period's {len(times)} steps.", spot=spot)
        if amount is None or (price := plain_number(amount)) is None:
            raise refusal(f"position {position} has no number as its price.amount.", spot=spot)
        at = int(position) - 1
        if given[at] and prices[at] != price:
            raise refusal(f"position {position} has two prices.", spot=spot)
        prices[at], given[at] = price, True
    if curve == _FIXED_BLOCKS:
        return _Period(number, step, times, prices, 0)
    prices = prices[np.maximum.accumulate(np.where(given, np.arange(len(times)), 0))]
    return _Period(number, step, times, prices, int((~given & ~np.isnan(prices)).sum()))


def _moment(text: str, spot: str) -> int:
    moment = parse_time(text, True)
    if moment is None or moment.tzinfo is None:
        raise refusal(f"{text[:40]!r} is not a time such as 2026-07-22T22:00Z.", spot=spot)
    return int(moment.timestamp())


def _entries(name: str, periods: list[_Period]) -> Entries:
    times, prices = np.concatenate([one.times for one in periods]), np.concatenate([one.prices for one in periods])
    numbers = np.repeat([one.number for one in periods], [len(one.times) for one in periods])
    filled = sum(one.filled for one in periods)
    notes = (f"Prices left out because they repeat the one before were filled in: {filled:,}.",) * (filled > 0)
    return Entries(
        times, np.zeros(len(times)), prices, lambda at: f"{name}, period {numbers[at]}", None, frozenset(), notes
    )
