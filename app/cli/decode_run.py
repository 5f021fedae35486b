"""What `qgt decode` does once it is chosen."""

import argparse
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from app.cli.assay_files import with_files_read
from app.cli.flags import add_flags, flags_for, given
from app.errors import InvalidInput, QgtError
from app.files.cells.problems import first_fault
from app.files.designs.read import DesignOptions, read_design
from app.files.parameters.decode import AssayParameters, FileDecodeOptions
from app.files.reports.plate import Report
from app.files.reports.provenance import Source
from app.files.reports.summary import summarise
from app.files.results.options import ResultsOptions
from app.files.results.read import read_results
from app.limits import Limits

_FAILED = 3
# A user's own text is in quotes, which the first arm passes over.
_PARAMETER = re.compile(
    r"(?<!\w)'[^']*'|`(?P<quoted>\w+)`(?! column)|\b(?P<set>\w+)=(?:true)?|^(?P<first>\w+)(?=:)"
)
# The results are of pools, so only the design has a column of items.
_RESULTS_FLAGS = flags_for(name for name in FileDecodeOptions.model_fields if name != "item_column")
_DESIGN_FLAGS = {
    name: flag.replace("--", "--design-") if name in _RESULTS_FLAGS else flag
    for name, flag in flags_for(DesignOptions.model_fields).items()
}


def add_options(parser: argparse.ArgumentParser) -> None:
    fields = FileDecodeOptions.model_fields
    assay, reading = AssayParameters.model_fields, ResultsOptions.model_fields
    for title, names in (
        ("the assay", assay),
        ("decoding", [name for name in fields if name not in assay | reading]),
        ("reading the results", reading),
    ):
        add_flags(parser, title, fields, flags_for(n for n in names if n in _RESULTS_FLAGS))
    add_flags(parser, "reading the design", DesignOptions.model_fields, _DESIGN_FLAGS)


def decode_files(args: argparse.Namespace) -> int:
    limits, format = _limits(), _format(args)
    with _explained(args.design, _DESIGN_FLAGS):
        design_options = DesignOptions.model_validate(given(args, _DESIGN_FLAGS))
        design, reading, warnings = read_design(
            Path(args.design).read_bytes(), design_options, limits
        )
    with _explained(None, _RESULTS_FLAGS):
        options = FileDecodeOptions.model_validate(with_files_read(given(args, _RESULTS_FLAGS)))
        settings = options.for_engine(design)
    with _explained(args.results, _RESULTS_FLAGS):
        data = sys.stdin.buffer.read() if args.results == "-" else Path(args.results).read_bytes()
        assay = settings.assay if options.assay else None
        results = read_results(data, design, assay, options, limits)
    spelt = [replace(f, message=_spelt(f.message, _RESULTS_FLAGS)) for f in results.findings]
    about_design = tuple(_spelt(text, _DESIGN_FLAGS) for text in warnings)
    with _explained(None, _RESULTS_FLAGS):
        column = options.column and results.reading.column
        source = Source(Path(args.results).name, column, options.run)
        report = Report.of(design, results._replace(findings=spelt), settings, about_design, source)

    summary = summarise(report, reading.description, reading.unused)
    if format is not None:
        content = (
            json.dumps(report.to_json() | {"design_read": reading.model_dump()}).encode() + b"\n"
            if format == "json"
            else report.download("csv" if format == "csv" else "xlsx").content
        )
        if args.output is None:
            sys.stdout.buffer.write(content)
            return _FAILED if report.failed else 0
        Path(args.output).write_bytes(content)
        summary += f"Report:   {args.output}\n"
    sys.stdout.buffer.write(summary.encode(sys.stdout.encoding, "backslashreplace"))
    return _FAILED if report.failed else 0


def _limits() -> Limits:
    names = {name: f"QGT_{name.upper()}" for name in Limits.model_fields}
    try:
        return Limits.model_validate({k: os.environ[v] for k, v in names.items() if os.getenv(v)})
    except ValidationError as error:
        name, _, reason = first_fault(error).partition(":")
        raise InvalidInput(f"{names[name]}:{reason}") from None


def _format(args: argparse.Namespace) -> str | None:
    if args.output is None:
        if args.format == "xlsx" and sys.stdout.isatty():
            raise InvalidInput("--format xlsx needs --output")
        return args.format or None
    output = Path(args.output)
    for path in map(Path, (args.design, args.results)):
        if output.exists() and path.exists() and output.samefile(path):
            raise InvalidInput(f"--output {output} would overwrite an input file")
    format: str = args.format or output.suffix.lower().lstrip(".")
    if format not in ("csv", "xlsx", "json"):
        raise InvalidInput(f"--output {output}: end it in .csv, .xlsx or .json, or give --format")
    return format


def _spelt(message: str, flags: dict[str, str]) -> str:
    """With its parameters as flags."""

    def flag_for(match: re.Match[str]) -> str:
        name = match["quoted"] or match["set"] or match["first"]
        if name not in flags:
            return match[0]
        flag = flags[name]
        return f"{flag} " if match["set"] and name != "replicates" else flag

    return _PARAMETER.sub(flag_for, message)


@contextmanager
def _explained(path: str | None, flags: dict[str, str]) -> Iterator[None]:
    """Name the file at fault, and spell the parameters in a message as flags."""
    try:
        yield
    except (QgtError, ValidationError) as error:
        detail = error.detail if isinstance(error, QgtError) else first_fault(error)
        prefix = f"{path}: " if path and isinstance(error, QgtError) else ""
        raise InvalidInput(prefix + _spelt(detail, flags)) from None
