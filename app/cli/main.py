"""Parses the command line, and turns errors into one line and an exit status."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version

from app.cli import backup, decode, fit, plan, prevalence, serve, sweep, threshold, worker
from app.cli.flags import LazyParser
from app.errors import QgtError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="qgt", description="A decoder, planner and simulator for pooled tests."
    )
    parser.add_argument("--version", action="version", version=f"qgt {version('qgt')}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=LazyParser
    )
    for command in (serve, worker, decode, fit, prevalence, plan, sweep, threshold, backup):
        command.add_parser(commands)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except QgtError as error:
        message = error.detail
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except KeyboardInterrupt:
        return 130
    print(f"qgt: {message}", file=sys.stderr)
    return 2
