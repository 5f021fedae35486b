"""The accuracy figures in docs/, on simulated plates.

python -m benchmarks.accuracy [thresholds] [limits] [search] [noise] [calibration] [designs]
                              [coupled] [wrong_results]
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

from app.engine.counts import Counts
from app.engine.decode import decode, decode_batch
from app.engine.design import Design
from app.engine.families import generate
from app.engine.recipe import Recipe
from app.engine.simulate.decoded import decode_trials
from app.engine.thresholds import Degrees
from app.engine.thresholds import thresholds as limits_of
from app.engine.warmup import warm_up
from tests.engine import kit

_SEEDS = range(3)  # each seeds both a design and its trials
_EXAMPLES = Path(__file__).parents[1] / "examples"
_SIGMA = {"kind": "gaussian_count", "sigma": 0.25}


def _over_seeds(
    recipe: dict, prevalence: float, trials: int, seeds: range = _SEEDS, **setup: object
) -> None:
    designs = [generate(Recipe(**recipe, seed=seed)) for seed in seeds]
    runs = [
        kit.run(kit.experiment(design, prevalence, seed=seed, **setup), trials)
        for seed, design in zip(seeds, designs, strict=True)
    ]
    total, each = sum(runs, Counts()), " ".join(f"{c.misdetection().value:.1e}" for c in runs)
    print(
        f"{recipe} at {prevalence} {setup or ''}: misdetection {total.misdetection().value:.1e} "
        f"({each}; at most {total.misdetection().interval[1]:.1e}), false alarms "
        f"{total.false_alarm().value:.1e}, {total.failed_trials} of {total.trials} plates wrong",
        flush=True,
    )


def _regular(n_items: int, pool_size: int = 6) -> dict:
    return {"n_items": n_items, "pools_per_item": 3, "pool_size": pool_size}


def thresholds() -> None:
    for n_items, pool_size, prevalence in [
        (128, 6, 0.15),
        (256, 6, 0.21),
        (1024, 6, 0.30),
        (2048, 6, 0.33),
        (8192, 6, 0.41),
        (16384, 6, 0.45),
        (4095, 9, 0.12),
        (16380, 9, 0.13),
    ]:
        _over_seeds(_regular(n_items, pool_size), prevalence, max(5 * 10**7 // n_items, 8192))


def limits() -> None:
    for degree, size in [(3, 6), (3, 9), (4, 12), (5, 15), (6, 120), (32, 1024)]:
        began = time.thread_time()
        found = limits_of(Degrees(pools_per_item=degree, pool_size=size))
        print(f"({degree},{size}): {found}, in {time.thread_time() - began:.1f} s", flush=True)


def search() -> None:
    _over_seeds(_regular(128), 0.25, 40_000, decoder="auto")
    _over_seeds(_regular(256), 0.30, 20_000, seeds=range(5), decoder="auto")
    for decoder in ("bp", "auto"):
        _over_seeds(_regular(1024), 0.33, 3000, decoder=decoder)


def noise() -> None:
    """Soft readings, beside the same readings rounded to counts first."""
    _over_seeds(_regular(1024), 0.2, 5000, assay=_SIGMA)
    rng, design = np.random.default_rng(0), kit.regular(1024)
    plates = [kit.draw_plate(rng, design, 0.2, _SIGMA) for _ in range(500)]
    rounded = [np.clip(np.round(seen), 0, 6).astype(int).tolist() for _, seen in plates]
    # Rounded counts contradict one another, so they are decoded with their true chances of error.
    drawn = np.clip(np.round(np.arange(7)[:, None] + rng.normal(0, 0.25, (7, 10**6))), 0, 6)
    matrix = [(np.bincount(row.astype(int), minlength=7) / 10**6).tolist() for row in drawn]
    chosen = kit.options({"kind": "confusion", "matrix": matrix}, "bp", prevalence=0.2)
    calls = np.array([answer.defective for answer in decode_batch(design, rounded, chosen)])
    truth = np.array([defective for defective, _ in plates])
    print(f"Rounded first, as a confusion assay: misdetection {1 - calls[truth].mean():.1e}")


def calibration() -> None:
    confusion = kit.ASSAYS["confusion"]
    for design, assay, prevalence, plates in [
        (kit.regular(1024), _SIGMA, 0.2, 1000),
        (kit.regular(96, n_pools=24), _SIGMA, 0.06, 6000),
        (kit.regular(384, 4, n_pools=52), {"kind": "binary"}, 0.015, 6000),
        (kit.regular(96, n_pools=32), confusion, 0.05, 4000),
    ]:
        for decoder in ("bp", "auto"):
            _calibrate(design, assay, prevalence, plates, decoder)


def _calibrate(design: Design, assay: dict, prevalence: float, plates: int, decoder: str) -> None:
    rng, chosen = np.random.default_rng(0), kit.options(assay, decoder, prevalence=prevalence)
    drawn = [kit.draw_plate(rng, design, prevalence, assay) for _ in range(plates)]
    answers = [(defective, decode(design, seen, chosen)) for defective, seen in drawn]
    kept = [(defective, answer) for defective, answer in answers if answer.status == "probable"]
    truth = np.concatenate([defective for defective, _ in kept])
    posteriors = np.concatenate([answer.posteriors for _, answer in kept])
    bins = np.digitize(posteriors, [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    gaps = [truth[bins == b].mean() - posteriors[bins == b].mean() for b in np.unique(bins)]
    sure = np.abs(posteriors - 0.5) > 0.49
    print(
        f"{design.n_items} items, {design.n_pools} pools, {assay['kind']} at {prevalence}, "
        f"{decoder}: largest gap {max(np.abs(gaps)):.3f}; wrong at over 99%: "
        f"{(np.abs(posteriors - truth) > 0.99).sum()}, of "
        f"{np.minimum(posteriors, 1 - posteriors)[sure].sum():.0f} that the posteriors expect; "
        f"{plates - len(kept)} of {plates} plates unresolved",
        flush=True,
    )


def wrong_results() -> None:
    for design, prevalence in [
        (kit.regular(384, n_pools=48), 0.005),
        (kit.regular(96, 2, n_pools=20), 0.01),
        (kit.regular(384, 4, n_pools=96), 0.005),
    ]:
        setup = kit.experiment(design, prevalence, {"kind": "binary"}, "auto")
        stopped = sum(decoded.gave_up.sum() for decoded in decode_trials(setup, 0, 20_000))
        print(f"{design.n_items} items, {design.n_pools} pools: {stopped} of 20000 unresolved")
    for design, prevalence in [
        (generate(Recipe(family="array", n_items=96, rows=8, columns=12)), 0.03),
        (generate(Recipe(family="array", n_items=384, rows=16, columns=24)), 0.02),
        (kit.regular(96, n_pools=32), 0.05),
        (kit.regular(384, 4, n_pools=48), 0.015),
    ]:
        rng, found, named = np.random.default_rng(0), 0, 0
        for _ in range(80):
            counts, pool = kit.draw_plate(rng, design, prevalence)[1], rng.integers(design.n_pools)
            others = range(
                max(counts[pool] - 3, 0), min(counts[pool] + 3, design.pool_sizes[pool]) + 1
            )
            counts[pool] = int(rng.choice([count for count in others if count != counts[pool]]))
            suspects = decode(design, counts).suspect_pools
            found, named = found + (pool in suspects), named + len(suspects)
        print(
            f"{design.n_items} items, {design.n_pools} pools: {found} of 80, among {named / 80:.2f}"
        )


def designs() -> None:
    for family in ("regular", "optimized"):
        for n_items, degree, n_pools, prevalence in [(96, 3, 34, 0.06), (384, 4, 50, 0.02)]:
            recipe = {"n_items": n_items, "pools_per_item": degree, "n_pools": n_pools}
            _over_seeds({"family": family, **recipe}, prevalence, 8000, decoder="auto")
    for family in ("regular", "optimized", "coupled"):
        for n_items in (10_000, 100_000, 1_000_000):
            began = time.thread_time()
            generate(Recipe(family=family, **_regular(n_items)))
            print(f"Generating {n_items} items, {family}: {time.thread_time() - began:.2f} s")


def coupled() -> None:
    for degree, blocks in [(6, None), (8, 32)]:
        sizes = {"n_items": 1024, "pools_per_item": degree, "n_pools": 512, "blocks": blocks}
        _over_seeds({"family": "coupled", **sizes}, 0.5, 2000)
    spec = json.loads((_EXAMPLES / "coupled.json").read_text())
    iterations = spec["decoders"][0]["max_iterations"]
    _over_seeds(spec["designs"][0]["generate"], 0.37, 1024, max_iterations=iterations)


if __name__ == "__main__":
    warm_up()
    parts = (thresholds, limits, search, noise, calibration, designs, coupled, wrong_results)
    by_name = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
