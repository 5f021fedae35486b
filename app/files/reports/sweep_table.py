"""A sweep's points as CSV."""

from app.files.tables.spreadsheet import Cell, write_csv
from app.jobs.sweep import PointReport, SweepReport

_COSTS = ["tests_per_item", "tests_per_item_interval", "mean_rounds"]


def sweep_csv(report: SweepReport) -> bytes:
    """The fields of each point, an interval as its two ends, then its design and its crossing."""
    fields = [name for name in PointReport.model_fields if name not in _COSTS]
    costs = _COSTS if report.rounds > 1 else []
    headings = [*fields, "design_label", "n_items", "n_pools", "crossing", "crossing_interval"]
    rows: list[list[Cell]] = [[column for name in headings + costs for column in _columns(name)]]
    crossings = {(c.design, c.decoder): (c.prevalence, c.interval) for c in report.crossings}
    for point in report.points:
        design = report.designs[point.design]
        values = [
            *(getattr(point, n) for n in fields),
            design.label,
            design.n_items,
            design.n_pools,
        ]
        values += crossings[point.design, point.decoder]
        if costs:
            interval = point.tests_per_item_interval or (None, None)
            values += point.tests_per_item, interval, point.mean_rounds
        rows.append([cell for v in values for cell in (v if isinstance(v, tuple) else (v,))])
    return write_csv(rows)


def _columns(field: str) -> list[str]:
    rate = field.removesuffix("_interval")
    return [field] if rate == field else [f"{rate}_low", f"{rate}_high"]
