"""All that is known of each instrument's export."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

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
    signatures: tuple[str, ...] = ()  # an export has every heading of one of these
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


_CT = "ct|cq|cp|crt"
_BLANK = frozenset({""})
_NEGATIVE, _CAUTION = Verdict.NEGATIVE, Verdict.CAUTION

# fmt: off
LIST = Instrument("column", "a list")
TABLE = Instrument("table", "a table")
GRID = Instrument("grid", "a plate grid")
CFX = Instrument(
    "cfx", "a Bio-Rad CFX export", (f"well fluor content {_CT}|thresholdcyclect",),
    writes_ct=True, silent=frozenset({"", "nan", "n/a"}))

# The first that fits is taken.
EXPORTS = (
    CFX,
    Instrument(
        "lightcycler", "a LightCycler 480 export",
        ("pos cp include|color", "position crossingpoint"),
        writes_ct=True, silent=_BLANK, calls_overrule=True, default_name=r"Sample \d+",
        columns={"ignore": "calcconcuncertain"}, marks={"cpuncertain": _CAUTION},
        phrases={
            **dict.fromkeys(["latecpcall", "earlycpcall", "extrapolatedcall"], _CAUTION),
            **dict.fromkeys(["extrapolatedconcentration", "cpsnormal"], Verdict.FINE),
            "pdcnegative": _NEGATIVE, "pdcpositive": Verdict.POSITIVE,
            "pdcuncertain": Verdict.INCONCLUSIVE}),
    Instrument(
        "lightcycler", "a LightCycler 96 export", ("position cq genename|color|dye",),
        writes_ct=True, calls_overrule=True, default_name=r"Sample \d+",
        columns={"ignore": "replicategroup"}),
    Instrument(
        "table", "a 7900HT study", ("pos flag detector ct",),
        marks={"naw": _NEGATIVE}, phrases={"flagged": _CAUTION}),
    Instrument(
        "quantstudio", "a QuantStudio export", (f"wellposition {_CT}", f"well task {_CT}"),
        writes_ct=True, counts_wells=True,
        marks={
            # Ordinary negatives carry these.
            **dict.fromkeys(
                ["noamp", "expfail", "tholdfail", "cqconf", "ampscore", "drnmin"], _NEGATIVE),
            **dict.fromkeys(
                ["highsd", "outlierrg", "noise", "spike", "mtp", "prflow", "prfdrop", "ampnc"],
                _CAUTION),
            **dict.fromkeys(
                ["badrox", "nosignal", "offscale", "blfail", "ctfail"], Verdict.FAILED)}),
    Instrument(
        "quantstudio", "a QuantStudio presence/absence export", ("well wellposition call",),
        counts_wells=True),
    Instrument(
        "table", "a Prism 7700 export", ("well reporter baselinestddev ct",),
        counts_wells=True, columns={"ignore": "ipc"}),
    Instrument(
        "rotorgene", "a Rotor-Gene export",
        ("no|id name ct ctcomment|repct|givenconc.*|calcconc.*", "no name ct colou?r"),
        writes_ct=True, silent=_BLANK,
        phrases={
            "negntc": _NEGATIVE,  # under the threshold that is set by the NTC
            "negreff": _CAUTION,  # it rose, but too slowly
            "multict": Verdict.INCONCLUSIVE}),  # it crossed the threshold more than once
    Instrument(
        "mic", "a Mic export", ("well cq efficiency r2|efficiencyr2|rsquared|result",),
        writes_ct=True, silent=frozenset({"", -1.0}), beside_silent="excluded",
        sheet_for_each_target=True),
    Instrument(
        "ariamx", "an AriaMx export", ("well welltype dye|target",),
        writes_ct=True, placeholder="---"),
    Instrument("cobas", "a cobas export", ("sampleid overallresult target1|flags",)),
    Instrument(
        "table", "an iQ5 or MyiQ export", ("well fluor identifier thresholdcyclect",),
        silent=frozenset({"n/a"}), columns={"name": "identifier"}),
    Instrument(
        "table", "a qTOWER export", ("well goi ctgoi",), columns={"ignore": "rq.*|norm.*|dct.*"},
        target_beside={"ctgoi": "goi", "ctrefgene": "referencegene"}),
    Instrument(
        "table", "a realplex export", ("pos name ct.+ target.+",),
        target_beside={"ct(.+)": r"target\1"}),
    Instrument(
        "table", "a Biomark export", ("id name type value quality call",),
        silent=frozenset({999.0}), beside_silent="fail",
        columns={"ct": "value", "well": "id", "target": "name"}),
    Instrument(
        "table", "an OpenArray export", ("throughholect sampleinfosampleid",),
        silent=frozenset({40.0}),
        columns={"ct": "throughholect", "name": "sampleinfosampleid", "target": "assayassayname"}),
    Instrument(
        "table", "an m2000 log", ("sampleid icresponse instrumentresponse",),
        silent=frozenset({-1.0}), columns={"ct": "instrumentresponse", "well": "location"}),
    Instrument(
        "table", "an Esco Spectrum export", ("number group samplename calculatedconcentration ct",),
        silent=_BLANK, columns={"well": "number"}),
)

RDML = Instrument("rdml", "an RDML file", writes_ct=True, silent=frozenset({-1.0, "nan"}))
# By what the file says of its publisher, instrument and software.
RDML_MAKERS = {
    "biorad": replace(RDML, title="a Bio-Rad RDML file", silent=RDML.silent | _BLANK),
    "roche|lightcycler": replace(
        RDML, title="a LightCycler RDML file", silent=RDML.silent | {100.0}, calls_overrule=True),
}
# fmt: on


def recognise(headings: Iterable[str]) -> Instrument:
    keys = "\n".join(map(key, headings))
    for instrument in EXPORTS:
        for signature in instrument.signatures:
            if all(re.search(f"(?m)^(?:{needed})$", keys) for needed in signature.split()):
                return instrument
    return TABLE


def rdml_by(maker: str) -> Instrument:
    return next((each for name, each in RDML_MAKERS.items() if re.search(name, key(maker))), RDML)
