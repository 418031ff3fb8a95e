"""Seeded river networks with every kind of element. All their water ends at the node `sea`."""

import random

import numpy as np

STEPS = 24


def random_network(seed, step=None, constant=False):
    return _Maker(random.Random(seed), constant).model(step)


class _Maker:
    """With `constant`, inputs never change and the turbines have water enough, over a year of weeks."""

    def __init__(self, dice, constant):
        self.dice, self.constant = dice, constant
        self.data = {"reservoirs": {}, "nodes": {"sea": {}}, "reaches": {}, "plants": {}, "users": {}}
        self.scenario, self.targets = {}, {}

    def model(self, step):
        names = [f"{self.dice.choice('rrn')}{number}" for number in range(self.dice.randint(2, 7))]
        for index, name in enumerate(names):
            below = [*names[index + 1 :], "sea"]
            (self.reservoir if name[0] == "r" else self.node)(name, below, floor=100 * (len(names) - index))
            self.give("inflow_m3s", name, self.series(20, 60) if self.constant else self.series(0, 150))
            for number in range(self.dice.choice([0, 0, 1, 2])):
                self.user(f"{name}u{number}", name, below)
            if self.chance(0.3):
                self.give("guaranteed_flow_m3s", name, self.series(0, 5 if self.constant else 40))
        minutes = self.dice.choice([15, 60, 1440, 10080])
        end = "2026-12-31" if self.constant else str(np.datetime64("2026-01-01T00:00") + STEPS * minutes)
        period = {"start": "2026-01-01", "end": end, "step": step or f"{minutes}min"}
        shuffled = {key: dict(self.dice.sample(list(own.items()), len(own))) for key, own in self.data.items()}
        head_at = "mean" if self.constant else self.dice.choice(["start", "mean", "end"])
        return shuffled | {"scenarios": {"test": period | self.scenario | {"head_at": head_at}}}

    def chance(self, share):
        return self.dice.random() < share

    def series(self, low, high):
        if self.constant:
            return self.dice.uniform(low, high)
        return [self.dice.choice([max(low, 0), high, self.dice.uniform(low, high)]) for _ in range(STEPS)]

    def give(self, key, name, value):
        self.scenario.setdefault(key, {})[name] = value

    def reach(self, source, target):
        name = f"{source}_{target}"
        routing = self.dice.choice(
            [
                {"method": "lag", "lag_h": self.dice.uniform(0, 30)},
                {"method": "muskingum", "k_h": self.dice.uniform(0.1, 30), "x": self.dice.uniform(0, 0.5)},
                {"method": "muskingum_cunge", "length_m": 7000, "slope": 0.001, "manning_n": 0.03, "width_m": 30},
            ]
        )
        self.data["reaches"][name] = {"from": source, "to": target, "routing": routing}
        if self.chance(0.3):
            self.give("inflow_m3s", name, self.series(0, 10))
        return name

    def way_on(self, name, below):
        target = self.dice.choice(below[:2])
        return {"to": target} if self.chance(0.5) or not self.reach(name, target) else {}

    def node(self, name, below, floor):
        if len(below) > 1 and self.chance(0.4):
            left, right = self.dice.sample(below, 2)
            share = self.dice.random()
            self.data["nodes"][name] = {"split": {self.reach(name, left): share, right: 1 - share}}
        else:
            self.data["nodes"][name] = self.way_on(name, below)

    def reservoir(self, name, below, floor):
        hm3 = self.dice.choice([0.05, 2, 80])
        keys = {
            "level_volume": {"level_m": [floor + 50, floor + 60, floor + 80], "volume_hm3": [0, hm3 / 5, hm3]},
            "min_level_m": floor + 55,
            "max_level_m": floor + 75,
            "tailwater": {"outflow_m3s": [0, 500], "tailwater_m": [floor, floor + 3]},
        } | self.way_on(name, below)
        if self.chance(0.4):
            keys["spillways"] = {
                "crest": {"level_m": [floor + 72, floor + 73, floor + 78], "discharge_m3s": [0, 50, 900]}
            }
        if self.chance(0.4):
            levels = [floor + 52, floor + 80] * 2
            gate = {"opening_m": [1, 1, 3, 3], "level_m": levels, "discharge_m3s": [0, 30, 0, 200], "fields": 2}
            keys["outlets"] = {"low": gate}
            if not self.constant and self.chance(0.6):
                key, high = self.dice.choice([("opening_m", 3), ("release_m3s", 100)])
                self.give(key, self.dice.choice([f"{name}.low", f"{name}.low.1"]), self.series(0, high))
        if self.chance(0.3):
            keys["leakage"] = {"level_m": [floor + 50, floor + 80], "discharge_m3s": [0.2, 2]}
        if self.chance(0.3):
            keys["level_area"] = {"level_m": [floor + 50, floor + 80], "area_km2": [hm3 / 50, hm3 / 25]}
            self.give("evaporation_mm", name, self.series(0, 6))
            self.give("rain_mm", name, self.series(0, 20))
        for key in ("release_m3s", "lock_m3s"):
            if self.chance(0.2):
                self.give(key, name, self.series(0, 2 if self.constant else 30))
        if keys.get("to", "")[:1] == "r" and self.chance(0.6):
            keys["tailwater"] = {"reservoir": keys["to"]}
        self.data["reservoirs"][name] = keys
        self.give("initial_level_m", name, floor + self.dice.uniform(55, 75))
        for number in range(self.dice.choice([0, 1, 1, 2])):
            self.plant(f"{name}p{number}", name, below, floor)

    def plant(self, name, reservoir, below, floor):
        unit = {"efficiency": 0.9, "max_discharge_m3s": 60, "conduit": "shaft"}
        keys = {"reservoir": reservoir, "conduits": {"shaft": {"k_s2m5": 0.0003}}, "units": {"A1": unit, "A2": unit}}
        operations = [
            {"mode": 8, "discharge_m3s": {"A1": self.series(0, 3)}},
            {"mode": 3, "power_mw": self.series(0, 2)},
        ]
        if self.chance(0.25):
            keys |= {"to": self.dice.choice(below), "tailwater": floor - 20}
        elif "reservoir" in self.data["reservoirs"][reservoir]["tailwater"] and not self.constant and self.chance(0.7):
            unit["pump"] = {"efficiency": 0.9, "max_discharge_m3s": 40}
            operations = [
                {"mode": 8, "discharge_m3s": {"A1": self.series(-50, 60), "A2": self.series(-50, 60)}},
                {"mode": 3, "power_mw": self.series(-120, 100)},
            ]
        if not self.constant and "pump" not in unit:
            operations = [
                {"mode": 2, "energy_mwh": self.dice.uniform(0, 900), "power_mw": self.series(20, 60)},
                {"mode": 3, "power_mw": self.series(0, 80)},
                {"mode": 5},
                {"mode": 8, "discharge_m3s": {"A1": self.series(0, 70), "A2": self.series(0, 70)}},
                {"mode": "target_level", "level_m": self.series(floor + 56, floor + 74)},
            ]
        self.data["plants"][name], operation = keys, self.dice.choice(operations)
        if "level_m" in operation:
            operation["level_m"] = self.targets.setdefault(reservoir, operation["level_m"])
        self.give("operation", name, operation)

    def user(self, name, source, below):
        keys = {"from": source, "priority": self.dice.randint(1, 3)}
        if self.chance(0.5):
            keys |= {"return_share": self.dice.uniform(0.1, 1), "return_to": self.dice.choice(below)}
        feeders = [pool for pool, own in self.data["reservoirs"].items() if own.get("to") == source]
        feeders += [
            own["from"] for own in self.data["reaches"].values() if own["to"] == source and own["from"][0] == "r"
        ]
        if feeders and self.chance(0.7):
            keys["supplied_by"] = self.dice.choice(feeders)
        self.data["users"][name] = keys
        self.give("demand_m3s", name, self.series(0, 2 if self.constant else 80))
