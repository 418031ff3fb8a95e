"""What the forms of plants, conduits and units show."""

from collections.abc import Iterable
from dataclasses import replace

from frontend.forms.controls import Choices, Group
from frontend.forms.key_controls import (
    Control,
    Items,
    Listed,
    Nested,
    Number,
    OneOf,
    Option,
    Pick,
    Site,
    Together,
    Words,
    read_all,
    show_all,
)
from frontend.forms.river_controls import has, names, tailwater
from frontend.forms.typed_tables import Rows
from hydrology.row_keys import Keys
from plants.engine.characteristics import (
    DischargeByHead,
    EfficiencyTable,
    GeneratorCurve,
    OptimumAndMaximum,
    PowerByHead,
    PowerChart,
    ReactiveByPower,
    SpecificConsumption,
)
from plants.engine.spec import TURBINE_KEYS


def plant(system: Keys, name: str) -> list[Control]:
    elsewhere = names(system, "reservoirs", "nodes", empty="the river below")
    controls: list[Control] = [
        Pick("reservoir", "Reservoir", names(system, "reservoirs")),
        Words("owner", "Owner", "optional"),
        Number("transformer_efficiency", "Transformer efficiency", "0.99 if empty"),
        Number("own_consumption", "Own consumption", "a share of its power; 0 if empty"),
        Together([Pick("to", "Flows to", elsewhere), tailwater(system, "that of its reservoir")], "Below the plant"),
    ]
    return controls if name else [*controls, _FirstUnit()]


class _FirstUnit:
    """A plant cannot be without a unit, so it is made with one."""

    def owns(self, given: Keys) -> Iterable[str]:
        return ["units"]

    def show(self, site: Site) -> Items:
        name = site.form.text("unit.name", "Unit's name", "A")
        own = replace(site, given={"count": 1}, prefix="unit.")
        return [Group([name, *show_all(_unit([]), own)], "Its first unit")]

    def read(self, site: Site) -> Keys:
        name = site.form.typed("unit.name")
        site.form.paths["units",] = "unit.name"
        site.form.paths["units", name] = "unit.turbine" if name and "." not in name else "unit.name"
        return {"units": {name: read_all(_unit([]), Site(site.form, {}, ("units", name), "unit."))}}


def _conduits(owner: Keys, empty: str, but: str = "") -> Choices:
    return [("", empty), *((name, name) for name in owner.get("conduits", ()) if name != but)]


def conduit(owner: Keys, name: str) -> list[Control]:
    return [
        Number("k_s2m5", "Loss coefficient, s²/m⁵", "head lost = k·Q²"),
        Pick("fed_by", "Fed by", _conduits(owner, "the intake", but=name)),
    ]


def _limit(key: str, label: str, *, optional: bool = True) -> OneOf:
    table, unit = (PowerByHead, "MW") if key.endswith("_mw") else (DischargeByHead, "m³/s")
    options = {
        "number": Option("fixed", [Number(key, f"{label}, {unit}", "none if empty" * optional, not optional)]),
        "table": Option("by net head", [Nested(key, [Rows(table, f"{label} by head")])], has(key, "head_m")),
    }
    return OneOf(key, label, options)


def _reactive(key: str, label: str) -> OneOf:
    options = {
        "number": Option("fixed", [Number(key, f"{label}, Mvar", "empty: as the rating allows")]),
        "table": Option("by power", [Nested(key, [Rows(ReactiveByPower, f"{label} by power")])], has(key, "power_mw")),
    }
    return OneOf(key, label, options)


def _zone(index: int) -> list[Control]:
    options = {"none": Option("none")}
    for noun, ending in (("power", "power_mw"), ("discharge", "discharge_m3s")):
        edges = [_limit(f"min_{ending}", "From", optional=False), _limit(f"max_{ending}", "To", optional=False)]
        options[noun] = Option(f"a range of {noun}", edges)
    return [OneOf("zone", f"Zone {index + 1}", options)]


def _turbine() -> OneOf:
    head = Pick("head", "Its heads are", [("net", "net"), ("gross", "gross")])
    columns = "Columns: discharge_m3s, efficiency; or for a hill chart: head_m, discharge_m3s, efficiency."
    chart = Nested("efficiency", [Rows(EfficiencyTable, "Efficiency table", columns)])
    consumption = Nested("specific_consumption", [Rows(SpecificConsumption, "Specific consumption by gross head")])
    regimes = Nested("optimum_and_maximum", [Rows(OptimumAndMaximum, "Optimum and maximum by head"), head])
    options = {
        "constant": Option("a constant efficiency", [Number("efficiency", "Turbine efficiency", "0 to 1", True)]),
        "efficiency": Option("a hill chart or efficiency curve", [chart], has("efficiency", "efficiency")),
        "power": Option("a power chart", [Nested("power_chart", [Rows(PowerChart, "Power table"), head])]),
        "consumption": Option("specific consumption", [consumption]),
        "regimes": Option("optimum and maximum curves", [regimes]),
        "none": Option(
            "none: it only pumps", fits=lambda given: "pump" in given and given.keys().isdisjoint(TURBINE_KEYS)
        ),
    }
    return OneOf("turbine", "Turbine", options)


def unit(owner: Keys, name: str) -> list[Control]:
    return _unit(_conduits(owner, "none"))


def _unit(conduits: Choices) -> list[Control]:
    curve = Nested("generator_efficiency", [Rows(GeneratorCurve, "Generator efficiency by power")])
    generators = {
        "number": Option(
            "a constant efficiency", [Number("generator_efficiency", "Generator efficiency", "1 if empty")]
        ),
        "table": Option("a table by power", [curve], has("generator_efficiency", "power_mw")),
    }
    pump = [
        Number("efficiency", "Pump efficiency", "0 to 1"),
        Number("min_discharge_m3s", "Least pumped, m³/s", "0 if empty"),
        Number("max_discharge_m3s", "Most pumped, m³/s"),
        Number("max_power_mw", "Most power taken, MW", "none if empty"),
    ]
    limits: list[Control] = [
        _limit("max_discharge_m3s", "Most discharge"),
        _limit("min_discharge_m3s", "Least discharge"),
        _limit("max_power_mw", "Most power"),
        _limit("min_power_mw", "Least power"),
        Number("min_head_m", "Lowest net head, m", "none if empty"),
        Number("max_head_m", "Highest net head, m", "none if empty"),
    ]
    running: list[Control] = [
        _limit("idle_discharge_m3s", "Idle discharge"),
        Number("start_cost_eur", "Cost of a start, EUR"),
        Number("stop_cost_eur", "Cost of a stop, EUR"),
        Number("max_ramp_m3s_per_h", "Fastest ramp, m³/s per h"),
        Number("min_up_h", "Shortest run, h"),
        Number("min_down_h", "Shortest rest, h"),
        Number("rated_discharge_m3s", "Rated discharge, m³/s", "for the water of starts and stops"),
        Number("start_water_m3", "Water of a start, m³", "empty: from the rated discharge"),
        Number("stop_water_m3", "Water of a stop, m³", "empty: from the rated discharge"),
    ]
    reactive: list[Control] = [
        Number("rated_mva", "Generator rating, MVA"),
        _reactive("max_supplied_mvar", "Most supplied"),
        _reactive("max_absorbed_mvar", "Most absorbed"),
    ]
    pumps = {"none": Option("none"), "pump": Option("it can pump", [Nested("pump", pump)])}
    return [
        Number("count", "Number of like units", "A with 2 makes A1 and A2"),
        *([Pick("conduit", "Fed through", conduits, "conduits are added on the plant's page")] if conduits else []),
        Together([_turbine(), OneOf("generator", "Generator", generators), OneOf("pump", "Pump", pumps)], "Machines"),
        Together(limits, "Limits"),
        Together([Listed("forbidden_zones", _zone)], "Forbidden zones", folds=True),
        Together(running, "Idling, starts and ramps"),
        Together(reactive, "Reactive power", folds=True),
    ]
