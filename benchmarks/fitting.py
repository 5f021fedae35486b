"""The figures in docs/fitting.md. Everything is simulated, but for `klymus`.

python -m benchmarks.fitting [klymus] [standards] [labs]

`klymus` needs the published files in QGT_PUBLIC_DATA.
"""

import os
import sys
from pathlib import Path

import numpy as np

from app.engine.answer import DecodeOptions
from app.engine.assays import QpcrAssay
from app.engine.decode import decode
from app.engine.families import Recipe, generate
from app.engine.fitting import LabData, fit_assay
from app.files.fitting import FitOptions, fit_files
from app.limits import Limits
from tests.engine import labs as simulated

_LABS = {
    "early limit, weak samples": {"one_copy_ct": 34, "sigma": 0.25, "loads": {"mean": 28, "sd": 4}},
    "late limit, noisy": {
        "one_copy_ct": 42, "sigma": 0.9, "efficiency": 0.88, "loads": {"mean": 33, "sd": 5},
    },
    "pools read late": {
        "one_copy_ct": 36, "sigma": 0.3, "pool_offset": 2, "single_sigma": 1.0,
        "loads": {"mean": 24, "sd": 6},
    },
    "pools read early": {
        "one_copy_ct": 35, "sigma": 0.3, "pool_offset": -2, "single_sigma": 1.2,
        "loads": {"mean": 30, "sd": 4},
    },
    "failing wells": {
        "one_copy_ct": 39, "sigma": 0.6, "dropout": 0.04, "stray": 0.02,
        "loads": {"mean": 30, "sd": 7},
    },
}  # fmt: skip
_PLATES, _SAMPLES, _PREVALENCE = 3000, 96, 0.03


def klymus() -> None:
    if not (folder := os.environ.get("QGT_PUBLIC_DATA")):
        print("klymus skipped: QGT_PUBLIC_DATA is not set")
        return
    files = {"standards": (Path(folder) / "standards/klymus.csv").read_bytes()}
    for target in ("SVC", "BHC"):
        _, fit = fit_files(files, FitOptions(target=target), Limits())
        worst = max(abs(level.detected / level.wells - level.predicted) for level in fit.detection)
        print(
            f"{target}: one_copy_ct {fit.assay.one_copy_ct:.1f}, intercept "
            f"{fit.standard_curve.intercept:.1f}, lod95 {fit.lod95:.1f}, worst level {worst:.3f}"
        )


def standards() -> None:
    """Each lab has its own limit, spread, efficiency and share of copies that count."""
    rng = np.random.default_rng(0)
    for wells in (8, 24, 48):
        errors = []
        for _ in range(100):
            truth = QpcrAssay(
                one_copy_ct=rng.uniform(33, 42),
                sigma=rng.uniform(0.1, 0.8),
                efficiency=rng.uniform(0.85, 1.05),
            )
            share = rng.uniform(0.15, 1)
            fit = fit_assay(LabData(standards=simulated.standards(rng, truth, wells, share)))
            low, high = fit.lod95_interval or (np.nan, np.nan)
            lod95 = -np.log((0.05 / 0.995 - 0.005) / 0.995) / share
            ct, sigma = fit.assay.one_copy_ct - truth.one_copy_ct, fit.assay.sigma / truth.sigma - 1
            errors.append((abs(ct) <= 0.5, abs(sigma) <= 0.25, low <= lod95 <= high))
        ct, sigma, covered = np.sum(errors, axis=0)
        print(
            f"{wells} wells a level, of 100 labs: one_copy_ct within 0.5 in {ct}, sigma within a "
            f"quarter in {sigma}, lod95 in its interval in {covered}",
            flush=True,
        )


def labs() -> None:
    """An assay predicts the misses on plates that follow it, as a plan does."""
    design = generate(Recipe(family="optimized", n_items=_SAMPLES, pools_per_item=2, n_pools=18))
    default = _missed(design, QpcrAssay(), QpcrAssay(), 0)
    for seed, (name, settings) in enumerate(_LABS.items(), 1):
        truth, data = simulated.lab(seed, settings)
        fitted = fit_assay(LabData(**data)).assay
        missed, predicted = (_missed(design, true, fitted, seed) for true in (truth, fitted))
        unfitted = _missed(design, truth, QpcrAssay(), seed)
        print(
            f"{name}: {missed} missed for {predicted} predicted ({missed / predicted:.2f}); "
            f"with the defaults, {unfitted} for {default} ({unfitted / default:.2f})",
            flush=True,
        )


def _missed(design, truth: QpcrAssay, declared: QpcrAssay, seed: int) -> int:
    """Positives that are called negative, from their pools or from their retest."""
    rng, options, missed = (
        np.random.default_rng(seed),
        DecodeOptions(declared, prevalence=_PREVALENCE),
        0,
    )
    members = np.array([np.isin(np.arange(_SAMPLES), pool) for pool in design.pools()])
    growth = 1 + truth.efficiency
    for _ in range(_PLATES):
        positive = rng.random(_SAMPLES) < _PREVALENCE
        cts = truth.loads.quantiles(rng.random(_SAMPLES), truth.one_copy_ct)
        copies = positive * growth ** (truth.one_copy_ct - cts)
        pooled = members @ copies / members.sum(axis=1) * growth**-truth.pool_offset
        calls = np.array(
            decode(design, simulated.read(rng, truth, pooled, truth.sigma), options).calls
        )
        alone = np.array(simulated.read(rng, truth, copies, truth.sigma)) > 0
        missed += (positive & ((calls == "negative") | ((calls != "positive") & ~alone))).sum()
    return int(missed)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (klymus, standards, labs)}
    for name in sys.argv[1:] or parts:
        parts[name]()
