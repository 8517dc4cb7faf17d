"""The rules that lead from a rating to a decision."""

from itertools import pairwise
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveFloat, StringConstraints, field_validator

from scoring.rating.scorecard import WORST_RATING

Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(gt=0, lt=1)]
Country = Annotated[str, StringConstraints(to_upper=True, pattern="^[A-Za-z]{2}$")]

NATIONAL_RATES = {"CZ": 0.0025, "SK": 0.0015}  # docs/decisions.md has the sources of all these defaults


class CreditSettings(BaseModel):
    """The section [credit] of the settings."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    failure_rates: dict[Country, Rate] = {}  # laid over the built-in ones
    signal_floor: Share = 0.05
    petition_floor: Share = 0.5

    equity_share: PositiveFloat = 0.10  # inf lifts a term
    working_capital_share: PositiveFloat = 0.20
    turnover_share: PositiveFloat = 0.05
    rating_factors: tuple[Share, ...] = Field(
        default=(1, 1, 0.85, 0.7, 0.55, 0.4, 0.2, 0, 0, 0), min_length=WORST_RATING, max_length=WORST_RATING
    )

    # The loss from each number of days overdue on.
    provision_matrix: dict[NonNegativeInt, Share] = {
        **{0: 0.003, 1: 0.016, 31: 0.036, 61: 0.066, 91: 0.106},
        **{181: 0.479, 271: 0.609, 366: 0.772, 731: 0.907},
    }

    @field_validator("rating_factors")
    @classmethod
    def _never_rise(cls, factors: tuple[float, ...]) -> tuple[float, ...]:
        if any(worse > better for better, worse in pairwise(factors)):
            raise ValueError("a worse rating may not have a higher factor; they go from rating 1 to 10")
        return factors

    @property
    def rates(self) -> dict[str, float]:
        """The yearly rate of failure by country. Any other country takes the Czech one."""
        return NATIONAL_RATES | self.failure_rates
