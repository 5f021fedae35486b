"""Writes the simulated day in this folder. Usage: python examples/day/simulate.py [FOLDER]

Each round's tests depend on the results before it, so this works a run as the service would.
"""

import json
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from app.engine.families import generate
from app.engine.recipe import Recipe
from app.files.cells.wells import PlateSize
from app.files.tables.spreadsheet import write_csv
from app.lab.calling import conclude
from app.lab.describe import describe
from app.lab.intake.rack import place_tubes
from app.lab.intake.results import take_results
from app.lab.intake.retests import take_retests
from app.lab.intake.typed import Typed
from app.lab.protocol import Protocol
from app.lab.record import Event, Evidence, Setup, Stamp, UploadRecord
from app.lab.rules import Rules
from app.lab.run import Run

RECIPE = {"family": "regular", "n_items": 96, "pools_per_item": 2, "n_pools": 18}
GAPS = ("B4", "E9", "E10")
# By target, the Ct that each positive would give alone.
POSITIVES = {"FluA": {"FR1035": 24.0, "FR1083": 28.5}, "FluB": {}, "RSV": {"FR1060": 35.0}}
WEAK = "FR1060"  # the first of its pools misses it
INHIBITOR = "FR1071"  # nothing amplifies in its pools, until it is extracted again for round 2
RULES = {
    "name": "Respiratory (simulated)",
    "targets": {target: {"assay": {"kind": "qpcr"}, "prevalence": 0.02} for target in POSITIVES},
    "rounds": 3,
    "confirm_positives": True,
    "clearing": "negative_test",
    "internal_control": {"target": "IC", "max_ct": 35},
    "controls": [
        {"name": "NEG", "well": "H11", "expect": "negative"},
        {"name": "POS", "well": "H12", "expect": "positive"},
    ],
}
CODE = "K7Q2"
HEAD = [["Simulated run: no real samples"], ["Well", "Sample Name", "Target Name", "Ct"]]
WELLS = [str(PlateSize.WELLS_96.well(position, "rows")) for position in range(96)]
RACK = {at: f"FR{1001 + item}" for item, at in enumerate(WELLS) if at not in GAPS}

Loads = dict[str, float]  # by target. A load is 2 to the minus its Ct


def loads_of(samples: list[str], missed: str | None = None) -> Loads:
    """A pool has the mean of its samples' loads."""
    found = {
        target: sum(2.0**-ct for sample, ct in cts.items() if sample in {*samples} - {missed})
        for target, cts in POSITIVES.items()
    }
    return {target: load / len(samples) for target, load in found.items()} | {"IC": 2.0**-28}


def wells_of(run: Run) -> list[tuple[str, str, Loads]]:
    """The awaited round: each test's well, its name without the run's code, and its loads."""
    view, wells = describe(run), []
    if view.round == 1:
        missing = next(pool for pool in view.pools if WEAK in pool.samples)
        for pool in view.pools:
            loads = loads_of(pool.samples, WEAK if pool is missing else None)
            held = dict.fromkeys(loads, 0.0) if INHIBITOR in pool.samples else loads
            wells.append((pool.well, pool.pool, held))
    for test in view.next_tests:
        wells.append((test.well, test.name.removeprefix(f"{CODE}-"), loads_of(test.samples)))
    blank, spiked = (dict.fromkeys(POSITIVES, load) | {"IC": 2.0**-28} for load in (0, 2.0**-24))
    return [*wells, ("H11", "NEG", blank), ("H12", "POS", spiked)]


def event_of(evidence: Evidence) -> Event:
    nobody = {"operator": None, "note": None, "key": None}
    stamp = Stamp(at=datetime.now(UTC), version="", engine_version=0, **nobody)
    return Event(**dict(evidence), stamp=stamp, upload=UploadRecord(sha256="", bytes=0, typed=True))


def exports() -> dict[str, list[list[str]]]:
    random = np.random.default_rng(0)
    protocol = Protocol.of(Rules.model_validate(RULES), generate(Recipe(**RECIPE)))
    setup = Setup(code=CODE, name=None, metadata={}, tubes=place_tubes(protocol, RACK))
    run = Run("simulated", protocol, setup, (event_of(Evidence(event="created")),))
    tables: dict[str, list[list[str]]] = {}
    while run.status.startswith("awaiting"):
        rows, outcomes = [*HEAD], {}
        for well, name, loads in wells_of(run):
            for target, load in loads.items():
                ct = round(random.normal(-np.log2(load), 0.3), 2) if load else 0.0
                outcomes.setdefault(target, {})[name] = ct
                rows.append([well, name, target, f"{ct:.2f}" if ct else "Undetermined"])
        take = take_retests if tables else take_results
        run = conclude(run, event_of(take(run, Typed(protocol.rules, outcomes))))
        tables[f"round{len(tables) + 1}.csv"] = rows
    return tables


def simulate(folder: Path) -> None:
    truth = [[sample, target] for target, cts in POSITIVES.items() for sample in cts]
    tables = exports() | {
        "rack.csv": [["Position", "Barcode"], *([at, RACK.get(at, "NO TUBE")] for at in WELLS)],
        "truth.csv": [["sample", "is"], *truth, [INHIBITOR, "inhibitory"]],
    }
    for name, table in tables.items():
        (folder / name).write_bytes(write_csv(table).replace(b"\r", b""))
    protocol = RULES | {"design": {"generate": RECIPE}}
    (folder / "protocol.json").write_text(json.dumps(protocol, indent=2) + "\n")


if __name__ == "__main__":
    simulate(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
