"""The record of a protocol's controls in one upload. They count for that upload's wells alone."""

from collections.abc import Mapping, Sequence

from app.engine.assays import Assay
from app.errors import quote
from app.files.results.pools.controls import is_in_time, latest_ct
from app.findings import Finding, messages, stop
from app.lab.intake.posted import PostedWell
from app.lab.intake.readings import as_read
from app.lab.record import ControlCheck, PlateCheck
from app.lab.rules import ANY_SIZE, Control, Rules, is_signal


def check_control(
    rules: Rules,
    control: Control,
    plate: int,
    posted: Sequence[PostedWell],
    needed: Mapping[str, int],
) -> tuple[ControlCheck, list[Finding]]:
    """`needed` is how many readings it must have for each target."""
    readings = [as_read(rules, well, ANY_SIZE) for well in posted]
    wrong: list[tuple[str, str]] = []
    lacking = []
    for target in control.targets or rules.targets:
        outcomes = [of for well in readings if (of := well.outcomes.get(target)) is not None]
        faults = (_fault(control, rules.targets[target].assay, outcome) for outcome in outcomes)
        wrong += [(target, fault) for fault in faults if fault]
        lacking += [target] if len(outcomes) < needed.get(target, 0) else []
    who, findings = f"The {control.expect} control {quote(control.name)}", []
    if wrong:
        text = f"{who} failed: {'; '.join(f'{quote(of)} {fault}' for of, fault in wrong)}."
        is_blank = control.expect == "negative"
        failed = (
            stop("negative_control_failed", text)
            if is_blank
            else stop("positive_control_failed", text)
        )
        findings.append(failed.about(_only([target for target, _ in wrong])))
    if lacking:
        most = max(needed.values())
        each = f" on each of the file's {most} plates" if most > 1 else ""
        text = f"{who} is missing: it needs a result for {', '.join(map(quote, lacking))}{each}."
        findings.append(stop("control_missing", text).about(_only(lacking)))
    check = ControlCheck(
        name=control.name,
        plate=plate,
        well=control.well,
        expect=control.expect,
        status="failed" if wrong else "missing" if lacking else "passed",
        readings=readings,
    )
    return check, findings


def plate_check(plate: int, controls: list[ControlCheck], faults: list[Finding]) -> PlateCheck:
    return PlateCheck(plate=plate, controls=controls, faults=messages(faults), findings=faults)


def _only(targets: list[str]) -> str | None:
    return targets[0] if len(set(targets)) == 1 else None


def _fault(control: Control, assay: Assay, outcome: float) -> str | None:
    reads, is_ct = f"reads {outcome:g}", assay.cell == "ct"
    if is_signal(assay, outcome) != (control.expect == "positive"):
        return "did not amplify" if is_ct and not outcome else reads
    if control.expect == "negative" or not is_ct:
        return None
    if not is_in_time(outcome, latest_ct(assay), control.max_ct):
        limit = (
            f"later than {control.max_ct:g}"
            if control.max_ct
            else f"not before {latest_ct(assay):g}"
        )
        return f"{reads}, which is {limit}"
    if control.min_ct and outcome < control.min_ct:
        return f"{reads}, which is earlier than {control.min_ct:g}"
    return None
