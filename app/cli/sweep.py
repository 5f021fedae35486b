"""`qgt sweep`: run a sweep on a server, and write its table and plot."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from app.cli.client import Client, add_server_flags
from app.cli.flags import Commands
from app.cli.spec_files import CLEARING_FLAG, flags_given, read_spec


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "sweep",
        help="simulate error rates on a server",
        description="Submit a sweep, wait for it, and write SPEC.csv, SPEC.svg and SPEC.png. "
        "Flags override SPEC.json.",
    )
    parser.add_argument("spec", type=Path, metavar="SPEC.json", help="the body of POST /v1/sweeps")
    parser.add_argument("--rounds", type=int, metavar="X", help="1 to 4 (default: 1)")
    parser.add_argument("--clearing", **CLEARING_FLAG)
    parser.add_argument(
        "--out", type=Path, default=Path(), metavar="FOLDER", help="default: the current folder"
    )
    add_server_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    flags = flags_given(args, ("rounds", "clearing"))
    body = json.dumps(read_spec(args.spec) | flags).encode() if flags else args.spec.read_bytes()
    args.out.mkdir(parents=True, exist_ok=True)
    with Client(args.url) as client:
        sweep = client.run_job("sweep", body)
        for warning in sweep.get("warnings", ()):
            print(f"Warning: {warning}", file=sys.stderr)
        (_print_costs if sweep.get("rounds", 1) > 1 else _print_crossings)(sweep)
        for name in ("results.csv", "plot.svg", "plot.png"):
            path = args.out / (args.spec.stem + Path(name).suffix)
            path.write_bytes(client.fetch(f"/v1/sweeps/{sweep['id']}/{name}"))
            print(f"Wrote {path}")
    return 0


def _print_costs(sweep: dict[str, Any]) -> None:
    for point in sweep["points"]:
        missed, rounds = point["misdetection_rate"], point.get("mean_rounds")
        print(
            f"{sweep['designs'][point['design']]['label']}, {point['decoder']}, at "
            f"{point['prevalence']:g}: {point['tests_per_item']:.3f} tests per sample"
            + ("" if rounds is None else f" in {rounds:.1f} rounds")
            + ("" if missed is None else f", finding {1 - missed:.1%} of the positives")
        )


def _print_crossings(sweep: dict[str, Any]) -> None:
    print(
        f"Prevalence at which misdetection reaches {sweep['target_misdetection']:g} (95% interval):"
    )
    labels = [design["label"] for design in sweep["designs"]]
    design_width = max(map(len, labels))
    decoder_width = max(len(crossing["decoder"]) for crossing in sweep["crossings"])
    for crossing in sweep["crossings"]:
        at, interval = crossing["prevalence"], crossing.get("interval", (None, None))
        print(
            f"  {labels[crossing['design']]:{design_width}}  {crossing['decoder']:{decoder_width}}",
            " not found between two of these prevalences" if at is None else f" {at:.3g}",
            *_in_words(*interval),
        )


def _in_words(low: float | None, high: float | None) -> list[str]:
    if low and high:
        return [f"({low:.3g} to {high:.3g})"]
    if low or high:
        return [f"({'above' if low else 'below'} {low or high:.3g})"]
    return []
