"""Decoding plates: checks and estimates before solving, and advice after."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import repeat

from app.engine.answer import Answer, Conditions, DecodeOptions, Outcomes
from app.engine.decode.follow_ups import read_follow_ups
from app.engine.decode.plate import USUAL, prepare, read_outcomes
from app.engine.decode.priors import check_options
from app.engine.decode.verdict import Solved, answer, answers
from app.engine.design import Design
from app.errors import InvalidInput

_DEFAULTS = DecodeOptions()
_PLATES_AT_ONCE, _PAIRS_AT_ONCE = 128, 2**20


def decode(
    design: Design,
    outcomes: Outcomes,
    options: DecodeOptions = _DEFAULTS,
    conditions: Conditions = USUAL,
) -> Answer:
    return answers(design, [solve(design, outcomes, options, conditions)])[0]


def solve(
    design: Design, outcomes: Outcomes, options: DecodeOptions, conditions: Conditions = USUAL
) -> Solved:
    """The first half of a decode. `answers` then decides for all of a plate's targets at once."""
    plate = prepare(design, outcomes, options, check_options(design, options))
    return Solved(plate, options, plate.weighed.solve(plate.logits, options.decoder), conditions)


def decode_batch(
    design: Design, plates: Sequence[Outcomes], options: DecodeOptions = _DEFAULTS
) -> list[Answer]:
    """Each plate's answer, exactly as `decode` gives it."""
    if _has_retests(design, plates, options):
        return [decode(design, plates[0], options)]
    priors = check_options(design, options)
    found: list[Answer] = []
    size = min(max(_PAIRS_AT_ONCE // max(design.n_pairs, 1), 1), _PLATES_AT_ONCE)
    for first in range(0, len(plates), size):
        group = []
        for number, outcomes in enumerate(plates[first : first + size], first):
            with _naming_plate(number):
                group.append(prepare(design, outcomes, options, priors))
        given = [(plate.weighed, plate.logits) for plate in group]
        solutions = options.assay.solve_each(given, options.decoder)
        found += map(partial(answer, design), group, repeat(options), solutions)
    return found


def check_plates(design: Design, plates: Sequence[Outcomes], options: DecodeOptions) -> None:
    """Raise what decoding would raise, without decoding."""
    check_options(design, options)
    _has_retests(design, plates, options)
    for number, outcomes in enumerate(plates):
        with _naming_plate(number if len(plates) > 1 else None):
            read_outcomes(design, options.assay, outcomes)


def _has_retests(design: Design, plates: Sequence[Outcomes], options: DecodeOptions) -> bool:
    given = bool(read_follow_ups(design, options))
    if given and len(plates) != 1:
        field = "follow_ups" if options.follow_ups else "retests"
        raise InvalidInput(
            f"{field}: a retest belongs to one plate, so decode that plate alone",
            code="option_not_applicable",
        )
    return given


@contextmanager
def _naming_plate(number: int | None) -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        if number is None:
            raise
        raise InvalidInput(f"plate {number}: {error.detail}", code=error.code) from None
