"""Telling apart columns of results that have one heading."""

from collections import defaultdict

from app.files.cells.headings import key
from app.files.results.headed.headings import measure_named
from app.files.results.records import ReadContext
from app.files.results.wording.names import target_key
from app.files.tables.column import Column
from app.files.tables.table import Row


def qualify(columns: list[Column], above: Row | None, ctx: ReadContext) -> None:
    """Two columns headed `Ct` may be named to their left, in the row above or in the row below."""
    if ctx.options.replicates and not ctx.targets:
        return
    alike: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        if measure_named(column.heading):
            alike[key(column.heading)].append(column)
    left = {c.index + 1: c.heading for c in columns if not measure_named(c.heading)}
    for group in (group for group in alike.values() if len(group) > 1):
        choices = [
            names
            for names in (
                [left.get(c.index, "") for c in group],
                [above.cell(c.index) or above.cell(c.index - 1) if above else "" for c in group],
                [next(iter(c.cells.values()), "") for c in group],
            )
            if not any(map(ctx.terms.is_value, names)) and len(set(map(key, names))) == len(names)
        ]
        choices.sort(key=lambda names: ctx.targets.isdisjoint(map(target_key, names)))
        for column, name in zip(group, choices[0] if choices else (), strict=False):
            column.heading = f"{name} {column.heading}"
