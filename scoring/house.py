"""The user's own scorecards, declared as data. A formula is parsed into Values, and never run."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from typing import Annotated, Literal, Self

import polars as pl
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from scoring.measures import AMOUNTS, interest_cover
from scoring.model import Band, Model, Zones, logistic, normal_cdf
from scoring.values import Value, apply, as_value, clamp, first_known, graded, logarithm, magnitude, quotient

_NAMES = AMOUNTS | {"interest_cover": interest_cover}
_OPERATORS: dict[type, Callable[[Value, Value], Value]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: quotient,
}
_FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "last_year": lambda value: value.last_year,
    "average": lambda value: (value + value.last_year) / 2,
    "abs": magnitude,
    "ln": logarithm,
}
_MOST_YEARS_BACK = 4
_PROBABILITIES = {"logistic": logistic, "probit": normal_cdf}


def parse_formula(text: str) -> Value:
    """The Value of a formula such as `ebit / total_assets`. Raises a ValueError that says what is wrong."""
    try:
        value = _value(ast.parse(" ".join(text.split()), mode="eval").body)
    except (SyntaxError, RecursionError, OverflowError) as error:
        raise ValueError(f"{text!r} is not a formula, such as 'ebit / total_assets'") from error
    if not value.inputs:
        raise ValueError("a term needs an amount; a number alone is the model's constant")
    if max(source.years_back for source in value.inputs) > _MOST_YEARS_BACK:
        raise ValueError(f"a formula can look at most {_MOST_YEARS_BACK} years back")
    return value


def _value(node: ast.expr) -> Value:
    match node:
        case ast.Constant(value=int() | float() as number) if math.isfinite(number):
            return as_value(number)
        case ast.Name(id=name) if name in _NAMES:
            return _NAMES[name]
        case ast.Name(id=name):
            close = get_close_matches(name, _NAMES, 1)
            raise ValueError(
                f"{name} is no amount that models can read" + (f"; did you mean {close[0]}?" if close else "")
            )
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left), _value(right))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument))
    raise ValueError(f"{ast.unparse(node)!r} is not allowed: use amounts, numbers, + - * / and {', '.join(_FUNCTIONS)}")


def _a_formula(text: str) -> str:
    parse_formula(text)
    return text


def _an_id(text: str) -> str:
    words = text.split("_")
    if (
        words[0] != "house"
        or len(words) < 2
        or not all(w.isascii() and w.isalnum() for w in words)
        or text != text.lower()
    ):
        raise ValueError("an id starts with house_ and has small letters and digits, such as house_sme")
    return text


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True, defer_build=True
    )


class Points(_Strict):
    """A band of a term: the points for a value from `floor` up."""

    floor: float | None = Field(default=None, alias="from")
    points: float


class Label(_Strict):
    """A band of a score: its label from `floor` up."""

    floor: float | None = Field(default=None, alias="from")
    label: str


def _a_scale(steps: list[Points] | list[Label]) -> list[Points] | list[Label]:
    """Checks the floors of some bands, and returns the bands from the highest down."""
    floors = [step.floor for step in steps]
    if floors.count(None) != 1 or len(set(floors)) < len(floors):
        raise ValueError("the lowest band has no from, and each of the others has its own")
    return sorted(steps, key=lambda step: math.inf if step.floor is None else -step.floor)  # type: ignore[return-value]


class HouseTerm(_Strict):
    """A term of a house model: a formula with a weight, or with bands of points."""

    formula: Annotated[str, Field(max_length=500), AfterValidator(_a_formula)]
    weight: float | None = None
    bands: Annotated[list[Points], Field(max_length=50), AfterValidator(_a_scale)] | None = None
    limits: tuple[float, float] | None = None
    if_unknown: float | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.weight is None and self.bands is None:
            raise ValueError("a term needs a weight or bands")
        if self.limits and self.limits[0] >= self.limits[1]:
            raise ValueError("limits are the lower one, then the higher")
        return self

    def value(self) -> Value:
        value = parse_formula(self.formula)
        value = replace(apply(lambda x: pl.when(x.abs() < math.inf).then(x), "{}", value), binding=value.binding)
        if self.limits:
            value = clamp(value, *self.limits)
        if self.bands:
            floors = {band.floor: band.points for band in self.bands if band.floor is not None}
            value = graded(value, floors, self.bands[-1].points)
        return value if self.if_unknown is None else first_known(value, self.if_unknown, "assumed_term")


class HouseZones(_Strict):
    distress_below: float | None = None
    safe_above: float | None = None
    distress_above: float | None = None
    safe_below: float | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        rising, falling = (self.distress_below, self.safe_above), (self.distress_above, self.safe_below)
        if (rising[0] is None or falling != (None, None)) and (falling[0] is None or rising != (None, None)):
            raise ValueError("give distress_below and perhaps safe_above, or distress_above and perhaps safe_below")
        for low, high in (rising, falling[::-1]):
            if low is not None and high is not None and low > high:
                raise ValueError("the distress zone and the safe one overlap")
        return self


class HouseModel(_Strict):
    """A model as a user declares it in a TOML file."""

    id: Annotated[str, Field(max_length=40), AfterValidator(_an_id)]
    name: str
    name_cs: str = ""
    source: str = "your own"
    notes: str = ""
    constant: float = 0
    terms: list[HouseTerm] = Field(min_length=1, max_length=50)
    zones: HouseZones
    bands: Annotated[list[Label], Field(max_length=50), AfterValidator(_a_scale)] | None = None
    probability: Literal["logistic", "probit"] | None = None

    @model_validator(mode="after")
    def _rises_with_risk(self) -> Self:
        if self.probability and self.zones.distress_above is None:
            raise ValueError("probability: the score must rise with the risk, so its zones need distress_above")
        return self

    def declaration(self) -> Model:
        """The Model that is scored."""
        return Model(
            id=self.id,
            family=self.id,
            name=self.name,
            name_cs=self.name_cs or self.name,
            source=self.source,
            notes=self.notes,
            terms=[
                (1.0 if term.weight is None else term.weight) * term.value().named(f"{self.id}__{number}")
                for number, term in enumerate(self.terms, start=1)
            ],
            constant=self.constant,
            zones=Zones(**dict(self.zones)),
            bands=[Band(band.label, -math.inf if band.floor is None else band.floor) for band in self.bands or []],
            probability=_PROBABILITIES.get(self.probability or ""),
            higher_is_worse=self.zones.distress_above is not None,
            evidence="house",
        )
