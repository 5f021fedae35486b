"""A decoded plate as a report: a row per sample, with the plate's status never out of sight."""

import io
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

from app.engine.answer import Answer, Conditions, DecodeOptions, Status, design_findings
from app.engine.decode import decode
from app.engine.design import Design
from app.files.reports.provenance import Source, assay_text, result_text, retest_results
from app.files.results.read import ResultsFile
from app.files.tables.spreadsheet import (
    CSV,
    XLSX,
    Cell,
    Download,
    new_workbook,
    write_csv,
    write_row,
)
from app.findings import Finding, check, messages

MEANINGS: dict[Status, str] = {
    "unique": "only one set of positives fits the results",
    "ambiguous": "several sets of positives fit the results",
    "consistent": "the calls fit every result, but it is not proved that no other calls fit",
    "probable": "the calls are the most probable ones under this assay",
    "unresolved": "the decoder gave up: do not report these samples before retesting",
    "inconsistent": "no set of positives fits the results: do not report this plate",
}
_BINARY_HINT = (
    "The results were read as exact counts. If 1 means positive, choose the binary assay."
)
_CONTROL_FAILED = "a control failed: run the plate again before reporting it"
_DOUBTS = {"retest": "to retest", "no call": "without a call", "not tested": "not tested"}
_SEE_ABOVE = "see the first row"
_HEADINGS = ["sample", "call", "probability", "proved", "retest"]


@dataclass(frozen=True)
class Report:
    design: Design
    results: ResultsFile
    answer: Answer
    design_warnings: tuple[str, ...] = ()
    options: DecodeOptions | None = None  # what the answer was decoded with
    source: Source = field(default_factory=Source)

    @classmethod
    def of(
        cls,
        design: Design,
        results: ResultsFile,
        options: DecodeOptions,
        design_warnings: tuple[str, ...] = (),
        source: Source | None = None,
    ) -> Self:
        """Decodes the file's results."""
        answer = decode(design, results.reading.outcomes, options, Conditions(results.inhibited))
        return cls(design, results, answer, design_warnings, options, source or Source())

    def __post_init__(self) -> None:
        if self.results.reading.failed_controls:
            object.__setattr__(self, "answer", self.answer.withdrawn())
        if target := self.results.reading.target:
            object.__setattr__(self, "source", replace(self.source, target=target))

    @property
    def stem(self) -> str:
        """A name for its file, with no character that could break a header."""
        return "-".join(["report", self.design.id[:8], *self.source.name_parts()])

    @property
    def meaning(self) -> str:
        """What the plate's status means."""
        return (
            _CONTROL_FAILED
            if self.results.reading.failed_controls
            else MEANINGS[self.answer.status]
        )

    @property
    def failed(self) -> bool:
        return self.answer.status in ("inconsistent", "unresolved")

    @cached_property
    def findings(self) -> list[Finding]:
        # The file's finding about a lost pool also gives its line, so the decoder's adds nothing.
        lost = {pool for f in self.results.findings if f.code == "no_result" for pool in f.pools}
        found = [*self.results.findings]
        found += [
            f for f in self.answer.findings if f.code != "no_result" or not lost >= set(f.pools)
        ]
        if self.failed and self.results.may_be_binary:
            found.append(check("may_be_binary", _BINARY_HINT))
        target = self.results.reading.target
        return [*design_findings(self.design_warnings), *(each.about(target) for each in found)]

    @property
    def warnings(self) -> list[str]:
        return messages(self.findings)

    @property
    def headline(self) -> str:
        """Each sample is counted once, so one that is in doubt is never also a negative."""
        if self.answer.status == "inconsistent":
            return "no sample can be called"
        tally = Counter(self.calls)
        counts = [f"{tally['positive']} positive", f"{tally['negative']} negative"]
        counts += [f"{tally[call]} {words}" for call, words in _DOUBTS.items() if tally[call]]
        return ", ".join(counts + ["none to retest"] * (len(counts) == 2))

    @cached_property
    def calls(self) -> list[str]:
        """For each sample: positive, negative, or one of the `_DOUBTS`."""
        return list(self.answer.calls)

    def to_json(self) -> dict[str, Any]:
        extra: dict[str, Any] = {
            "warnings": self.warnings,
            "read": self.results.reading.model_dump(),
        }
        extra["findings"] = [finding.to_json() for finding in self.findings]
        return self.answer.to_json(self.design) | extra

    def download(self, format: Literal["csv", "xlsx"]) -> Download:
        if format == "csv":
            return Download(write_csv(self._csv_rows()), CSV, ".csv")
        out = io.BytesIO()
        with new_workbook(out) as book:
            self._write_samples(book)
            self._write_pools(book)
        return Download(out.getvalue(), XLSX, ".xlsx")

    def _notes(self) -> list[str]:
        suspects = [str(self.design.pool_name(pool)) for pool in self.answer.suspect_pools]
        more = f" and {len(suspects) - 20} more" if len(suspects) > 20 else ""
        check = [f"Suspect pools: {', '.join(suspects[:20])}{more}."] if suspects else []
        return self.warnings + check

    def _samples(self) -> Iterator[list[Cell]]:
        answer, name = self.answer, self.design.item_name
        if answer.posteriors is None or answer.certain is None:
            for item in range(self.design.n_items):
                yield [name(item), "no call", None, "no", "yes"]
            return
        states = zip(self.calls, answer.posteriors.tolist(), answer.certain.tolist(), strict=True)
        for item, (call, posterior, certain) in enumerate(states):
            yield [
                name(item),
                call,
                float(f"{posterior:.6g}"),
                "yes" if certain else "no",
                "yes" if call in _DOUBTS else "no",
            ]

    @cached_property
    def _extras(self) -> dict[str, list[Cell]]:
        """The last columns, which only some answers have."""
        answer, extras = self.answer, dict[str, list[Cell]]()
        if alone := answer.called_alone:
            extras["tested_alone"] = [
                "yes" if i in alone else "no" for i in range(self.design.n_items)
            ]
        if answer.estimated_cts is not None:
            cts = answer.estimated_cts.round(2).tolist()
            extras["estimated_ct"] = [None if math.isnan(ct) else ct for ct in cts]
        return extras

    @cached_property
    def _retests(self) -> dict[int, str]:
        return retest_results(self.design, self.options) if self.options else {}

    def _csv_rows(self) -> Iterator[list[Cell]]:
        """One rectangle, for lab software. Any row shows that there are warnings."""
        options, source = self.options, self.source
        basis: dict[str, Cell] = {
            "target": source.target,
            "source_file": source.filename,
            "confidence": options.confidence if options else None,
        }
        yield [
            *(*_HEADINGS, "plate_status", "plate_warnings", *self._extras),
            *("retest_result", *basis, "assay"),
        ]
        notes, assay = " ".join(self._notes()), assay_text(options) if options else ""
        for index, row in enumerate(self._samples()):
            yield [
                *row,
                self.answer.status,
                notes and (_SEE_ABOVE if index else notes),
                *(cells[index] for cells in self._extras.values()),
                self._retests.get(index),
                *basis.values(),
                assay and (_SEE_ABOVE if index else assay),
            ]

    def _basis(self) -> Iterator[list[Cell]]:
        """What the calls rest on, as far as it is known."""
        source, options = self.source, self.options
        named = {"Target": source.target, "Run": source.run, "Source file": source.filename}
        for term, text in named.items():
            if text:
                yield [term, text]
        if options:
            yield ["Assay", assay_text(options)]
            yield ["Confidence", options.confidence]
            if options.clearing == "negative_test":
                yield ["Negative calls", "Each needs a negative test that held the sample."]
            if options.confirm_positives:
                yield ["Positive calls", "Each needs a test of the sample alone."]
            yield ["Samples retested", len(self._retests)]
        yield ["Probability", "The probability that the sample is positive."]

    def _write_samples(self, book: Any) -> None:
        bold = book.add_format({"bold": True})
        alarm = book.add_format({"bold": True, "font_color": "#9C0006", "bg_color": "#FFC7CE"})
        caution = book.add_format({"bg_color": "#FFEB9C"})
        sheet = book.add_worksheet("Report")
        sheet.set_column(0, 0, 22)
        last = len(_HEADINGS) + len(self._extras) + 1
        sheet.set_column(1, last, 14)
        status, styles = self.answer.status, {"stop": alarm, "check": caution, "note": None}
        top: list[tuple[Sequence[Cell], Any]] = [
            (
                ["Plate status", status, self.meaning.capitalize()],
                alarm if self.failed else bold,
            ),
            (["Summary", self.headline], None),
            *((["Warning", f.message, f.level], styles[f.level]) for f in self.findings),
            *((["Warning", note], bold) for note in self._notes()[len(self.findings) :]),
            (["Prevalence", float(f"{self.answer.prevalence:.4g}")], None),
            (["Results file", self.results.reading.description], None),
            *((cells, None) for cells in self._basis()),
            ([], None),
            ([*_HEADINGS, "plate_status", *self._extras, "retest_result"], bold),
        ]
        for number, (cells, style) in enumerate(top):
            write_row(sheet, number, cells, style)
        for item, row in enumerate(self._samples()):
            style = alarm if row[1] == "positive" else caution if row[4] == "yes" else None
            extras = [cells[item] for cells in self._extras.values()]
            write_row(
                sheet, len(top) + item, [*row, status, *extras, self._retests.get(item)], style
            )
        sheet.autofilter(len(top) - 1, 0, len(top) - 1 + self.design.n_items, last)

    def _write_pools(self, book: Any) -> None:
        sheet = book.add_worksheet("Pools")
        sheet.set_column(0, 3, 16)
        reading, suspects = self.results.reading, set(self.answer.suspect_pools)
        write_row(
            sheet, 0, ["pool", "wells", "outcome", "suspect"], book.add_format({"bold": True})
        )
        for pool, (wells, outcome) in enumerate(zip(reading.wells, reading.outcomes, strict=True)):
            shown = outcome if isinstance(outcome, int | float) else result_text(outcome)
            suspect = "yes" if pool in suspects else "no"
            write_row(
                sheet, pool + 1, [self.design.pool_name(pool), " ".join(wells), shown, suspect]
            )
        for number, row in enumerate(reading.ignored, self.design.n_pools + 2):
            write_row(sheet, number, [row.name, row.well, row.value, "left out"])
