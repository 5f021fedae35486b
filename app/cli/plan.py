"""`qgt plan`: find a design on a server, and write it and its picklist."""

import argparse
import json
import textwrap
from pathlib import Path
from typing import Any

from app.cli.client import Client, add_server_flags
from app.cli.flags import Commands, add_flags, flags_for, given
from app.cli.plan_tables import side_by_side
from app.cli.spec_files import CLEARING_FLAG, flags_given, read_spec
from app.errors import InvalidInput

_PLAN_FLAGS = {
    "n_items": (int, "the number of samples"),
    "min_items": (int, "2 rounds or more: plan for every number of samples from this to --n-items"),
    "prevalence": (float, "the share expected to be positive, such as 0.02"),
    "max_pool_size": (int, "default: 32"),
    "max_pools_per_item": (int, "default: 5"),
    "rounds": (
        int,
        "1 to 4; 2 or more follow up doubts, and suit any assay but counts (default: 1)",
    ),
    "max_failure_rate": (float, "1 round: the share of plates with a wrong call (default: 0.01)"),
    "min_sensitivity": (float, "2 rounds or more: the share of positives to find (default: 0.95)"),
    "min_specificity": (
        float,
        "2 rounds or more: the share of negatives to clear (default: 0.995)",
    ),
    "name": (str, "for the plan and its designs"),
    "seed": (int, "default: 0"),
}
_SWITCHES = {
    "confirm_positives": "2 rounds or more: test every positive alone too",
    "by_hand": "2 rounds or more: allow only Dorfman pools and arrays",
}
_PICKLISTS = ("csv", "multichannel", "opentrons", "echo", "tecan")
_NO_POOLED_DESIGN = 3


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "plan",
        help="find the design with the fewest tests, on a server",
        description="Plan a design, and write it, its picklist and the plan's figures. Flags "
        "override SPEC.json. The exit status is 3 if no pooled design is recommended.",
    )
    parser.add_argument(
        "spec", type=Path, nargs="?", metavar="SPEC.json", help="the body of POST /v1/plans"
    )
    for name, (kind, text) in _PLAN_FLAGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar="X", help=text)
    for name, flag in flags_for(_SWITCHES).items():
        parser.add_argument(flag, action="store_true", default=None, help=_SWITCHES[name])
    parser.add_argument("--clearing", **CLEARING_FLAG)
    parser.add_argument(
        "--scheme",
        choices=("individual", "dorfman", "array", "optimized", "three_stage"),
        help="2 rounds or more: write this alternative's design (default: the recommended one)",
    )
    parser.add_argument(
        "--items", type=Path, metavar="FILE", help="the samples' labels, one to a line"
    )
    parser.complete = _add_assay_flags
    parser.add_argument("--picklist", choices=_PICKLISTS, default="csv")
    parser.add_argument("--plate", choices=("96", "384"), help="wells on a plate (default: 96)")
    parser.add_argument("--volume", type=float, metavar="X", help="microlitres per transfer")
    parser.add_argument(
        "--out", type=Path, default=Path(), metavar="FOLDER", help="default: the current folder"
    )
    add_server_flags(parser)
    parser.set_defaults(run=run)


def _add_assay_flags(parser: argparse.ArgumentParser) -> None:
    from app.files.parameters.decode import AssayParameters

    fields = AssayParameters.model_fields
    add_flags(parser, "the assay", fields, flags_for(fields))


def run(args: argparse.Namespace) -> int:
    request = _request(args)
    if args.scheme and request.get("rounds", 1) == 1:
        raise InvalidInput("--scheme applies only when rounds is 2 or more")
    if args.scheme == "three_stage":
        raise InvalidInput(
            "--scheme: three_stage is worked by hand, and is shown only for comparison. For first "
            "pools that do not overlap, choose dorfman."
        )
    args.out.mkdir(parents=True, exist_ok=True)
    with Client(args.url) as client:
        plan = client.run_job("plan", json.dumps(request).encode())
        result = plan["result"]
        print(textwrap.fill(result["summary"], 100))
        if "alternatives" in result:
            print(side_by_side(result))
        files = {"report.json": json.dumps(result, indent=2).encode() + b"\n"}
        if design_id := _design_id(result, args.scheme):
            path = f"/v1/designs/{design_id}"
            options = {"format": args.picklist} | flags_given(args, ("plate", "volume"))
            suffix = "gwl" if args.picklist == "tecan" else "csv"
            scheme = f"{args.scheme}-" if args.scheme else ""
            files[f"{scheme}design.csv"] = client.fetch(f"{path}/export", format="csv")
            files[f"{scheme}picklist.{suffix}"] = client.fetch(f"{path}/picklist", **options)
    for name, content in files.items():
        # The plan's id is in the name, since an earlier design may have plates pooled by it.
        target = args.out / f"plan-{plan['id'][:8]}-{name}"
        target.write_bytes(content)
        print(f"Wrote {target}")
    return 0 if result["outcome"] == "pooled" else _NO_POOLED_DESIGN


def _design_id(result: dict[str, Any], scheme: str | None) -> str | None:
    if scheme is None:
        return str(result["design_id"]) if result["outcome"] == "pooled" else None
    for each in result["alternatives"]:
        if each["scheme"] == scheme:
            return str(each["design_id"])
    raise InvalidInput(f"--scheme: the plan's limits allow no {scheme} design")


def _request(args: argparse.Namespace) -> dict[str, Any]:
    request = read_spec(args.spec) if args.spec else {}
    request |= flags_given(args, [*_PLAN_FLAGS, *_SWITCHES, "clearing"])
    if args.items:
        from app.files.tables.text import decode_text

        lines = decode_text(args.items.read_bytes(), None)[0].splitlines()
        request["items"] = [line.strip() for line in lines if line.strip()]
        request.setdefault("n_items", len(request["items"]))
    request["assay"] = _assay(args, request.get("assay", {"kind": "count"}))
    for name in ("n_items", "prevalence"):
        if name not in request:
            raise InvalidInput(f"give --{name.replace('_', '-')}, or a SPEC.json that has {name}")
    return request


def _assay(args: argparse.Namespace, in_spec: Any) -> Any:
    from pydantic import ValidationError

    from app.cli.assay_files import with_files_read
    from app.files.cells.problems import first_fault
    from app.files.parameters.decode import AssayParameters, given_fields
    from app.files.parameters.flat import ASSAY_FIELDS

    try:
        chosen = with_files_read(given(args, flags_for(AssayParameters.model_fields)))
        flags = AssayParameters.model_validate(chosen)
    except ValidationError as error:
        raise InvalidInput(f"--{first_fault(error)}") from None
    assay = {"kind": flags.assay} if flags.assay else in_spec
    return assay | given_fields(flags, ASSAY_FIELDS) if isinstance(assay, dict) else assay
