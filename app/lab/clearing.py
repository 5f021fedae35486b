"""Why a run's samples have no final call, as its record has it."""

from collections.abc import Sequence

from app.engine.decode import reasons
from app.lab.follow_ups import never_inhibited
from app.lab.record import RunCall
from app.lab.run import Run

__all__ = ["UNCONTROLLED", "WITHHELD", "cannot_be_cleared", "never_inhibited", "unexplained"]

# Each completes "It has no final call, since".
WITHHELD = {
    reasons.WORTH_A_TEST: "a weak positive could have been missed, and a pooled test costs little",
    reasons.NO_NEGATIVE_TEST: "no test that held it was negative",
    reasons.LOST_POOL: "a pool was lost or inhibited, and no other is negative",
    reasons.UNEXPLAINED: "no sample explains one of its positive pools",
    reasons.UNCONFIRMED: "a positive must be confirmed by a test of its own",
    reasons.CONTRADICTED: "its own test disagrees with the other results",
    reasons.SPLIT: "its own tests disagree",
}
UNCONTROLLED = "its retest has no internal control, and it may inhibit"


def cannot_be_cleared(run: Run, target: str) -> dict[int, str]:
    """The tubes that something beside their probability holds back, each with the reason."""
    return answer.withheld if (answer := run.answer(target)) else {}


def unexplained(run: Run, target: str, calls: Sequence[RunCall] = ()) -> dict[int, str]:
    """Those of them that are in a positive pool which no sample explains."""
    held = cannot_be_cleared(run, target).items()
    return {tube: why for tube, why in held if why == WITHHELD[reasons.UNEXPLAINED]}


groundless = cannot_be_cleared  # its released name
