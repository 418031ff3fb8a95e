"""What a dispatcher should know before trusting the figures."""

from collections.abc import Iterator

from frontend.desk.levels import Card
from frontend.desk.sitting import Sitting
from frontend.desk.words import age, fixed
from hydrology.engine.clock import HOUR_S
from simulation.desk.columns import POWER
from simulation.desk.feeds import Forecast


def cautions(sitting: Sitting, cards: list[Card]) -> list[str]:
    situation, hours = sitting.situation, (sitting.clock.edges[-1] - sitting.clock.edges[0]) / HOUR_S
    found = [text for card in cards for text in _of_level(card)]
    for forecast in (own for own in situation.forecasts if is_stale(sitting, own)):
        issued = age(sitting.now - (forecast.issued or 0))
        found.append(f"The inflow forecast for {', '.join(forecast.places)} is stale: it is {issued} old.")
    found += [f"The clocks change: this day has {hours:g} hours."] * bool(hours != 24)
    found += [f"The risk cannot be worked out: {sitting.risk_fault}"] * bool(sitting.risk_fault)
    found += [f"{owner} has not written its part yet, so its plants are at rest." for owner in _silent_owners(sitting)]
    return found + situation.notes


def _silent_owners(sitting: Sitting) -> list[str]:
    layout, plan = sitting.layout, sitting.plan
    if plan is None or not plan.is_open or plan.version > 1 or len(layout.owners) < 2:
        return []
    written = {layout.model.plants[name].owner for name in layout.plants if f"{name}.{POWER}" in plan.editors}
    return [owner for owner in layout.owners if owner not in written and owner in sitting.awaited]


def is_stale(sitting: Sitting, forecast: Forecast) -> bool:
    return forecast.issued is not None and sitting.now - forecast.issued > sitting.desk.stale_forecast_h * HOUR_S


def _of_level(card: Card) -> Iterator[str]:
    if card.gauge is None:
        return
    if card.gauge.absurd_m is not None:
        yield f"The latest reading of {card.title}, {fixed(card.gauge.absurd_m, 2)} m, cannot be right and is left out."
    if card.is_stale:
        yield f"The level of {card.title} is stale: its last good reading is {age(card.age_s)} old."
    if card.is_outside:
        yield f"{card.title} was measured outside its limits, at {fixed(card.gauge.level_m, 2)} m."
