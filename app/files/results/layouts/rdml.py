"""RDML, the open format for qPCR runs: XML, most often in a zip."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from typing import IO
from xml.parsers import expat

from app.errors import quote
from app.files.cells.problems import invalid
from app.files.cells.wells import Well
from app.files.results.instruments import RDML, Instrument, rdml_by
from app.files.results.layouts.recast import Recast, recast
from app.files.results.wording.values import number_in
from app.limits import Limits

_MAIN = "rdml_data.xml"
_ROOT = re.compile(rb"<(?:\w+:)?rdml[\s>]")
_CALLS = "calculated_data.xml"  # a LightCycler 96's
_HEADINGS = ("Run", "Well", "Sample", "Description", "Type", "Target", "Dye", "Cq")
_REMARKS = {"excl": "Excluded", "note": "Note", "call": "Call"}
_GENERATED = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")  # the id of what has no name
_TYPES = {"pos": "positive control", "ntp": "NTC", "opt": "calibrator"}
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_CHUNK = 2**16
# Expat scans a tag again with each chunk, and keeps a record of each open one.
_LONGEST_TAG = 2**20
_DEEPEST = 32
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)


def read_rdml(data: bytes, limits: Limits) -> tuple[Recast, Instrument] | None:
    """A row for each target of each reaction. None if the file is not RDML."""
    reader = _Reader(limits)
    if not data.startswith((b"PK\x03\x04", b"PK\x07\x08")):  # CFX marks its zip as a split one
        is_xml = data[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
        is_rdml = is_xml and _ROOT.search(data, 0, 4096)
        return _parse(io.BytesIO(data), reader).table() if is_rdml else None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
            if (entry := _main_entry(entries)) is None:
                return None
            size = sum(each.file_size for each in entries)
            limits.check("max_workbook_bytes", size, "bytes in the unzipped RDML file")
            # Other methods unpack a whole block at once, whatever size it claims.
            calls = [each for each in entries if each.filename.endswith(_CALLS)][:1]
            if any(each.compress_type not in _METHODS for each in (entry, *calls)):
                raise invalid("the RDML file is packed by a method other than deflate")
            with archive.open(entry) as stream:
                if not _ROOT.search(stream.read(4096)) and not entry.filename.endswith(_MAIN):
                    return None
            for each in (entry, *calls):
                with archive.open(each) as stream:
                    _parse(stream, reader)
            return reader.table()
    except _DAMAGED:
        if _MAIN.encode() in data:
            raise invalid(
                "the RDML file is cut short, damaged or protected by a password"
            ) from None
        return None


def _main_entry(entries: list[zipfile.ZipInfo]) -> zipfile.ZipInfo | None:
    """Some instruments name it for the run."""
    named = [entry for entry in entries if entry.filename.endswith(_MAIN)]
    xml = [entry for entry in entries if entry.filename.endswith(".xml")]
    return named[0] if named else xml[0] if len(xml) == 1 else None


def _parse(stream: IO[bytes], reader: "_Reader") -> "_Reader":
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    fed = 0
    try:
        while chunk := stream.read(_CHUNK):
            parser.Parse(chunk, False)
            fed += len(chunk)
            if fed - parser.CurrentByteIndex > _LONGEST_TAG:
                raise invalid(f"line {parser.CurrentLineNumber} of the RDML has an overlong tag")
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise invalid(f"the RDML is not valid XML: {quote(str(error))}") from None
    return reader


def _refuse_doctype(*_: object) -> None:
    raise invalid("the RDML has a DOCTYPE, which the format does not use. Export the file again")


class _Reader:
    """Keeps the few texts that matter, by their path. Curves, which are most of a file, pass by."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._elements = limits, 0
        self._path: list[str] = []
        self._text = ""
        self._ids: dict[str, str] = {}  # of the latest element at each path
        self._facts: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        self._data: dict[str, str] = {}
        self._shape: dict[str, str] = {}
        self._results: list[dict[str, str]] = []
        self._calls: dict[tuple[str, str], str] = {}  # by reaction and target
        self._maker = self._cycles = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._elements += 1
        self._limits.check("max_file_cells", self._elements, "elements in the RDML file")
        self._path.append(tag.rpartition(":")[2][:50])
        if len(self._path) > _DEEPEST:
            raise invalid("the RDML is nested too deeply")
        self._text, name = "", attributes.get("id", "")[:200]
        match self._path[1:]:
            case ["sample" | "target" | "experiment" as kind]:
                self._ids[kind] = name
            case ["target", "dyeId"]:
                self._facts["target", self._ids["target"]]["dyeId"] = name
            case ["sample", "type"]:
                self._ids["typed"] = attributes.get("targetId", "")[:200]
            case ["experiment", "run"]:
                self._ids["run"], self._shape = name, {}
            case [*_, "react", "factGraph"]:
                self._ids["called"] = attributes.get("targetId", "")[:200]
            case [*_, "react"]:
                self._ids["react"], self._ids["held"] = name, ""
            case ["experiment", "run", "react", "sample"]:
                self._ids["held"] = name
            case ["experiment", "run", "react", "data"]:
                self._data = {k: self._ids[k] for k in ("experiment", "run", "react", "held")}
                self._data["well"] = _well(self._ids["react"], self._shape)
                self._results.append(self._data)
                self._limits.check("max_pools", len(self._results), "results in the file")
            case ["experiment", "run", "react", "data", "tar"]:
                self._data["tar"] = name

    def text(self, text: str) -> None:
        self._text = (self._text + text[:500])[:500]

    def end(self, tag: str) -> None:
        text = self._text.strip()
        match self._path[1:]:
            case ["sample", "type"]:
                self._facts["sample", self._ids["sample"]][f"type {self._ids['typed']}"] = text
            case ["sample" | "target" as kind, "description" | "dyeId" as fact] if text:
                self._facts[kind, self._ids[kind]][fact] = text
            case ["experiment", "run", "pcrFormat", "rows" | "columns" as side]:
                self._shape[side] = text
            case ["experiment", "run", "react", "data", "cq" | "note" as fact]:
                self._data[fact] = text
            case ["experiment", "run", "react", "data", "excl"]:
                self._data["excl"] = text or "true"
            case [
                "experiment",
                "run",
                "react",
                "data",
                "adp" | "mdp" as curve,
                "cyc" | "tmp" as at,
            ]:
                self._data[f"{curve} {at}"] = text  # the last point's
            case [*_, "react", "factGraph", "call"]:
                self._calls[self._ids["react"], self._ids["called"]] = text
            case ["thermalCyclingConditions", "step", "loop", "repeat"]:
                self._cycles = text
            case [_, "publisher"] | [_, _, "instrument"] | [_, _, "dataCollectionSoftware", "name"]:
                self._maker = f"{text[:60]} {self._maker}"[:200]
        self._path.pop()

    def table(self) -> tuple[Recast, Instrument]:
        several = len({data["experiment"] for data in self._results}) > 1
        lines, places = [[*_HEADINGS, *_REMARKS.values()]], ["the RDML file"]
        for data in self._results:
            sample, target = self._facts["sample", data["held"]], data.get("tar", "")
            kind = sample.get(f"type {target}") or sample.get("type ", "")
            described, dye = (
                sample.get("description", ""),
                self._facts["target", target].get("dyeId", ""),
            )
            is_unused = kind == "ntp" and not described and _GENERATED.fullmatch(data["held"])
            if is_unused or ("mdp tmp" in data and data.keys().isdisjoint({"cq", "adp cyc"})):
                continue
            data["call"] = self._calls.get((data["react"], target), "")
            # CFX has a run for each dye, and a LightCycler 96 calls a target `FAM@FluA`.
            run, target = data["run"].removesuffix(f"_{dye}"), target.removeprefix(f"{dye}@")
            who = [f"{data['experiment']} {run}" if several else run, data["well"], data["held"]]
            what = [
                _TYPES.get(kind, kind),
                "" if dye and _GENERATED.fullmatch(target) else target,
                dye,
            ]
            remarks = [data.get(fact, "") for fact in _REMARKS]
            lines.append([*who, described, *what, self._cq(data), *remarks])
            places.append(f"reaction {quote(data['react'])}")
        if len(lines) == 1:
            raise invalid("the RDML file holds no reactions with results")
        return recast(lines, lambda row, _: places[row]), rdml_by(self._maker)

    def _cq(self, data: dict[str, str]) -> str:
        """A flat curve may be given the last cycle. With no curve, a missing Cq is no negative."""
        cq, maker = data.get("cq", ""), rdml_by(self._maker)
        if not cq and "adp cyc" not in data and "" in maker.silent:
            return "missing"
        # Some makers count the repeats of the first cycle, and others all the cycles.
        last = number_in(data.get("adp cyc") or (self._cycles if maker is RDML else ""))
        return "Undetermined" if last and number_in(cq) == last else cq


def _well(reaction: str, shape: dict[str, str]) -> str:
    """A plate's reactions count from 1 along its rows. A rotor's have only their numbers."""
    numbers = [reaction, shape.get("rows", ""), shape.get("columns", "")]
    if not all(number.isdecimal() and len(number) < 6 for number in numbers):
        return reaction
    position, rows, columns = map(int, numbers)
    if columns < 2 or not 0 < position <= min(rows, 26) * columns:
        return reaction
    return str(Well(*divmod(position - 1, columns)))
