"""The tables of assays and decoders as a JavaScript module. The page builds its forms from it."""

import json
from functools import cache
from typing import Any

from pydantic.fields import FieldInfo

from app.engine.assays import ASSAYS
from app.engine.decoders import DECODERS
from app.files.parameters.flat import default_of, own_fields, shown

# The API's descriptions are for programmers. These say the same to a lab, and help it to choose.
_TITLES = {"qpcr": "qPCR: Ct values (recommended)", "ct": "qPCR: only a Ct cut-off"}
_ADVICE = {
    "count": "Each result is the exact number of positive samples in the pool. For qPCR, choose "
    f"“{_TITLES['qpcr']}”.",
    "gaussian_count": "Each result is the number of positive samples in the pool, give or take.",
    "confusion": "Each result is a grade, and you know how often each count gives each grade.",
    "binary": "Each result is only positive or negative, as from an antigen test.",
    "ct": "A pool counts only as positive or negative. Choose this if your Cts do not follow the "
    f"amount of target. Otherwise “{_TITLES['qpcr']}” needs fewer retests.",
    "qpcr": "Choose this for qPCR. It uses how early each pool amplified, and allows for dilution.",
}
_HINTS = {
    "loads": "The Cts that your positive samples give when they are tested alone.",
    "single_sigma": "How far a sample's own Ct differs from what its pools imply, as an SD in "
    "cycles. If it is blank, the spread of replicates is used.",
    "sensitivity": "The probability that a pool with a positive sample tests positive.",
    "specificity": "The probability that a pool with no positive sample tests negative.",
}


@cache
def tables_module() -> bytes:
    assays = {
        kind: {
            "title": _TITLES.get(kind, assay.title),
            "advice": _ADVICE.get(kind, ""),
            "outcomes": assay.outcomes_are,
            "cell": assay.cell,
            "exact": assay.evidence == "count",
            "fields": [_described(name, field) for name, field in own_fields(assay).items()],
        }
        for kind, assay in ASSAYS.items()
    }
    decoders = {
        name: (decoder.__doc__ or "").replace("`", "") for name, decoder in DECODERS.items()
    }
    return (
        f"export const ASSAYS = {json.dumps(assays)};\n"
        f"export const DECODERS = {json.dumps(decoders)};\n"
    ).encode()


def _described(name: str, field: FieldInfo) -> dict[str, Any]:
    hint = (field.description or "").replace("`", "")
    return shown(name, field)._asdict() | {
        "name": name,
        "hint": _HINTS.get(name, hint),
        "required": field.is_required(),
        "default": default_of(field),
    }
