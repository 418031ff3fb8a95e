"""An element's facts in words, for the system's page."""

from hydrology.engine.reservoirs import PoolBelow, Tailwater
from hydrology.engine.tables import Curve
from plants.engine.spec import Unit, extremes


def span(low: float, high: float, unit: str = "") -> str:
    ends = f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"
    return f"{ends}\N{NO-BREAK SPACE}{unit}".strip()


def tailwater(given: Tailwater | None) -> str:
    if isinstance(given, PoolBelow):
        return f"the level of {given.reservoir}"
    if isinstance(given, Curve):
        return f"{span(*extremes(given), 'm')}, by flow"
    return "–" if given is None else span(given, given, "m")


def turbine(unit: Unit) -> str:
    if isinstance(unit.efficiency, float):
        return f"constant efficiency of {unit.efficiency:g}"
    if unit.efficiency:
        kind = "hill chart" if unit.efficiency.head_m else "efficiency over discharge"
        return f"{kind}, at best {max(unit.efficiency.efficiency):g}"
    if unit.power_chart:
        return f"power chart over {unit.power_chart.head} head"
    return "specific consumption over head" if unit.specific_consumption else "optimum and maximum curves"


def generator(unit: Unit) -> str:
    return span(*extremes(unit.generator_efficiency))


def limits(unit: Unit) -> list[str]:
    found = [
        _range("", unit.min_power_mw, unit.max_power_mw, "MW"),
        _range("", unit.min_discharge_m3s, unit.max_discharge_m3s, "m³/s"),
        _range("net head ", unit.min_head_m, unit.max_head_m, "m"),
    ]
    for zone in unit.forbidden_zones:
        found.append(_range("not ", zone.min_power_mw, zone.max_power_mw, "MW"))
        found.append(_range("not ", zone.min_discharge_m3s, zone.max_discharge_m3s, "m³/s"))
    if unit.idle_discharge_m3s is not None:
        found.append(f"idles on {span(*extremes(unit.idle_discharge_m3s), 'm³/s')}")
    return [text for text in found if text]


def _range(what: str, low: Curve | float | None, high: Curve | float | None, unit: str) -> str:
    unit += " by head" * (isinstance(low, Curve) or isinstance(high, Curve))
    if low is not None and high is not None:
        return what + span(extremes(low)[0], extremes(high)[1], unit)
    if high is not None:
        return f"{what}up to {extremes(high)[1]:.6g}\N{NO-BREAK SPACE}{unit}"
    return "" if low is None else f"{what}from {extremes(low)[0]:.6g}\N{NO-BREAK SPACE}{unit}"
