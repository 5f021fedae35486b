"""A run's calls as one rectangle, in which any row can be read without the others."""

from app.files.tables.spreadsheet import Cell
from app.lab.releases import Releases, releases_of
from app.lab.reports.sections import Section, assay_text, time_text
from app.lab.run import Run
from app.lab.views import RunSample, RunView


def call_table(run: Run, view: RunView) -> Section:
    about = {target: _provenance(run, view, target) for target in run.protocol.rules.reported}
    warnings, releases = " ".join(view.warnings), releases_of(run)
    rows: list[dict[str, Cell]] = []
    for sample in view.samples:
        for target, call in sample.calls.items():
            own: dict[str, Cell] = {
                "sample": sample.sample,
                "position": sample.position,
                "target": target,
                "call": call.call,
                "probability": call.probability,
                "proved": "yes" if call.certain else "no",
                "estimated_ct": call.estimated_ct,
                "retest_outcome": " ".join(f"{outcome:g}" for outcome in call.retest),
            }
            notes = warnings and ("see the first row" if rows else warnings)
            rows.append(
                own
                | about[target]
                | {"run_warnings": notes}
                | _release(run, releases, sample, target)
            )
    return Section("Calls", list(rows[0]), [list(row.values()) for row in rows])


def slim_table(run: Run, view: RunView) -> Section:
    """Only what a LIMS imports."""
    releases = releases_of(run)
    rows = [
        {"sample": sample.sample, "target": target, "call": call.call}
        | _release(run, releases, sample, target)
        | {"run": view.id, "run_status": view.status}
        for sample in view.samples
        for target, call in sample.calls.items()
    ]
    return Section("Calls", list(rows[0]), [list(row.values()) for row in rows])


def _release(run: Run, releases: Releases, sample: RunSample, target: str) -> dict[str, Cell]:
    key = sample.sample, target
    stamp = run.history[row.entry].stamp if (row := releases.standing.get(key)) else None
    return {
        "pooled": "yes" if sample.pooled else "no",
        "largest_pool": sample.largest_pool,
        "release": "released" if stamp else "provisional",
        "released_at": time_text(stamp.at) if stamp else None,
        "released_by": stamp.who if stamp else None,
        "amended": "yes" if key in releases.amended else "no",
    }


def _provenance(run: Run, view: RunView, target: str) -> dict[str, Cell]:
    called, given = run.has_calls, run.protocol.rules.targets.get(target)
    entry = view.history[run.decoded[target][0] if called else -1]
    controls = dict.fromkeys(f"{control.name} {control.status}" for control in view.controls)
    results = (view.history[at].upload.sha256 for at in sorted(set(run.sources.values())))
    return {
        "run_status": view.status,
        "run": view.id,
        "run_code": view.code,
        "run_name": view.name,
        "created_at": time_text(view.created_at),
        "protocol": view.protocol,
        "protocol_name": view.protocol_name,
        "assay": assay_text(given.assay) if given else None,
        "controls": ", ".join(controls) or "none declared",
        "results_sha256": " ".join(results),
        "called_at": time_text(entry.at) if called else None,
        "run_operator": view.operator,
        "called_by": entry.operator or entry.by if called else None,
        "version": entry.version,
        "engine_version": entry.engine_version,
    }
