"""Compiling every kernel before the first request needs it."""

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.assays import BinaryAssay, CountAssay, GaussianCountAssay, QpcrAssay
from app.engine.core.kernel_cache import one_compiler
from app.engine.core.randomness import stream
from app.engine.decode import decode
from app.engine.decode.reasons import even_out
from app.engine.decoders import Auto, Bp, Paper, Peeling
from app.engine.design import Design
from app.engine.evidence.readings import Readings
from app.engine.families import generate
from app.engine.families.quality import assess
from app.engine.recipe import Recipe
from app.engine.simulate import Experiment, simulate
from app.engine.solvers.peeling import peel
from app.engine.solvers.retries import guess
from app.engine.thresholds.population import bp_succeeds


def warm_up() -> None:
    """Compile the kernels, or load them from disk. Of several processes, only one compiles."""
    with one_compiler():
        _call_every_kernel()


def _call_every_kernel() -> None:
    design = generate(Recipe(family="optimized", n_items=24, pools_per_item=1, n_pools=1))
    generate(Recipe(family="optimized", n_items=3, pools_per_item=2, n_pools=3))
    assess(design)
    bp_succeeds(3, 4, 0.01)
    for count, options in (
        (1, DecodeOptions(decoder=Auto(search_budget=1))),
        (12, DecodeOptions(decoder=Auto(search_budget=10_000), prevalence=0.4)),
        (1, DecodeOptions(decoder=Bp(), prevalence=1e-30)),
        (1, DecodeOptions(decoder=Auto(search_budget=1), assay=GaussianCountAssay(sigma=1))),
        (1, DecodeOptions(decoder=Paper(max_iterations=1))),
        (1, DecodeOptions(decoder=Auto(search_budget=1000), assay=BinaryAssay())),
    ):
        decode(design, [count], options)
    # Kernels that the plates above reach only from within other kernels.
    peel(CountAssay().weigh(design, Readings.one_each(np.ones(1))).problem(np.zeros(24)))
    guess(np.zeros(1), np.zeros(1), stream())
    decode(Design.from_pools([[0], [0]]), [0, 1])
    decode(design, [1], DecodeOptions(BinaryAssay(), prevalence=0.1, rounds_left=2))
    even_out(np.zeros(1))
    looped = generate(Recipe(n_items=288, pools_per_item=3, pool_size=6))
    assess(looped)
    decode(looped, [1] * 144, DecodeOptions(BinaryAssay(), Bp()))
    list(simulate(Experiment(looped, GaussianCountAssay(sigma=0.1), Auto(), 0.15, 0), 0, 1))
    for assay, decoder in (
        (CountAssay(), Peeling()),
        (CountAssay(), Bp()),
        (CountAssay(), Auto(search_budget=1)),
        (BinaryAssay(), Bp()),
        (BinaryAssay(), Auto(search_budget=1)),
    ):
        list(simulate(Experiment(looped, assay, decoder, 0.4, 0), 0, 4))
    list(simulate(Experiment(design, QpcrAssay(), Auto(), 0.1, 0), 0, 1))
    decode(looped, [1] * 144, DecodeOptions(BinaryAssay(), Auto(search_budget=1)))
