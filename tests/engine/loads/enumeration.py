"""The posterior over levels of load, by trying every combination. Sums are not put on the grid."""

import itertools

import numpy as np
from scipy import stats


def likelihood(assay, ct, mean_copies, size, step):
    """Of a reading, as the docs state it."""
    gain, sigma = np.log2(1 + assay.efficiency), assay.sigma
    if size == 1:
        sigma = assay.single_sigma or sigma
    else:
        mean_copies = mean_copies / (1 + assay.efficiency) ** assay.pool_offset
    mean = np.maximum(mean_copies, 1e-300)
    any_copy, noise = -np.expm1(-mean), (sigma * gain) ** 2
    spread = np.sqrt(noise + step**2 / 12 + 2.08 * np.minimum(1 / mean, 0.4))
    load = stats.t(4, np.log2(mean / any_copy), spread)
    seen = (1 - assay.dropout) * any_copy
    if not ct or ct >= (assay.cutoff or np.inf):
        return 1 - seen * (
            load.sf((assay.one_copy_ct - assay.cutoff) * gain) if assay.cutoff else 1
        )
    read = (assay.one_copy_ct - ct) * gain
    stray = assay.stray * (stats.norm.pdf(read, 1.5, np.sqrt(2.25 + noise)) + 0.05 / 25)
    return seen * (0.99 * load.pdf(read) + 0.01 / 25) + (1 - seen) * stray


def posteriors(assay, levels, pools, results, priors):
    """Each item's chance of being positive, and its mean Ct if it is."""
    n_items, copies = len(priors), np.append(0.0, levels.copies)
    along = [[-1 if axis == item else 1 for axis in range(n_items)] for item in range(n_items)]
    weights = 1.0
    for shape, prior in zip(along, priors, strict=True):
        weights = weights * np.append(1 - prior, prior * levels.prior).reshape(shape)
    for pool, result in zip(pools, results, strict=True):
        mean = sum(copies.reshape(along[item]) for item in pool) / len(pool)
        for ct in result if isinstance(result, list) else [result] * (result is not None):
            weights = weights * likelihood(assay, ct, mean, len(pool), levels.step)
    others = itertools.combinations(range(n_items), n_items - 1)
    marginals = np.array([weights.sum(axis=axes) for axes in others])[::-1] / weights.sum()
    positive = marginals[:, 1:].sum(axis=1)
    cts = assay.one_copy_ct - np.log2(levels.copies) / np.log2(1 + assay.efficiency)
    return positive, marginals[:, 1:] @ cts / np.maximum(positive, 1e-300)
