"""Fits the shipped rating and the curve of its probability, and writes rating.json and curve.json.

python -m scoring.rating.training.fit FOLDER_OF_FAILURE_SETS
"""

import json
import re
import sys
from pathlib import Path

from pydantic import BaseModel

from scoring.credit import probability
from scoring.credit.fitting import fit_curve
from scoring.rating.fitting import fit_scorecard, scored
from scoring.rating.scorecard import SHIPPED
from scoring.rating.training.failure_sets import SETS, TRAINING, labelled


def main(folder: str) -> None:
    countries = [labelled(Path(folder, name).resolve()) for name in TRAINING]
    card = fit_scorecard(countries)
    card.credit = [SETS[name].credit for name in TRAINING]
    _write(card, SHIPPED)
    _write(fit_curve([scored(periods, card) for periods in countries]), probability.SHIPPED)


def _write(model: BaseModel, path: Path) -> None:
    text = json.dumps(model.model_dump(), indent=2, ensure_ascii=False)
    lists_on_one_line = re.sub(r"\[\s+([-\d][^]]*?)\s+\]", lambda match: f"[{' '.join(match[1].split())}]", text)
    path.write_text(lists_on_one_line + "\n", "utf-8")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main(*sys.argv[1:])
