"""Invented files in the shapes that instruments and tools write. Pools 2 and 5 are positive."""

from pathlib import Path

import pytest

from app.engine.assays import BinaryAssay
from tests.files.kit import CT, SIX, results_file

BINARY = BinaryAssay()
# The assay, the options, the pools with no result, and whether a plate control failed.
EXPORTS = {
    "abbott-m2000-log.txt": (CT, {}, [3], False),
    "abbott-m2000.txt": (CT, {"column": "TARGET CYCLE NUMBER", "negative": "-1"}, [1], False),
    "abi-7500-sds.csv": (CT, {}, [6], False),
    "ariamx-final-call.txt": (CT, {"target": "N1"}, [], False),
    "bd-max.csv": (BINARY, {}, [1, 6], False),
    "biomark.csv": (CT, {}, [], False),
    "cfx-end-point.csv": (BINARY, {"column": "Call", "blank": "negative"}, [], False),
    "chai.csv": (CT, {"target": "1", "internal_control": "2", "blank": "negative"}, [3], False),
    "cobas-4800.csv": (BINARY, {}, [6], False),
    "cobas-6800.csv": (BINARY, {}, [3], False),
    "cobas-presumptive.csv": (BINARY, {}, [], True),
    "delvotest.csv": (BINARY, {"match": "well", "no_result": "UND"}, [4], False),
    "eco.txt": (CT, {"blank": "negative"}, [6], True),
    "esco-spectrum.csv": (CT, {}, [], False),
    "fastfinder.csv": (CT, {"target": "N1"}, [3], False),
    "genexpert-analytes.csv": (CT, {"target": "N2"}, [1, 6], False),
    "genexpert.csv": (BINARY, {}, [3, 4], False),
    "iq5.csv": (CT, {}, [], False),
    "lightcycler-480-status.txt": (CT, {}, [1, 3], False),
    "lightcycler-96-failure.txt": (CT, {}, [4], False),
    "lims-german.csv": (BINARY, {}, [4], False),
    "linregpcr.tsv": (CT, {"negative": "-1"}, [6], False),
    "mic-worksheets.csv": (CT, {"target": "FluA"}, [], True),
    "molecular-detection.csv": (BINARY, {"no_result": "Inspect"}, [6], True),
    "mx3005p.txt": (CT, {}, [], True),
    "myiq.csv": (CT, {}, [], False),
    "openarray.csv": (CT, {"target": "N1"}, [4], False),
    "opticon.txt": (CT, {}, [], True),
    "pandas-pivot.csv": (CT, {"target": "N1", "blank": "negative"}, [4], False),
    "panther.txt": (BINARY, {}, [1], False),
    "plater-blocks.csv": (CT, {}, [4], False),
    "prism-7700.txt": (CT, {}, [], False),
    "qtower.csv": (CT, {}, [], True),
    "quantasoft.csv": (BINARY, {}, [3], False),
    "quantstudio-presence-absence.csv": (CT, {"target": "N gene"}, [6], False),
    "quantstudio-qc-flags.txt": (CT, {}, [4], False),
    "r-write-table.txt": (CT, {}, [3], False),
    "rdes.tsv": (CT, {"negative": "-1"}, [], False),
    "realplex-two-targets.csv": (CT, {"target": "N1"}, [6], False),
    "realplex.csv": (CT, {}, [], False),
    "rotor-gene-assay-manager.csv": (CT, {"target": "CMV"}, [4], False),
    "rotor-gene.csv": (CT, {"target": "Green", "internal_control": "Yellow"}, [4], False),
    "sds-7900-study.txt": (CT, {}, [3], False),
    "sds-7900.txt": (CT, {}, [1], False),
    "seegene-viewer.csv": (CT, {"target": "E gene", "negative": "N/A"}, [3], False),
    "taqpath.csv": (BINARY, {}, [4], False),
}  # fmt: skip


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_with_its_flags_and_controls(name):
    assay, options, void, failed = EXPORTS[name]
    found = results_file(
        (Path(__file__).parent / "exports" / name).read_bytes(), SIX, assay, **options
    )
    wanted = [0, 27.41, 0, 0, 28.06, 0] if assay is CT else [0, 1, 0, 0, 1, 0]
    assert found.reading.outcomes == [None if p in void else v for p, v in enumerate(wanted, 1)]
    assert bool(found.reading.failed_controls) == failed
    assert all(any(f"'P{pool}'" in warning for warning in found.warnings) for pool in void)
