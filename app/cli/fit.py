"""`qgt fit`: a lab's files in, a fitted assay or its report out, with no server."""

import argparse
import sys
from pathlib import Path

from app.cli.flags import Commands, add_flags, flags_for, given
from app.errors import InvalidInput

_FILES = {
    "standards": "an export of a dilution series, or a table of copies and Cts",
    "pairs": "a table of positives' single and pooled Cts",
    "positives": "the Cts of past positives, tested alone",
}


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit the qPCR assay to a lab's own data, with no server",
        description="Fit the qpcr assay to standards, pairs and past positives, in any "
        "combination. The fit is printed as JSON, and its findings go to standard error.",
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", metavar="STANDARDS", help="the same as --standards")
    for name, text in _FILES.items():
        parser.add_argument(f"--{name}", metavar="FILE", help=text)
    parser.add_argument("-o", "--output", metavar="FILE", help="write a .json or .html file")
    parser.add_argument("--format", choices=["json", "html"], help="html is a report to print")
    parser.complete = _add_options
    parser.set_defaults(run=run)


def _add_options(parser: argparse.ArgumentParser) -> None:
    from app.files.fitting import FitOptions  # loads NumPy and Numba

    fields = FitOptions.model_fields
    add_flags(parser, "reading the files", fields, flags_for(fields))


def run(args: argparse.Namespace) -> int:
    from app.cli.local_files import (
        environment_limits,
        explained,
        output_format,
        print_findings,
        read_input,
    )
    from app.files.fitting import FitOptions, fit_files
    from app.lab.reports.fit import write_fit_report

    if args.file and args.standards:
        raise InvalidInput("give the standards once: as STANDARDS, or with --standards")
    args.standards = args.standards or args.file
    if not (paths := {name: path for name in _FILES if (path := getattr(args, name))}):
        raise InvalidInput("there is nothing to fit: give --standards, --pairs or --positives")
    files = {name: read_input(path) for name, path in paths.items()}
    format, flags = args.format or "json", flags_for(FitOptions.model_fields)
    if args.output:
        format = output_format(args, paths.values(), ("json", "html"))
    with explained(next(iter(paths.values())) if len(paths) == 1 else None, flags):
        data, fit = fit_files(
            files, FitOptions.model_validate(given(args, flags)), environment_limits()
        )
    as_json = fit.model_dump_json().encode() + b"\n"
    content = as_json if format == "json" else write_fit_report(data, fit)
    if args.output:
        Path(args.output).write_bytes(content)
    else:
        sys.stdout.buffer.write(content)
    print_findings(fit.findings)
    return 0
