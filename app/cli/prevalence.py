"""`qgt prevalence`: a survey's file in, its prevalence out, with no server."""

import argparse
import sys

from app.cli.flags import Commands, add_flags, flags_for, given


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "prevalence",
        help="estimate a prevalence from pools that do not overlap, with no server",
        description="Print, as JSON, the prevalence that a survey shows, with its interval. "
        "Findings go to standard error.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table of size, tested and positive, or of each pool's size and result; "
        "- for standard input",
    )
    parser.complete = _add_options
    parser.set_defaults(run=run)


def _add_options(parser: argparse.ArgumentParser) -> None:
    from app.files.surveys import SurveyOptions  # loads NumPy and Numba

    fields = SurveyOptions.model_fields
    add_flags(parser, "the test and the file", fields, flags_for(fields))


def run(args: argparse.Namespace) -> int:
    from app.cli.local_files import environment_limits, explained, print_findings, read_input
    from app.files.surveys import SurveyOptions, prevalence_from_file

    flags = flags_for(SurveyOptions.model_fields)
    with explained(args.file, flags):
        options = SurveyOptions.model_validate(given(args, flags))
        answer = prevalence_from_file(read_input(args.file), options, environment_limits())
    sys.stdout.buffer.write(answer.model_dump_json().encode() + b"\n")
    print_findings(answer.findings)
    return 0
