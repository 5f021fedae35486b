"""Simulated labs: the standards, pairs and past positives that a true assay would give."""

import numpy as np

from app.engine.assays import QpcrAssay

LEVELS = (1, 3, 10, 30, 100, 1000, 10_000, 100_000)


def read(rng, assay, mean_copies, sigma):
    """Written apart from the engine's own simulation, as a check on it."""
    copies = rng.poisson(mean_copies) * (rng.random(len(mean_copies)) >= assay.dropout)
    copies = copies + (rng.random(len(copies)) < assay.stray) * 2 ** rng.normal(
        1.5, 1.5, len(copies)
    )
    doublings = np.log2(np.where(copies > 0, copies, 1))
    cts = assay.one_copy_ct - doublings / np.log2(1 + assay.efficiency)
    return np.where(copies > 0, rng.normal(cts, sigma), 0).round(2).tolist()


def standards(rng, assay, wells=24, share=0.3, levels=LEVELS):
    """`share` of the nominal copies can amplify."""
    copies = np.repeat([0, *levels], wells)
    cts = read(rng, assay, share * copies, assay.sigma)
    return [{"copies": c, "ct": ct} for c, ct in zip(copies.tolist(), cts, strict=True)]


def _samples(rng, assay, count):
    cts = assay.loads.quantiles(rng.random(count), assay.one_copy_ct)
    copies = (1 + assay.efficiency) ** (assay.one_copy_ct - cts)
    return copies, read(rng, assay, copies, assay.single_sigma or assay.sigma)


def pairs(rng, assay, samples=40, sizes=(5, 10, 20)):
    copies, singles = _samples(rng, assay, samples)
    copies = copies * (1 + assay.efficiency) ** -assay.pool_offset
    return [
        {"sample": f"S{at}", "pool_size": size, "single_ct": singles[at], "pool_ct": ct}
        for size in sizes
        for at, ct in enumerate(read(rng, assay, copies / size, assay.sigma))
    ]


def positives(rng, assay, count=500):
    return [ct for ct in _samples(rng, assay, count)[1] if ct]


def lab(seed, truth):
    rng, assay = np.random.default_rng(seed), QpcrAssay(**truth)
    parts = {part.__name__: part(rng, assay) for part in (standards, pairs, positives)}
    return assay, parts


def write_files(parts, folder):
    paths = {name: folder / f"{name}.csv" for name in parts}
    for name, rows in parts.items():
        rows = [row if isinstance(row, dict) else {"ct": row} for row in rows]
        lines = [rows[0], *(row.values() for row in rows)]
        paths[name].write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return paths
