"""Calls that reach every kernel, so that all can be compiled before a request needs them.

They come in groups, by the work that needs them. Calls of one group that start with different
kernels can be compiled side by side.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.assays import Assay, BinaryAssay, CountAssay, GaussianCountAssay, QpcrAssay
from app.engine.core.randomness import stream
from app.engine.decode import decode
from app.engine.decode.decide import decide
from app.engine.decode.plate import case_of, policy_of, prepare
from app.engine.decode.reasons import even_out
from app.engine.decoders import Auto, Bp, Decoder, Paper, Peeling
from app.engine.design import Design
from app.engine.families import generate
from app.engine.families.quality import assess
from app.engine.propagation.first_pass import first_pass
from app.engine.propagation.problem import Problem
from app.engine.recipe import Recipe
from app.engine.simulate import Experiment, simulate
from app.engine.solvers.chains import chains_on
from app.engine.solvers.noisy import SAMPLING
from app.engine.solvers.peeling import peel
from app.engine.solvers.retries import guess
from app.engine.solvers.sampling import sample
from app.engine.solvers.solution import Solution
from app.engine.thresholds.population import bp_succeeds

_COUNT, _BINARY, _QPCR = CountAssay(), BinaryAssay(), QpcrAssay()
_BRIEFLY = Auto(search_budget=1)


@cache
def _pair() -> Design:
    return Design.from_pools([[0, 1]])


@cache
def _one_pool() -> Design:
    return Design.from_pools([list(range(24))])


@cache
def _looped() -> Design:
    return generate(Recipe(n_items=288, pools_per_item=3, pool_size=6))


def _problem(assay: CountAssay | BinaryAssay) -> Problem:
    design = _looped()
    readings = prepare(design, [1] * 144, DecodeOptions(assay), None).weighed.readings
    return assay.weigh(design, readings).problem(np.full(design.n_items, -2.0))


def _decode(design: Callable[[], Design], outcome: int, options: DecodeOptions) -> None:
    decode(design(), [outcome] * design().n_pools, options)


def _simulate(
    design: Callable[[], Design], assay: Assay, decoder: Decoder, prevalence: float, trials: int
) -> None:
    list(simulate(Experiment(design(), assay, decoder, prevalence, 0), 0, trials))


def _decide() -> None:
    """With no decoder before it, which would hold it up."""
    design, options = _one_pool(), DecodeOptions(_QPCR, prevalence=0.1, rounds_left=2)
    solution = Solution(np.full(24, 0.1), np.zeros(24, np.bool_), noiseless=False)
    plate = prepare(design, [30], options, None)
    case = case_of(design, plate, DecodeOptions(_QPCR), solution)
    decide(design, [case], policy_of(options))
    even_out(np.zeros(1))


def _sample() -> None:
    problem = _problem(_BINARY)
    sample(problem, np.full(288, 0.1), 1, SAMPLING, chains_on(problem.graph))


GROUPS: dict[str, tuple[Callable[[], object], ...]] = {
    "loads": (partial(_decode, _one_pool, 30, DecodeOptions(_QPCR)),),
    "calls": (_decide,),
    "designs": (
        lambda: assess(_looped()),
        lambda: generate(Recipe(family="optimized", n_items=3, pools_per_item=2, n_pools=3)),
    ),
    "search": (
        partial(_decode, _one_pool, 1, DecodeOptions()),
        lambda: peel(_problem(_COUNT)),
        lambda: decode(Design.from_pools([[0], [0]]), [0, 1]),
        partial(_decode, _pair, 1, DecodeOptions(_BINARY)),
        partial(_decode, _pair, 1, DecodeOptions(GaussianCountAssay(sigma=1))),
    ),
    "propagation": (
        lambda: first_pass(_problem(_BINARY), Bp(), False, True),
        partial(_decode, _looped, 1, DecodeOptions(_BINARY, Bp())),
        partial(_decode, _one_pool, 1, DecodeOptions(decoder=_BRIEFLY)),
        partial(_decode, _one_pool, 12, DecodeOptions(_COUNT, Auto(search_budget=10_000), 0.4)),
        partial(_decode, _one_pool, 1, DecodeOptions(_COUNT, Bp(), 1e-30)),
        partial(_decode, _one_pool, 1, DecodeOptions(decoder=Paper(max_iterations=1))),
        lambda: guess(np.zeros(1), np.zeros(1), stream()),
    ),
    "sampling": (
        _sample,
        partial(_decode, _one_pool, 1, DecodeOptions(GaussianCountAssay(sigma=1), _BRIEFLY)),
        partial(_decode, _one_pool, 1, DecodeOptions(_BINARY, Auto(search_budget=1000))),
        partial(_decode, _looped, 1, DecodeOptions(_BINARY, _BRIEFLY)),
    ),
    "trials": (
        partial(_simulate, _looped, _COUNT, Bp(), 0.4, 4),
        partial(_simulate, _looped, GaussianCountAssay(sigma=0.1), Auto(), 0.15, 1),
        partial(_simulate, _looped, _COUNT, Peeling(), 0.4, 4),
        partial(_simulate, _looped, _COUNT, _BRIEFLY, 0.4, 4),
        partial(_simulate, _looped, _BINARY, Bp(), 0.4, 4),
        partial(_simulate, _looped, _BINARY, _BRIEFLY, 0.4, 4),
        partial(_simulate, _one_pool, _QPCR, Auto(), 0.1, 1),
        partial(bp_succeeds, 3, 4, 0.01),
    ),
}


def warm_up() -> None:
    """Load every kernel, and compile here those that no process has compiled or is compiling."""
    for calls in GROUPS.values():
        for call in calls:
            call()
