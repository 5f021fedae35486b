"""What can be known of an instrument's files. The entries are in `instruments.toml`."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from app.files.cells.headings import key
from app.files.results.wording.flags import Verdict

ResultsLayout = Literal[
    "column", "table", "grid", "quantstudio", "cfx", "lightcycler",
    "rotorgene", "mic", "ariamx", "cobas", "rdml",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Instrument:
    """Headings and flags are written as `key` gives them. Most texts here are patterns."""

    layout: ResultsLayout
    title: str
    signatures: Sequence[str] = ()  # an export has every heading of one of these
    maker: str = ""  # in what an RDML file says of its publisher, instrument and software
    writes_ct: bool = False  # and nothing else that could be decoded
    # How it writes no amplification, where that would otherwise be no result.
    silent: frozenset[str | float] = frozenset()
    beside_silent: str = ""  # what it writes beside each such well, and is no fault there
    calls_overrule: bool = False  # a well that it calls negative is so, even if it has a Ct
    counts_wells: bool = False  # from 1, along the rows
    sheet_for_each_target: bool = False
    default_name: str | None = None  # what it calls a well that nobody named
    placeholder: str | None = None  # what it writes in place of a blank
    # Its own headings for the `ct`, `name`, `well` and `target`, and those to `ignore`.
    columns: Mapping[str, str] = field(default_factory=dict)
    # For a column of Cts, the column that says which target each is of.
    target_beside: Mapping[str, str] = field(default_factory=dict)
    # Columns of yes and no, with what a yes means.
    marks: Mapping[str, Verdict] = field(default_factory=dict)
    # Parts of its remarks, with what they mean.
    phrases: Mapping[str, Verdict] = field(default_factory=dict)


def _instrument(entry: dict[str, Any]) -> Instrument:
    for name in ("marks", "phrases"):
        lists = entry.get(name, {}).items()
        entry[name] = {text: Verdict[verdict.upper()] for verdict, texts in lists for text in texts}
    return Instrument(**{"layout": "table", **entry, "silent": frozenset(entry.get("silent", ()))})


_ENTRIES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_KNOWN = {name: _instrument(entry) for name, entry in _ENTRIES.items()}
EXPORTS, CFX, RDML = tuple(_KNOWN.values()), _KNOWN["cfx"], _KNOWN["rdml"]
LIST = Instrument("column", "a list")
TABLE = Instrument("table", "a table")
GRID = Instrument("grid", "a plate grid")


def recognise(headings: Iterable[str]) -> Instrument:
    keys = "\n".join(map(key, headings))
    for instrument in EXPORTS:
        for signature in instrument.signatures:
            if all(re.search(f"(?m)^(?:{needed})$", keys) for needed in signature.split()):
                return instrument
    return TABLE


def rdml_by(maker: str) -> Instrument:
    return next(
        (each for each in EXPORTS if each.maker and re.search(each.maker, key(maker))), RDML
    )
