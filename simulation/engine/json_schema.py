"""The model file's JSON Schema, for editors. It is made from the spec, with the short forms that `prepare` takes."""

from functools import cache
from typing import Any

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import core_schema

from hydrology.engine.dated_tables import Dated
from hydrology.engine.nodes import Node
from hydrology.engine.reservoirs import PoolBelow
from hydrology.engine.saint_venant import SaintVenant, SurveyPoints
from hydrology.engine.series import Series
from hydrology.engine.tables import Table
from hydrology.formats.curve_sheets import CurveFile
from plants.engine.operation import MODES
from simulation.engine.calibrate.keys import Fit
from simulation.engine.model import FORMAT, Model

Schema = dict[str, Any]

_COLUMNS = {"type": "array", "items": {"type": ["string", "number"]}}


@cache
def model_file_schema() -> Schema:
    schema = Model.model_json_schema(schema_generator=_Generator)
    about = {"title": f"hisweb model file, format {FORMAT}", "description": "A river system and its scenarios."}
    return {"$schema": _Generator.schema_dialect} | schema | about


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def str_schema(self, schema: core_schema.StringSchema) -> Schema:
        return super().str_schema(schema) | {"type": ["string", "number"]}  # a unit may be called 1

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> Schema:
        forms = []
        for tag, form in schema["choices"].items():
            if (name := str(tag).strip("<>")) != "unknown":
                forms.append(self.generate_inner(form))
                if "<run_of_river>" in schema["choices"]:
                    numbers = [MODES[name].value, str(MODES[name].value)] if name in MODES else []
                    forms[-1] = {"allOf": [forms[-1]], "properties": {"mode": {"enum": [name, *numbers]}}}
        return {"anyOf": forms}

    def model_schema(self, schema: core_schema.ModelSchema) -> Schema:
        spec, full = schema["cls"], super().model_schema(schema)
        for name, field in spec.model_fields.items():
            if field.exclude:
                full["properties"].pop(name, None)
        if issubclass(spec, Table):
            return _or_from_a_file(spec, full)
        if issubclass(spec, Series):
            full["properties"]["members"] = {"anyOf": [full["properties"]["members"], _COLUMNS, {"const": "all"}]}
            return {"anyOf": [{"type": "number"}, {"type": "array", "items": {"type": ["number", "null"]}}, full]}
        if issubclass(spec, SaintVenant):
            points = self.generate_inner(SurveyPoints.__pydantic_core_schema__)
            full["properties"]["sections"] = {"anyOf": [full["properties"]["sections"], points]}
        if issubclass(spec, PoolBelow):
            beside = [{"required": ["reservoir", key]} for key in ("outflow_m3s", "file")]
            return {"anyOf": [full, {"type": "object", "anyOf": beside}]}
        if issubclass(spec, Node | Fit):
            return {"anyOf": [full, {"type": "null" if spec is Node else "string"}]}
        return full


def _or_from_a_file(spec: type[Table], full: Schema) -> Schema:
    options = CurveFile.model_json_schema(schema_generator=_Generator)["properties"]
    full["properties"] |= options if issubclass(spec, Dated) else {key: options[key] for key in ("file", "decimal")}
    if required := full.pop("required", None):
        beside = [key for key in required if key not in spec.column_names()]
        full["anyOf"] = [{"required": required}, {"required": ["file", *beside]}]
    return full
