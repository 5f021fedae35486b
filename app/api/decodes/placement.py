"""Decides where a decode runs: here and now, or on the workers."""

import time
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

from fastapi import Response

from app.api.bodies.fields import check_decoder
from app.api.bodies.uploads import LIGHT_PAIRS, LIGHT_SECONDS
from app.api.caller import require
from app.api.decodes.queued import queue_decode
from app.api.service import Service
from app.engine.answer import Answer, DecodeOptions, Outcomes, design_findings
from app.engine.assays import QpcrAssay
from app.engine.cost import decode_cost, trial_cost
from app.engine.decode import check_plates, decode, decode_batch
from app.engine.design import Design
from app.errors import InvalidInput
from app.kernels.needs import for_a_decode

# One plate within both of these is promised an answer at once, whatever its options.
_PROMISED_PAIRS = 200_000
_PROMISED_POOL_SIZE = 64
_INLINE_ANSWER_BYTES = 32 * 2**20
_BYTES_PER_ITEM = 41
# A lab's plate: 384 samples, each in up to 8 pools.
_PLATE_ITEMS, _PLATE_PAIRS = 384, 384 * 8
_USUAL = DecodeOptions(QpcrAssay())


def is_quick(design: Design, options: DecodeOptions, n_plates: int = 1) -> bool:
    """Whether a decode may run in the API process, where nothing can stop it.

    For loads, the estimate is several times the slowest plate, which with the usual `qpcr` assay
    takes under half a second. A small `sigma` makes that ten times as long.
    """
    worst = decode_cost(design, n_plates, options)
    if worst <= LIGHT_SECONDS:
        return _is_small(design)
    return _is_plate(design, options, n_plates) and worst <= 1.5 * decode_cost(design, 1, _USUAL)


def _is_small(design: Design) -> bool:
    return max(design.n_pairs, design.n_items) <= LIGHT_PAIRS


def _is_plate(design: Design, options: DecodeOptions, n_plates: int) -> bool:
    """A lab's plate, which asks for no more than the default decoder."""
    if design.n_items > _PLATE_ITEMS or design.n_pairs > _PLATE_PAIRS:
        return False
    default = decode_cost(design, 1, DecodeOptions(options.assay))
    return decode_cost(design, n_plates, options) <= default


def decode_turn(
    service: Service,
    design: Design,
    decodes: Iterable[DecodeOptions],
    n_plates: int = 1,
    *,
    light: bool = True,
) -> AbstractContextManager[None]:
    """`Service.turn` for a block that does these decodes. `light` is about the rest of it."""
    slow = [options for options in decodes if not is_quick(design, options, n_plates)]
    plates = all(_is_plate(design, options, n_plates) for options in slow)
    return service.turn(light=light and not slow, plate=light and plates)


def decode_or_queue(
    service: Service,
    design: Design,
    plates: Sequence[Outcomes],
    options: DecodeOptions,
    batch: bool,
    warnings: Sequence[str] = (),
) -> list[Answer] | Response:
    """Blocks. Gives the answers, or the 202 that says where they will be. Each gets `warnings`."""
    settings = service.settings
    check_decoder(settings, options.decoder)
    settings.check("max_plates", len(plates), "plates")
    answer_bytes = len(plates) * _answer_bytes(design)
    settings.check("max_answer_bytes", answer_bytes, "estimated bytes of answer")
    service.wait_for_kernels(groups=for_a_decode(design, options))

    worst = decode_cost(design, 1, options)
    promised = design.n_pairs <= _PROMISED_PAIRS and design.largest_pool <= _PROMISED_POOL_SIZE
    affordable = worst <= settings.inline_seconds and answer_bytes <= _INLINE_ANSWER_BYTES
    quick = len(plates) * worst <= LIGHT_SECONDS and _is_small(design)  # saves a second estimate
    with decode_turn(service, design, [] if quick else [options], len(plates)):
        answers = None
        if len(plates) == 1 and (promised or affordable):
            answers = (
                decode_batch(design, plates, options)
                if batch
                else [decode(design, plates[0], options)]
            )
        elif affordable:
            answers = _try_batch(design, plates, options, settings.inline_seconds)
        if answers is None:
            require("operator", "queue a decode this large, which stores its results")
            return queue_decode(service, design, plates, options, batch, warnings)
    service.metrics.count_plates(answer.status for answer in answers)
    for answer in answers:
        answer.add(design_findings(warnings))
    return answers


def _try_batch(
    design: Design, plates: Sequence[Outcomes], options: DecodeOptions, seconds: float
) -> list[Answer] | None:
    """None if the batch looks too long, or proves so.

    Most plates take a thousandth of their worst case, so going by that alone would queue batches
    that are done in milliseconds.
    """
    if len(plates) * trial_cost(design, options.assay, options.decoder) > seconds / 4:
        return None
    deadline = time.monotonic() + seconds
    group = max(int(2 * seconds / decode_cost(design, 1, options)), 1)
    answers: list[Answer] = []
    for first in range(0, len(plates), group):
        if time.monotonic() > deadline:
            return None
        try:
            answers += decode_batch(design, plates[first : first + group], options)
        except InvalidInput:
            check_plates(design, plates, options)  # names the plate by its place in the whole batch
            raise
    return answers


def _answer_bytes(design: Design) -> int:
    labels = sum(map(len, design.items or ())) + sum(map(len, design.pool_labels or ()))
    return _BYTES_PER_ITEM * design.n_items + labels
