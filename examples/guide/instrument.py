"""A simulated qPCR instrument, for the guide. No real samples are behind its numbers.

python instrument.py standards     writes a dilution series
python instrument.py RUN_URL       writes the export of the round that the run waits for
"""

import csv
import sys

import httpx
import numpy as np

ONE_COPY_CT, SIGMA, INTERNAL_CONTROL_CT = 38.5, 0.3, 28.0
POSITIVES = {"FR007": 24.0, "FR018": 31.5}  # the Ct that each would give alone
LEVELS = {100_000: 6, 10_000: 6, 1000: 6, 30: 20, 10: 20, 3: 20, 1: 20, 0: 8}  # copies: wells

random = np.random.default_rng(0)


def ct_of(mean_copies):
    copies = random.poisson(mean_copies)
    return (
        f"{random.normal(ONE_COPY_CT - np.log2(copies), SIGMA):.2f}" if copies else "Undetermined"
    )


def copies_at(ct):
    return 2 ** (ONE_COPY_CT - ct)


def standards():
    yield "Copies", "Ct"
    for copies, wells in LEVELS.items():
        yield from ((copies, ct_of(copies)) for _ in range(wells))


def export(run):
    wells = [
        (test["well"], test["name"], [POSITIVES.get(name, np.inf) for name in test["samples"]])
        for test in run["next_tests"] or run["pools"]
    ]
    wells += [("H11", "NTC", [np.inf]), ("H12", "PC", [25.0])]
    yield "Well", "Sample Name", "Target Name", "Ct"
    for well, name, cts in wells:
        yield well, name, "FluA", ct_of(np.mean([copies_at(ct) for ct in cts]))
        yield well, name, "IC", ct_of(copies_at(INTERNAL_CONTROL_CT))


if __name__ == "__main__":
    (source,) = sys.argv[1:]
    rows = standards() if source == "standards" else export(httpx.get(source).json())
    csv.writer(sys.stdout).writerows(rows)
