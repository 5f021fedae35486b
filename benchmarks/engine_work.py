"""One release's side of `engine_releases`. It uses only what every release has.

Each line of input names some work. The answer is the seconds for a plate, and the wrong calls.
"""

import json
import sys
import time
from collections import Counter
from functools import cache

import numpy as np

from app.engine.decode import decode_batch
from tests.engine import kit

_BINARY, _GAUSSIAN = {"kind": "binary"}, {"kind": "gaussian_count", "sigma": 0.25}
_BATCH = 256
_TRIALS = {"gaussian auto": 32, "gaussian bp": 2048, "qpcr auto": 512, "binary bp": 16384}
_done: Counter[str] = Counter()


@cache
def _experiment(work: str) -> kit.Experiment:
    kind, decoder = work.split()
    if kind == "gaussian":
        setup = kit.experiment(kit.regular(1024), 0.15, _GAUSSIAN, decoder)
    else:
        setup = kit.experiment(kit.regular(384, n_pools=48), 0.02, {"kind": kind}, decoder)
    kit.run(setup, 4)
    return setup


def _sweep(work: str) -> tuple[float, int]:
    """Each call takes the next trials, which are the same in every release."""
    setup, first, trials = _experiment(work), _done[work], _TRIALS[work]
    _done[work] += trials
    began = time.process_time()
    counts = kit.run(setup, first + trials, first)
    return (time.process_time() - began) / trials, counts.misses + counts.false_alarms


def _batch(n_items: int) -> tuple[float, int]:
    degree, size = {96: (3, 12), 384: (3, 24), 1536: (4, 32)}[n_items]
    rng, design = np.random.default_rng(0), kit.regular(n_items, degree, pool_size=size)
    truth, plates = zip(
        *(kit.draw_plate(rng, design, 0.02, _BINARY) for _ in range(_BATCH)), strict=True
    )
    chosen = kit.options(_BINARY, "bp", prevalence=0.02)
    decode_batch(design, plates[:16], chosen)
    began = time.process_time()
    answers = decode_batch(design, plates, chosen)
    seconds = (time.process_time() - began) / _BATCH
    return seconds, int((np.array([answer.defective for answer in answers]) != truth).sum())


if __name__ == "__main__":
    for line in map(str.strip, sys.stdin):
        name, _, size = line.partition(" ")
        print(json.dumps(_batch(int(size)) if name == "batch" else _sweep(line)), flush=True)
