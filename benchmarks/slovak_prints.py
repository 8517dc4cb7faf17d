"""Slovak filings, written onto the blank official forms in random ways or printed as tables, against their JSON.

python -m benchmarks.slovak_prints [COUNT [FIRST_SEED]]
"""

import sys

from benchmarks.generated import show_outcomes
from tests.support.generators.slovak_forms import play

if __name__ == "__main__":
    show_outcomes(play, *(sys.argv[1:] or ["100"]))
