"""The requests that /docs offers. Each works as it stands."""

from typing import Any

from app.engine.design import Design

_POOLS = [[0, 1, 5, 7], [0, 3, 4, 5], [1, 2, 3, 6], [2, 4, 6, 7]]
_LABELLED = {"P1": ["S1", "S2", "S3"], "P2": ["S1", "S4"], "P3": ["S2", "S4"], "P4": ["S3", "S5"]}
_RECIPE = {"family": "regular", "n_items": 256, "pools_per_item": 3, "pool_size": 6}

# Built in, so that the routes that take an id can be tried on an empty service.
DESIGN_ID, DESIGN = "example", Design.from_pools(_POOLS)


def _named(**examples: tuple[str, dict[str, Any]]) -> dict[str, Any]:
    return {key: {"summary": text, "value": value} for key, (text, value) in examples.items()}


DESIGNS = _named(
    indexes=("Pools as lists of sample indexes", {"pools": _POOLS, "name": "Eight samples"}),
    labels=("Pools and samples by label", {"pools": _LABELLED}),
    matrix=("A matrix, one row per pool", {"matrix": [[1, 1, 0], [0, 1, 1]]}),
    generate=("Generated from a seed", {"generate": _RECIPE}),
)
DECODES = _named(
    counts=(
        "Exact counts",
        {"design": {"pools": _POOLS}, "outcomes": [1, 0, 1, 0], "prevalence": 0.1},
    ),
    ct=(
        "qPCR results by label",
        {
            "design": {"pools": _LABELLED},
            "outcomes": {"P1": 28.4, "P2": "Undetermined", "P3": 27.9, "P4": "Undetermined"},
            "assay": {"kind": "qpcr", "one_copy_ct": 38},
            "prevalence": 0.05,
        },
    ),
)
BATCHES = _named(
    counts=(
        "Two plates of one design",
        {"design": {"pools": _POOLS}, "plates": [[1, 0, 1, 0], [0, 0, 0, 0]], "prevalence": 0.1},
    )
)
SWEEPS = _named(
    small=(
        "Peeling beside belief propagation",
        {
            "designs": [{"generate": _RECIPE}],
            "prevalences": [0.1, 0.15, 0.2, 0.25, 0.3],
            "decoders": ["peeling", "bp"],
            "max_trials": 2000,
        },
    )
)
PLANS = _named(
    qpcr=(
        "qPCR, with retests: 24 samples at 10%, pooled by hand",
        {
            "n_items": 24,
            "prevalence": 0.1,
            "assay": {"kind": "qpcr"},
            "rounds": 2,
            "by_hand": True,
        },
    ),
    counts=(
        "96 samples at 2%",
        {
            "n_items": 96,
            "prevalence": 0.02,
            "max_pool_size": 32,
            "max_pools_per_item": 4,
            "assay": {"kind": "count"},
            "max_failure_rate": 0.05,
        },
    ),
)

# A protocol and a run go by this id too. They are the first of each of these examples.
PROTOCOL_ID = RUN_ID = DESIGN_ID
PROTOCOLS = _named(
    qpcr=(
        "Two targets, with controls",
        {
            "name": "Example",
            "design": {"id": DESIGN_ID},
            "targets": {
                "FluA": {"assay": {"kind": "ct", "cutoff": 38}, "prevalence": 0.05},
                "RSV": {"assay": {"kind": "ct", "cutoff": 38}, "prevalence": 0.05},
            },
            "internal_control": {"target": "IC", "max_ct": 35},
            "confirm_positives": True,
            "controls": [
                {"name": "NEG", "well": "H11", "expect": "negative"},
                {"name": "POS", "well": "H12", "expect": "positive"},
            ],
        },
    )
)
_TUBES = {f"A{column}": f"S{column}" for column in (1, 2, 3, 5, 6, 7, 8)}
RUNS = _named(gap=("Seven tubes and a gap", {"protocol": PROTOCOL_ID, "samples": _TUBES}))
RACK = "Position,Barcode\n" + "".join(f"{at},{tube}\n" for at, tube in _TUBES.items())
RESULTS = _named(
    typed=(
        "Every target of every pool and control",
        {
            "outcomes": {
                "FluA": {"P1": 27.3, "P2": 0, "P3": 27.6, "P4": 0, "NEG": 0, "POS": 24.0},
                "RSV": {"P1": 0, "P2": 0, "P3": 0, "P4": 0, "NEG": 0, "POS": 25.2},
                "IC": {"P1": 28.1, "P2": 27.9, "P3": 28.4, "P4": 28.0},
            }
        },
    )
)
RESULTS_FILE = (
    "pool,FluA,RSV,IC\nP1,27.3,0,28.1\nP2,0,0,27.9\nP3,27.6,0,28.4\nP4,0,0,28.0\n"
    "NEG,0,0,0\nPOS,24.0,25.2,27.7\n"
)
RETESTS = _named(typed=("One sample", {"outcomes": {"FluA": {"S2": 25.4}, "IC": {"S2": 27.5}}}))
RETESTS_FILE = "sample,FluA,IC\nS2,25.4,27.5\n"
