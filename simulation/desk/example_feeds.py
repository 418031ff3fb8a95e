"""Keeps an example's desk fed with synthetic series up to now, whenever it is looked at."""

from datetime import date

import numpy as np

from hydrology.engine.clock import HOUR_S, Clock, Times
from hydrology.engine.faults import InputError
from hydrology.engine.kernel.records import Floats
from hydrology.point_table import moment, seconds
from hydrology.rows import Keys
from hydrology.series_changes import write_values
from hydrology.series_models import Series
from simulation.at_once import EngineNotReadyError, model_of
from simulation.desk.columns import POWER, RELEASE, Cells, Layout, as_array, as_cells, with_orders
from simulation.desk.days import DAY, day_clock, day_of, period_keys
from simulation.desk.drafts import turn_at
from simulation.desk.models import Desk
from simulation.desk.running import run_now
from simulation.engine.model import Model
from simulation.examples.desk_days import ExampleDay, example_day, price_eur_mwh, sway
from simulation.models import System

Record = dict[str, tuple[Times, Floats]]

_DAYS_BACK, _DAYS_AHEAD = 2, 7
_ISSUED_AT_H = 5
_SOURCE = "the example's synthetic feed"


def set_up_example(system: System, name: str) -> None:
    """Its series are made when its desk is first opened."""
    if (example := example_day(name)) is None:
        return
    model = model_of(system)
    measured = [f"{pool}.level_m" for pool in model.reservoirs] + [f"{plant}.{POWER}" for plant in model.plants]
    inflows = {
        place: _forecast(f"{name}.forecast.{river}", scale, example.members)
        for place, (river, scale) in example.inflows.items()
    }
    keys = example.rules | {
        "inflow_m3s": inflows,
        "price_eur_mwh": {"series": f"{name}.price"},
        "measured": {column: {"series": f"{name}.measured.{column}"} for column in measured},
    }
    Desk.objects.create(system=system, keys=keys, example=name)


def _forecast(key: str, scale: float, members: int) -> Keys:
    options = {"scale": scale} if scale != 1 else {}
    each = [{"series": f"{key}.m{at + 1}"} | options for at in range(members)]
    return {"members": each} if each else {"series": key} | options


def feed_example(desk: Desk, now: int) -> None:
    """Once an hour. What a person or a program has stored is kept. Raises `EngineNotReadyError`."""
    if not desk.example or (example := example_day(desk.example)) is None or desk.fed_until > now:
        return
    today, fed_until = day_of(now, desk.system.timezone), (now // HOUR_S + 1) * HOUR_S
    days = [today - back * DAY for back in range(_DAYS_BACK, -1, -1)]
    days = [day for day in days if day_clock(day, "1h", desk.system.timezone).edges[-1] >= desk.fed_until]
    try:
        twins = [_twin(model_of(desk.system), example, day) for day in days]
    except EngineNotReadyError:
        raise
    except (InputError, KeyError):  # the system has been rebuilt, so its gauges fall silent
        twins = []
    with turn_at(desk):
        if Desk.objects.filter(pk=desk.pk, fed_until__lte=now).update(fed_until=fed_until):
            _write_measurements(desk, twins, now)
            _write_forecasts(desk, example, now)
    desk.fed_until = fed_until


def usual_plan(example: ExampleDay, layout: Layout, clock: Clock) -> Cells:
    times, zone = clock.edges[:-1], clock.zone
    powers = {f"{plant}.{POWER}": as_cells(example.power_mw(plant, times, zone)) for plant in layout.plants}
    releases = {name: example.release_m3s[name] for name in layout.gated if name in example.release_m3s}
    return powers | {f"{name}.{RELEASE}": as_cells(np.full(len(clock), float(own))) for name, own in releases.items()}


def _twin(model: Model, example: ExampleDay, day: date) -> Record:
    """The usual day with the plants a little off their plans. Its drift is taken out, so that the days join up.

    The afternoon before is run with it, to fill the rivers.
    """
    own, layout, first = day_clock(day, "1h", model.timezone), Layout(model, {}), 14
    clock = Clock.over(int(own.edges[0]) - first * HOUR_S, int(own.edges[-1]), own.step, own.zone)
    starts = clock.edges[:-1]
    cells = {
        key: as_cells(as_array(values) * (0.99 + 0.015 * sway(key, starts)))
        for key, values in usual_plan(example, layout, clock).items()
    }
    inflows = {
        place: (scale * example.flow_m3s(river, starts)).tolist() for place, (river, scale) in example.inflows.items()
    }
    keys = example.rules | period_keys(clock) | {"initial_level_m": example.level_m, "inflow_m3s": inflows}
    columns = run_now(model, with_orders(keys, layout.orders(layout.completed(cells, len(clock), 0), 0))).columns
    found = {key: (starts[first:], columns[key][first:].round(1)) for key in cells if key.endswith(POWER)}
    for name, usual_m in example.level_m.items():
        levels_m = columns[f"{name}.level_m"][first - 1 :]
        drift_m = np.linspace(levels_m[0], levels_m[-1], len(levels_m)) - usual_m
        found[f"{name}.level_m"] = own.edges[1:], (levels_m - drift_m + 0.004 * sway(name, own.edges * 5)).round(3)[1:]
    return found


def _write_measurements(desk: Desk, twins: list[Record], now: int) -> None:
    for column in twins[0] if twins else ():
        times, values = (np.concatenate(parts) for parts in zip(*(twin[column] for twin in twins), strict=True))
        is_power = column.endswith(POWER)
        series = _series(desk, f"measured.{column}", *(("MW", "") if is_power else ("m", "instant")))
        _append(series, times[times + HOUR_S * is_power <= now], values)


def _write_forecasts(desk: Desk, example: ExampleDay, now: int) -> None:
    """A forecast is issued every morning. A later issue from elsewhere counts until the next."""
    zone = desk.system.timezone
    day = day_of(now - _ISSUED_AT_H * HOUR_S, zone)
    issued = min(int(day_clock(day, "1h", zone).edges[_ISSUED_AT_H]), now)
    first, last = day_clock(day - _DAYS_BACK * DAY, "1h", zone), day_clock(day + _DAYS_AHEAD * DAY, "1h", zone)
    times = np.arange(first.edges[0], last.edges[-1], HOUR_S)
    _append(_series(desk, "price", "EUR/MWh"), times, price_eur_mwh(times, zone))
    for river in example.rivers_m3s:
        flows = {f".m{at + 1}": example.member_m3s(river, at, times, issued) for at in range(example.members)}
        for ending, flows_m3s in (flows or {"": example.flow_m3s(river, times)}).items():
            series = _series(desk, f"forecast.{river}{ending}", "m3/s")
            if series and (series.is_forecast or not series.count) and not series.issues.filter(issued=moment(issued)):
                write_values(series, times, flows_m3s, issued=issued, source=_SOURCE)


def _series(desk: Desk, name: str, unit: str, stamp: str = "") -> Series | None:
    """None if its key is that of a series with real data."""
    facts = {"column": name, "unit": unit, "stamp": stamp, "timezone": desk.system.timezone, "synthetic": True}
    series, _ = Series.objects.get_or_create(key=f"{desk.example}.{name}", defaults=facts | {"basin": desk.system})
    return series if series.synthetic else None


def _append(series: Series | None, times: Times, values: Floats) -> None:
    if series and not series.is_forecast:
        new = times > (seconds(series.last) if series.last else 0)
        if new.any():
            write_values(series, times[new], values[: len(times)][new], source=_SOURCE)
