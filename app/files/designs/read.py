"""A design from a file of any supported kind."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pydantic import Field

from app.engine.design import Design
from app.files.cells.headings import NOUNS, Side, other
from app.files.cells.problems import counted, invalid, listing
from app.files.designs.alist import is_alist, read_alist
from app.files.designs.doubts import check_lists
from app.files.designs.draft import DesignLayout, Draft
from app.files.designs.from_json import is_design_json, read_json
from app.files.designs.headed import find_header
from app.files.designs.locate import locate_design
from app.files.designs.notations.brackets import bracketed_layout, bracketed_table
from app.files.designs.notations.consoles import console_table
from app.files.designs.notations.lines import lined_table
from app.files.designs.notations.market import is_market, read_market
from app.files.designs.notations.records import is_records, records_table
from app.files.designs.notations.worklist import worklist_table
from app.files.designs.options import DesignOptions
from app.files.tables.source import Reading, Source, choose_sheet, open_source
from app.files.tables.table import Table
from app.limits import Limits

__all__ = ["DesignFile", "DesignOptions", "DesignReading", "read_design"]

_PHRASES = {
    "matrix": "a 0/1 matrix with one row per {}",
    "pairs": "pairs with the {} first",
    "members": "one list per {}, after its label",
    "unnamed": "one unlabelled list per {}",
    "alist": "a matrix with one row per {}",
}
_FOR_LISTS = ("pool_column", "item_column", "well_column", "plate_column", "ignore_column", "cells")


class DesignReading(Reading):
    """How a design file was read. `layout` and `rows` are null for JSON."""

    layout: DesignLayout | None
    rows: Side | None
    headings: list[str] = Field(
        default_factory=list, description="The first 100, as the `_column` parameters take them."
    )
    columns: dict[str, list[str]] = Field(
        default_factory=dict,
        description="The headings of lists that were read as `pool`, `item` and `plate`, and of "
        "the `selection` column, which says which rows were pooled.",
    )


class DesignFile(NamedTuple):
    design: Design
    reading: DesignReading
    warnings: list[str]


def read_design(data: bytes, options: DesignOptions, limits: Limits) -> DesignFile:
    source = open_source(data, options, limits)
    if source.format == "json" and is_design_json(source.text, options):
        _refuse_options(options, "JSON", "layout", "rows", "delimiter")
        design, warnings = read_json(source.json(limits), limits)
        fields = source.reading(None, _size(design))
        return DesignFile(design, DesignReading(**fields, layout=None, rows=None), warnings)

    table = None
    detect = options.layout is None and options.delimiter is None and not options.columns
    if is_market(source.text):
        _refuse_options(options, "MatrixMarket", "delimiter")
        if options.layout not in (None, "matrix"):
            raise invalid(f"layout={options.layout} does not apply: the file is MatrixMarket")
        source, draft = replace(source, format="mtx"), read_market(source.text, limits)
    elif options.layout == "alist" or (detect and is_alist(source.text)):
        _refuse_options(options, "an alist")
        source, draft = replace(source, format="alist"), read_alist(source.text, limits)
    else:
        if source.format == "json" and not is_records(source.text):
            source = replace(source, format="text")
        table, draft = _read_table(source, options, limits)
    rows, reason = _rows(draft, options)
    design = draft.build(rows, limits)
    if table and draft.layout != "matrix":
        draft.warnings += check_lists(design, options)
    if design.n_pools > design.n_items and reason != "as asked":
        draft.warnings.append(
            "The file was read as more pools than samples. If it is the other way round, set "
            f"rows={other(rows)}."
        )
    what = f"{_PHRASES[draft.layout].format(NOUNS[rows])} ({reason}): {_size(design)}"
    is_plain = draft.layout == "alist" and not options.rows
    reading = DesignReading(
        **source.reading(table, _size(design) if is_plain else what, draft.unused),
        layout=draft.layout,
        rows=rows,
        headings=draft.headings[:100],
        columns={purpose: headings[:100] for purpose, headings in draft.columns.items()},
    )
    return DesignFile(design, reading, draft.warnings)


def _size(design: Design) -> str:
    return f"{counted(design.n_items, 'sample')} in {counted(design.n_pools, 'pool')}"


def _refuse_options(options: DesignOptions, kind: str, *more: str) -> None:
    for name in (*more, *_FOR_LISTS):
        if getattr(options, name):
            raise invalid(f"`{name}` is for tables, and the file is {kind}")


def _rows(draft: Draft, options: DesignOptions) -> tuple[Side, str]:
    """What the rows are, and why."""
    if draft.heading and (options.pool_column or options.item_column):
        if options.rows not in (None, draft.heading):
            raise invalid(
                f"rows={options.rows} contradicts `pool_column` or `item_column`: leave it out"
            )
        return draft.heading, "as asked"
    return (options.rows, "as asked") if options.rows else draft.orient()


def _read_table(source: Source, options: DesignOptions, limits: Limits) -> tuple[Table, Draft]:
    text = "" if options.delimiter else source.text
    table = records_table(source, limits) if source.format == "json" else None
    for notation in (console_table, worklist_table, lined_table):
        table = table or notation(text, limits)
    layout = options.layout
    if table is None and (table := bracketed_table(text, limits)):
        layout = layout or bracketed_layout(table, text)
    tables = (table,) if table else source.tables(options, limits)
    locate = partial(locate_design, layout=layout, options=options, limits=limits)
    if found := choose_sheet(tables, locate, "design"):
        return found[0], found[1].read()
    rows = next((table.rows for table in tables if table.rows), [])
    header = find_header(rows)
    top = rows[header.at] if header else max(rows[:20], key=lambda r: len(r.filled), default=None)
    has = f". It has {listing(top.filled, 20)}" if top else ""
    if options.columns:
        raise invalid(f"the file has no row with the headings {listing(options.columns)}{has}")
    raise invalid(
        "the file holds no design: expected a 0/1 matrix, pool and sample columns, one row per "
        f"pool or sample with its members, alist, MatrixMarket or JSON{has}"
    )
