"""Pairs of single and pooled Cts: a row for each pair, or a column for each pool size."""

import re

from app.errors import quote
from app.files.cells.labels import restore
from app.files.cells.problems import ambiguous, counted, invalid
from app.files.fitting.standards import label
from app.files.fitting.wells import CtFile, Found, settle
from app.files.tables.headed_columns import Wanted, locate_columns

_CT = "(c[tqp](value)?)?"
_SINGLE = (
    f"{_CT}(single|individual|alone|neat|undiluted|unpooled|original)(test|sample)?{_CT} c[tqp]"
)
_SIZE = "(pool)?size samples(per|in)pool n|dilution(factor)?"
_SAMPLE = "(sample|specimen|patient)(id|name|no)? id|name|barcode"
_POOL = f"{_CT}(in)?pool(ed)?(test|sample)?c[tqp](value)? c[tqp](in)?pool(ed)? pool(ed)?"
_SIZED = re.compile(
    r"(?i)(?:pool(?:ed|s)?[\W_]*(?:of|size)?[\W_]*(?:1 ?: ?)?|\b1 ?(?::|in) ?)(\d{1,4})"
)
_WHOLE = re.compile(r"(?:1 ?(?::|in) ?)?([0-9]{1,5})(?:[.,]0+)?")


def read_pairs(file: CtFile) -> Found:
    options = file.options
    wanted = {
        "single_ct_column": Wanted("the single Cts", _SINGLE, options.single_ct_column),
        "pool_ct_column": Wanted("the pooled Cts", _POOL, options.pool_ct_column, False),
        "pool_size_column": Wanted("the pool sizes", _SIZE, options.pool_size_column, False),
        "sample": Wanted("the samples", _SAMPLE, None, False, several=True),
    }
    table, header, columns = locate_columns(file.tables(), wanted, "pairs")
    single, sizes = columns["single_ct_column"], columns.get("pool_size_column")
    pooled: dict[int, str | None] = {
        at: match[1] for at, cell in enumerate(header.cells) if (match := _SIZED.search(cell[:100]))
    }
    if "pool_ct_column" in columns and sizes is not None:
        pooled = {columns["pool_ct_column"]: None}
    elif not pooled:
        lacking = "pool_size_column" if "pool_ct_column" in columns else "pool_ct_column"
        raise ambiguous(
            f"there is no heading for {wanted[lacking].holds}: set `{lacking}`, or head a column "
            "of Cts for each size, such as 'Pool of 5'",
            lacking,
            header.filled,
        )
    known = {single, *pooled} | ({sizes} if sizes is not None else set())
    alone = {cell.row.number: cell for cell in file.cells(table, header, single, known - {single})}
    pools = [
        (size or cell.row.cell(sizes), alone[cell.row.number], cell)
        for at, size in pooled.items()
        for cell in file.cells(table, header, at, known - {at})
        if cell.row.number in alone
    ]
    findings = settle([*alone.values(), *(cell for _, _, cell in pools)], options.blank)
    values = []
    for size, own, cell in pools:
        if own.doubt or cell.doubt:
            continue
        if not (whole := _WHOLE.fullmatch(size)) or int(whole[1]) < 2:
            place = table.place(cell.row.number, sizes)
            raise invalid(f"{place}: {quote(size)} is not a pool size of 2 or more")
        name = label(restore(cell.row.cell(columns.get("sample")))) or label(own.record.place)
        values.append(
            {"sample": name, "pool_size": int(whole[1]), "single_ct": own.ct, "pool_ct": cell.ct}
        )
    used = [header.cells[at] for at in known]
    return Found(values, file.reading(table, counted(len(values), "pair"), used), findings)
