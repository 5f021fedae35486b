"""What `qgt decode` does once it is chosen."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from app.cli.assay_files import with_files_read
from app.cli.flags import add_flags, flags_for, given
from app.cli.local_files import as_flags, environment_limits, explained, output_format, read_input
from app.errors import InvalidInput
from app.files.designs.read import DesignOptions, read_design
from app.files.parameters.decode import AssayParameters, FileDecodeOptions
from app.files.reports.plate import Report
from app.files.reports.provenance import Source
from app.files.reports.summary import summarise
from app.files.results.options import ResultsOptions
from app.files.results.read import read_results

_FAILED = 3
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
    limits, format = environment_limits(), _format(args)
    with explained(args.design, _DESIGN_FLAGS):
        design_options = DesignOptions.model_validate(given(args, _DESIGN_FLAGS))
        design, reading, warnings = read_design(
            Path(args.design).read_bytes(), design_options, limits
        )
    with explained(None, _RESULTS_FLAGS):
        options = FileDecodeOptions.model_validate(with_files_read(given(args, _RESULTS_FLAGS)))
        settings = options.for_engine(design)
    with explained(args.results, _RESULTS_FLAGS):
        data = read_input(args.results)
        assay = settings.assay if options.assay else None
        results = read_results(data, design, assay, options, limits)
    spelt = [replace(f, message=as_flags(f.message, _RESULTS_FLAGS)) for f in results.findings]
    about_design = tuple(as_flags(text, _DESIGN_FLAGS) for text in warnings)
    with explained(None, _RESULTS_FLAGS):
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


def _format(args: argparse.Namespace) -> str | None:
    if args.output is None:
        if args.format == "xlsx" and sys.stdout.isatty():
            raise InvalidInput("--format xlsx needs --output")
        return args.format or None
    return output_format(args, (args.design, args.results), ("csv", "xlsx", "json"))
