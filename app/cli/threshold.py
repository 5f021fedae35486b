"""`qgt threshold`: a regular design's thresholds, with no server."""

import argparse

from app.cli.flags import Commands
from app.errors import InvalidInput


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "threshold",
        help="find the highest prevalence that a regular design can decode",
        description="Print, as JSON, the highest prevalence at which exact counts of very many "
        "samples can be decoded: by peeling, by belief propagation, and by any decoder at all. "
        "Each figure is at most 0.5.",
    )
    for flag, text in (
        ("--pools-per-item", "the pools that each sample is in"),
        ("--pool-size", "the samples in each pool"),
    ):
        parser.add_argument(flag, type=int, required=True, metavar="N", help=text)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from pydantic import ValidationError

    from app.engine.thresholds import Degrees, thresholds
    from app.files.cells.problems import first_fault

    try:
        degrees = Degrees(pools_per_item=args.pools_per_item, pool_size=args.pool_size)
    except ValidationError as error:
        raise InvalidInput(first_fault(error)) from None
    print(thresholds(degrees).model_dump_json())
    return 0
