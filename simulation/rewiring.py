"""What a reach does to the place where it starts.

A split names its reaches and a reach names its start, so neither could be saved first unless both changed at once.
"""

from hydrology.row_keys import Keys
from simulation.references import rename_key


def attach_reach(system: Keys, name: str) -> list[str]:
    """Lead the water at a reach's start into it. Gives what else was changed, in words."""
    source, target = system["reaches"][name]["from"], system["reaches"][name].get("to")
    place = _junction(system, source)
    if target and place.get("to") == target:
        del place["to"]
        for plant in system["plants"].values():
            if plant["reservoir"] == source and plant.get("to") == target:
                del plant["to"]
        return [f"{source} now flows to {target} through {name}."]
    if target in place.get("split", ()):
        rename_key(place["split"], str(target), name)
        return [f"The branch from {source} to {target} now runs through {name}."]
    ways = [other for other, keys in system["reaches"].items() if keys["from"] == source and other != name]
    if source not in system["nodes"] or not (ways or place.keys() & {"to", "split"}):
        return []
    if "split" not in place:
        place["split"] = {place.pop("to", None) or ways[0]: 1.0}
    totals = place["split"].get("discharge_m3s")
    place["split"][name] = [0.0] * len(totals) if totals else 0.0
    return [f"The river splits at {source}. {name} gets no water until you edit {source} and give it a share."]


def detach_reach(system: Keys, name: str) -> list[str]:
    """Let the water go straight to where the reach took it. A branch that leaves the system stays named."""
    source, target = system["reaches"][name]["from"], system["reaches"][name].get("to")
    place = _junction(system, source)
    if (split := place.get("split")) is None:
        if target:
            place["to"] = target
        return [f"The water of {source} goes straight {f'to {target}' if target else 'out of the system'}."]
    own = split[name]
    if not (any(own) if isinstance(own, list) else own):
        del split[name]
        return [f"{source} loses its branch {name}, which took no water."]
    if not target:
        return []
    if target in split:
        other = split[target]
        split[target] = list(map(sum, zip(own, other, strict=True))) if isinstance(own, list) else own + other
        del split[name]
    else:
        rename_key(split, name, target)
    return [f"The branch {name} of {source} goes straight to {target}."]


def _junction(system: Keys, name: str) -> Keys:
    found: Keys = system["nodes"].get(name, system["reservoirs"].get(name, {}))
    return found
