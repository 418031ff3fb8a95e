"""A series' members as a line of text: numbers, and keys of stored series."""

import re
from fnmatch import fnmatchcase

from frontend.forms.controls import shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields
from hydrology.rows import Keys


def shared_form(keys: Keys) -> Keys:
    """Members that differ only in their number or key become text, with their options beside it."""
    members = keys.get("members", [])
    options = [{key: value for key, value in own.items() if key not in ("value", "series")} for own in members]
    if not members or any(own != options[0] for own in options) or options[0].keys() & {"values", "yearly"}:
        return keys
    return options[0] | {"members": " ".join(own.get("series") or shown_number(own["value"]) for own in members)}


def typed_members(form: ScenarioFields, name: str) -> list[Keys]:
    stored, members = [choice.removeprefix("series:") for choice in form.lists["Stored series"]], list[Keys]()
    for word in form.typed(name).split():
        if word not in stored and re.fullmatch(r"[-−+]?[\d.,]+(e[-+]?\d+)?", word):
            members.append({"value": typed_number(word)})
        elif found := [word] if word in stored else [key for key in stored if fnmatchcase(key, word)]:
            members += [{"series": key} for key in sorted(found, key=_counting_order)]
        else:
            form.refuse(name, f"no stored series has the key {word[:80]}.")
    return members


def _counting_order(key: str) -> str:
    """m2 comes before m10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), key)
