"""The ground that every part of the spec stands on: strict numbers, names, and pydantic's errors in plain words."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails

from hydrology.engine.faults import Fault, InputError, refusal, suggest

LARGEST = 1e15
NAME_LENGTH = 100


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise refusal(f"expected a number, found {str(value).lower()}.")
    if isinstance(value, float) and not math.isfinite(value):
        raise refusal(f"{'NaN' if math.isnan(value) else 'infinity'} is not a number that can be used.")
    return value


def _name(name: str) -> str:
    if not name or name != name.strip() or len(name) > NAME_LENGTH or not name.isprintable():
        raise refusal(f"a name has 1 to {NAME_LENGTH} printable characters, with no space at either end.")
    return name


def _element_name(name: str) -> str:
    if "." in name:
        raise refusal("a name cannot hold a full stop, which joins an owner to its part, as in plant.A1.")
    return name


def _text(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", text):
        raise refusal("holds a control character.")
    return text


Number = Annotated[float, Field(allow_inf_nan=False, ge=-LARGEST, le=LARGEST), BeforeValidator(_number)]
Amount = Annotated[float, Field(allow_inf_nan=False, ge=0, le=LARGEST), BeforeValidator(_number)]
Positive = Annotated[float, Field(allow_inf_nan=False, gt=0, le=LARGEST), BeforeValidator(_number)]
Efficiency = Annotated[float, Field(allow_inf_nan=False, gt=0, le=1), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_number)]
Text = Annotated[str, AfterValidator(_text)]
Title = Annotated[str, AfterValidator(_name)]
Name = Annotated[Title, AfterValidator(_element_name)]


class Spec(BaseModel):
    """A part of a model. It refuses keys that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True)

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        """Turn a short form into the full one before the keys are checked."""
        return data

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: Any, handler: ValidatorFunctionWrapHandler, info: Any) -> Any:
        data = cls.prepare(data, info.context)
        try:
            spec = handler(data)
        except ValidationError as error:
            raise ValidationError.from_exception_data(error.title, [cls._explain(e) for e in error.errors()]) from None
        spec.check()
        return spec

    @classmethod
    def _explain(cls, error: ErrorDetails) -> InitErrorDetails:
        """Word an error here, where the keys that would have been right are known."""
        cause = error.get("ctx", {}).get("error")
        if error["type"] == "extra_forbidden":
            known = [field.alias or key for key, field in cls.model_fields.items() if not field.exclude]
            cause = refusal(f"unknown key; {suggest(str(error['loc'][-1]), known)}")
        elif not isinstance(cause, InputError):
            cause = refusal(_plain_words(error))
        return {"type": "value_error", "loc": error["loc"], "input": error["input"], "ctx": {"error": cause}}

    def check(self) -> None:
        """Raise `InputError` for what is wrong between this part's keys."""


def either(choose: Callable[[Any], str]) -> Discriminator:
    """Picks one member of a union, so that only its errors are reported. Tags are written `<tag>`."""
    return Discriminator(lambda value: f"<{choose(value)}>")


def keys_of(value: Any) -> Mapping[str, Any]:
    """The keys of raw data or of a validated part: a union is told apart by both."""
    if isinstance(value, BaseModel):
        return vars(value)
    return value if isinstance(value, Mapping) else {}


def is_mapping(value: Any) -> bool:
    return isinstance(value, Mapping | BaseModel)


S = TypeVar("S", bound=Spec)


def validate(spec: type[S], data: Any, context: Any = None) -> S:
    """Build a spec from raw data, or raise `InputError` with every fault."""
    try:
        return spec.model_validate(data, context=context)
    except ValidationError as error:
        raise InputError(fault for details in error.errors() for fault in _faults(details)) from None


def _faults(error: ErrorDetails) -> list[Fault]:
    path = tuple(key for key in error["loc"] if not re.fullmatch(r"<[a-z_]+>|\[key\]", str(key)))
    return [Fault(path + fault.path, fault.reason, fault.spot) for fault in error["ctx"]["error"].faults]


def _plain_words(error: ErrorDetails) -> str:
    context, found = error.get("ctx", {}), _describe(error["input"])
    match error["type"]:
        case "missing":
            return "is required."
        case "float_parsing" | "float_type" | "finite_number":
            return f"expected a number, found {found}."
        case "int_parsing" | "int_type" | "int_from_float":
            return f"expected a whole number, found {found}."
        case "string_type":
            return f"expected text, found {found}."
        case "list_type":
            return f"expected a list, found {found}."
        case "dict_type" | "model_type" | "model_attributes_type":
            return f"expected keys with values, found {found}."
        case "literal_error":
            return f"expected {context['expected']}, found {found}."
        case "greater_than" | "greater_than_equal" | "less_than" | "less_than_equal":
            [(test, limit)] = context.items()
            words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}[test]
            return f"must be {words} {limit:g}, found {found}."
        case "too_short":
            return "cannot be empty."
    return f"{error['msg'][0].lower()}{error['msg'][1:]}."


def _describe(value: Any) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, Mapping):
        return "keys with values"
    return "a list" if isinstance(value, list) else repr(value)[:60]
