"""The course of an insolvency case, as a state machine that all cases walk together, a step at a time.

A decision's type has an effect, and the case's state a meaning (extract/registers/codes). A state counts only when it
changes, since it lags behind decisions. Whatever is unknown changes nothing.
"""

from functools import cache
from itertools import product

import polars as pl

from extract.registers.codes import case_states

CASE = ["country", "company_id", "source", "reference"]
UNSEEN, PETITION, INSOLVENT = "unseen", "petition", "insolvent"
DISMISSED, RECOVERED, FAILED, ASSETLESS = "dismissed", "recovered", "failed", "assetless"
ENDED = (DISMISSED, RECOVERED, FAILED, ASSETLESS)
DECLARED = (INSOLVENT, RECOVERED, FAILED)
_EFFECTS = (
    *("none", "opens", "declares", "implies", "dismisses", "clears", "fails", "stops", "quashes", "hides"),
    *("was_opened", "was_declared"),  # known to have happened at some time, so they revive nothing
)
_FINAL = ("closed", "filed_away")


def next_phase(phase: str, effect: str, meaning: str, is_new_state: bool) -> str:
    is_said_over = meaning in ("closing", *_FINAL)
    if phase in ENDED and is_said_over and effect in ("opens", "implies", "quashes"):
        return phase
    match effect:
        case "declares":
            return INSOLVENT
        case "implies":
            return INSOLVENT if phase not in ENDED or is_new_state else phase
        case "fails":
            return FAILED if phase in DECLARED else ASSETLESS
        case "clears":
            return RECOVERED if phase in DECLARED else DISMISSED
        case "dismisses" if phase == INSOLVENT:  # it may be one of several petitions
            return RECOVERED if is_said_over else INSOLVENT
        case "dismisses" | "stops":
            return _stopped(phase)
        case "quashes" if phase in ENDED:
            return _revived(phase, meaning)
        case "opens" if phase != INSOLVENT:
            phase = PETITION
        case "was_opened" if phase == UNSEEN:
            phase = PETITION
        case "was_declared" if phase in (UNSEEN, PETITION):
            phase = INSOLVENT
    return _by_state(phase, meaning) if is_new_state else phase


def _by_state(phase: str, meaning: str) -> str:
    if meaning == "insolvent":
        return INSOLVENT
    if meaning in _FINAL:
        return _stopped(phase)
    if meaning in ("open", "reopened"):
        return _revived(phase, meaning) if phase in ENDED else PETITION
    return PETITION if phase == UNSEEN and meaning in ("pending", "closing") else phase


def _stopped(phase: str) -> str:
    """A declared insolvency that ends with no stated cause is taken to have ended in failure."""
    return phase if phase in ENDED else FAILED if phase == INSOLVENT else DISMISSED


def _revived(phase: str, meaning: str) -> str:
    return INSOLVENT if meaning == "insolvent" or (phase in DECLARED and meaning != "open") else PETITION


@cache
def _transitions() -> pl.DataFrame:
    meanings = sorted({*case_states().values(), "none"})
    inputs = product((UNSEEN, PETITION, INSOLVENT, *ENDED), _EFFECTS, meanings, (False, True))
    columns = ["before", "effect", "meaning", "is_new_state", "phase"]
    return pl.DataFrame([(*given, next_phase(*given)) for given in inputs], columns, orient="row")


def walk(steps: pl.DataFrame) -> pl.DataFrame:
    """Adds the phase `before` and after each step. The steps of a case come in their order."""
    steps = steps.with_columns(turn=pl.int_range(pl.len()).over(CASE))
    phases = steps.select(CASE).unique().with_columns(before=pl.lit(UNSEEN))
    walked = []
    for turn in steps.sort("turn").partition_by("turn") or [steps]:
        turn = turn.join(phases, on=CASE).join(_transitions(), on=["before", "effect", "meaning", "is_new_state"])
        phases = turn.select(*CASE, before="phase")
        walked.append(turn)
    return pl.concat(walked).sort(*CASE, "turn")
