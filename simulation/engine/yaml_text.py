"""Plain data from YAML or JSON text, with the line of every key."""

import json
import re
from typing import Any

import yaml

from hydrology.engine.faults import InputError, KeyPath, refusal

MOST_DEPTH = 40
MOST_VALUES = 5_000_000
"""After aliases are expanded."""

_TAG = "tag:yaml.org,2002:"
_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?\d{1,30}",
    "float": r"[-+]?(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}


class _Loader(_Base):  # type: ignore[misc]
    """Reads scalars as YAML 1.2 does. Under the older rules 010 is eight, 6:30 is 390, and a dam called No is false."""

    yaml_implicit_resolvers = {None: [(_TAG + kind, re.compile(f"(?:{form})$")) for kind, form in _SCALARS.items()]}


class _Dumper(yaml.SafeDumper):
    """Writes rows of numbers on one line, and quotes whatever text either version of YAML would misread."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_implicit_resolver(_TAG + "float", re.compile(f"(?:{_SCALARS['float']})$"), list("-+.0123456789"))


def to_yaml(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=116)


class Document:
    def __init__(self, text: str) -> None:
        self._values = 0
        self._root: yaml.Node | None = None
        text = text.replace("\xa0", " ")  # as in text that is copied from a web page
        if text.lstrip().startswith("{") and _is_json(text):
            # JSON may be indented with tabs and escape in pairs, and YAML may not.
            text = re.sub(
                r"(\\ud[89ab]..\\ud[c-f]..)", lambda pair: json.loads(f'"{pair[1]}"'), text.replace("\t", " ")
            )
        try:
            _require_shallow(text)
            self._root = yaml.compose(text, _Loader)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            reason = ", ".join(part for part in (error.context, error.problem) if part)
            if mark and re.match(r" *\t", [*text.split("\n")[mark.line :], ""][0]):
                reason = "the line is indented with a tab; use spaces"
            raise refusal(f"is not valid YAML: {reason}.", spot=f"line {mark.line + 1}" if mark else "") from None
        except yaml.YAMLError as error:
            raise refusal(f"is not valid YAML: {str(error).splitlines()[0]}.") from None
        if self._root is None:
            raise refusal("is empty.")
        self.data = self._build(self._root, 0)

    def line_of(self, path: KeyPath) -> int:
        """The line of the deepest key of `path` that is in the text."""
        node, line = self._root, 0
        for key in path:
            if isinstance(node, yaml.MappingNode) and str(key) in (pairs := self._pairs(node, 0)):
                key_node, node = pairs[str(key)]
                line = key_node.start_mark.line + 1
            elif isinstance(node, yaml.SequenceNode) and isinstance(key, int) and key < len(node.value):
                node = node.value[key]
                line = node.start_mark.line + 1
            else:
                break
        return line

    def _build(self, node: yaml.Node, depth: int) -> Any:
        self._count(node, depth)
        if isinstance(node, yaml.SequenceNode) and node.tag == _TAG + "seq":
            return [self._build(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode) and node.tag == _TAG + "map":
            return {key: self._build(value, depth + 1) for key, (_, value) in self._pairs(node, depth).items()}
        try:
            match node.tag.removeprefix(_TAG) if isinstance(node, yaml.ScalarNode) else "":
                case "float":
                    return float(re.sub(r"\.(?=[iInN])", "", node.value))
                case "int":
                    return int(node.value)
                case "str" | "merge" | "timestamp":
                    return node.value
                case "bool":
                    return node.value.lower() == "true"
                case "null":
                    return None
        except ValueError:
            pass
        raise _refusal(f"the tag {node.tag} cannot be used here; a model is plain data.", node)

    def _count(self, node: yaml.Node, depth: int) -> None:
        self._values += 1
        if depth > MOST_DEPTH or self._values > MOST_VALUES:
            raise _refusal(f"is too large: aliases included, a model has at most {MOST_VALUES:,} values.", node)

    def _pairs(self, node: yaml.MappingNode, depth: int) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        """A mapping's keys, always as text, with those merged in by `<<`."""
        own: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        merged: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        for key, value in node.value:
            self._count(key, depth)
            if not isinstance(key, yaml.ScalarNode):
                raise _refusal("a key must be plain text.", key)
            if key.tag == _TAG + "merge":
                for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(other, yaml.MappingNode):
                        raise _refusal("<< merges only keys with values.", key)
                    merged = self._pairs(other, depth + 1) | merged
            elif key.value in own:
                raise _refusal(
                    f"{key.value} is given twice, first in line {own[key.value][0].start_mark.line + 1}.", key
                )
            else:
                own[key.value] = key, value
        return merged | own


def _refusal(reason: str, node: yaml.Node) -> InputError:
    return refusal(reason, spot=f"line {node.start_mark.line + 1}")


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _require_shallow(text: str) -> None:
    """The composer recurses in C, where too much nesting would crash the process."""
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MOST_DEPTH:
            line = f"line {event.start_mark.line + 1}" if event.start_mark else ""
            raise refusal(f"is nested more than {MOST_DEPTH} deep.", spot=line)
