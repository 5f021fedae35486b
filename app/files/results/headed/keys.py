"""Which columns say what a row is of: its pool, its well, its target and its run."""

import re
from collections import defaultdict
from typing import Any

from app.errors import quote
from app.files.cells.headings import side_named, words
from app.files.cells.labels import numbers_in
from app.files.cells.problems import ambiguous
from app.files.cells.wells import parse_well
from app.files.results.headed.columns import holds_wells, holds_words
from app.files.results.headed.headings import (
    find_roles,
    flag_named,
    is_counter,
    is_routine,
    measure_named,
)
from app.files.results.records import ReadContext
from app.files.results.wording.flags import is_alarm, is_fine, is_nothing
from app.files.results.wording.names import (
    is_plate_title,
    numbered,
    pool_within,
    series_numbers,
    target_key,
)
from app.files.results.wording.tasks import is_internal_control, plain_role
from app.files.results.wording.values import number_in
from app.files.tables.column import Column
from app.files.tables.table import Row

Roles = dict[str, Column]

_REPEAT = re.compile(r"(?i)(rep|replicate|repeat|dup|duplicate|r)[\W_]*\d+|rep\w*[\W_][a-z]")
_OCCASIONS = {"day", "date", "time", "dilution", "operator", "lot", "instrument", "file"}
_REPEATS = {"rep", "reps", "replicate", "replicates", "repeat", "duplicate"}


def find_keys(header: Row, columns: list[Column], stated: Roles, ctx: ReadContext) -> Roles:
    """The roles that headings suggest, put right by what the columns hold."""
    free = {c.index: c for c in columns if c.cells and c not in stated.values()}
    roles = {role: free[at] for role, at in find_roles(header).items() if at in free} | stated
    roles = {r: c for r, c in roles.items() if r in stated or not _belies(r, c, ctx)}
    if "well" in stated:
        roles = {role: column for role, column in roles.items() if role not in ("row", "column")}
    elif "row" not in roles and not ("well" in roles and roles["well"].mostly(parse_well)):
        spare = [c for c in free.values() if c not in roles.values() and holds_wells(c)]
        if found := [c for c in spare if "source" not in words(c.heading)]:
            roles["well"] = found[0]
    if "name" not in stated and (names := _find_names(list(free.values()), roles, ctx)):
        roles = {role: column for role, column in roles.items() if column is not names}
        roles["name"] = names
    return roles


def _belies(role: str, column: Column, ctx: ReadContext) -> bool:
    """Flags may stand under any heading, and a target's results under `Target`."""
    if role == "target" and holds_words(column, ctx.terms):
        return True
    are_flags = all(is_fine(c) or is_alarm(c) or is_nothing(c) for c in column.texts)
    return are_flags and not any(map(ctx.is_name, column.texts)) and column.mostly(_is_verdict)


def _is_verdict(cell: str) -> bool:
    """A panel's name may hold a word of alarm too, but is longer."""
    return not is_nothing(cell) and len(words(cell)) < 4


def _find_names(columns: list[Column], roles: Roles, ctx: ReadContext) -> Column | None:
    """Cells that equal the pools' names are names, whatever stands above them."""
    suggested, wells = roles.get("name"), roles.get("well")
    counts = {}
    for column in columns:
        count = len({numbered(cell) for cell in column.texts if ctx.is_plain_name(cell)})
        is_other = column in roles.values() and column is not suggested
        enough = 2 * count > ctx.n_names or (
            not is_other and (count > 3 or (count > 0 and not suggested and not wells))
        )
        if (enough or (count and column is suggested)) and not (
            holds_wells(column) and (column is wells or not _holds_only_names(column, ctx))
        ):
            counts[column] = count
    if not counts:
        return None
    best = max(counts, key=lambda c: (counts[c], _is_pool_heading(c), c is suggested))
    if _is_pool_heading(best):
        return best
    rivals = [column for column in counts if counts[column] == counts[best]]
    if suggested and _is_pool_heading(suggested) and suggested.mostly(ctx.is_name):
        rivals.append(suggested)
    for rival in rivals:
        for row, cell in rival.cells.items():
            other = best.cells.get(row, "")
            if ctx.is_name(cell) and ctx.is_name(other) and numbered(cell) != numbered(other):
                parameter = "item_column" if ctx.expected.by_item else "pool_column"
                raise ambiguous(
                    f"a row is {quote(other)} under {quote(best.title)} and {quote(cell)} under "
                    f"{quote(rival.title)}: say which holds the names with `{parameter}`",
                    parameter,
                    (best.name, rival.name),
                )
    return best


def _holds_only_names(column: Column, ctx: ReadContext) -> bool:
    return column.mostly(lambda cell: ctx.is_name(cell) or not parse_well(cell))


def _is_pool_heading(column: Column) -> bool:
    return side_named(column.heading) == "pools"


def guess_names(spare: list[Column], roles: Roles, ctx: ReadContext) -> Column | None:
    """With no pool's name in sight: a column of the pools' numbers, or of other names."""
    if "name" in roles and any(map(ctx.is_name, roles["name"].texts)):
        return None
    spare = [c for c in spare if not flag_named(c.heading) and not measure_named(c.heading)]
    for column in spare:
        numbers = {numbered(cell) for cell in column.texts if not plain_role(cell)}
        is_all = len(numbers) == ctx.n_names > 2 and numbers <= ctx.names
        if is_all and not is_counter(column.heading) and not column.mostly(parse_well):
            return column
    if "name" in roles:
        return None
    if "well" not in roles and "row" not in roles:
        return next((c for c in spare if 2 * len(c.texts) > min(len(c.cells), ctx.n_names)), None)
    return next((c for c in spare if _hints_at_pools(c, ctx)), None)


def _hints_at_pools(column: Column, ctx: ReadContext) -> bool:
    """As `Run7_Pool4` does, or `Mix 1`, `Mix 4`, `Mix 2`, with a number for each pool."""
    numbers = series_numbers(column.texts, ctx.n_names)
    is_shuffled = numbers is not None and numbers != sorted(numbers)
    return is_shuffled or (len(column.texts) > 2 and column.mostly(pool_within))


def other_numbering(columns: list[Column], roles: Roles, ctx: ReadContext) -> Column | None:
    """A column with a number for each pool, where the rows go by their wells or by a counter."""
    names, wells = roles.get("name"), roles.get("well")
    if ctx.options.match or ctx.options.pool_column or ctx.expected.by_item:
        return None
    if names and (_is_pool_heading(names) or any(map(ctx.is_plain_name, names.texts))):
        return None
    for column in columns:
        numbers = series_numbers(column.texts, ctx.n_names)
        if column in (names, wells) or numbers is None or numbers == sorted(numbers):
            continue
        rows = {cell: row for row, cell in column.cells.items()}
        in_turn = [rows[cell] for _, cell in sorted(zip(numbers, column.texts, strict=True))]
        spots = [parse_well(wells.cells.get(row, "")) or (0, 0) for row in in_turn if wells]
        labels = [numbers_in(names.cells.get(row, "")) for row in in_turn if names]
        orders: list[list[Any]] = [spots, [spot[::-1] for spot in spots], labels]
        if not any(order and order == sorted(order) for order in orders):
            return column
    return None


def explain_repeats(spare: list[Column], roles: Roles, ctx: ReadContext) -> Roles:
    """Columns that tell a pool's rows apart. They hold targets or runs, whatever their headings."""
    found: Roles = {}
    spare = [c for c in spare if flag_named(c.heading) in (None, "remark")]
    if "target" not in roles:
        for column in spare:
            asked = any(target_key(cell) in ctx.targets for cell in column.texts)
            if asked and not column.mostly(number_in):
                found["target"] = column
                break
    for column in spare:
        known = roles | found
        if {"target", "run"} <= known.keys() and len(known["target"].texts) > 1:
            break
        if column not in found.values() and (role := _role_among_repeats(column, known, ctx)):
            taken = role in known and len(known[role].texts) > 1
            found.setdefault("run" if taken and role == "target" else role, column)
    return {
        role: column
        for role, column in found.items()
        if role not in roles or len(roles[role].texts) == 1
    }


def _role_among_repeats(column: Column, roles: Roles, ctx: ReadContext) -> str | None:
    who = roles.get("name") or roles.get("well")
    if who is None or not 1 < len(column.texts) <= len(column.cells) / 2:
        return None
    others = [roles[role] for role in ("target", "dye", "run", "plate") if role in roles]
    seen: dict[tuple[str | None, ...], set[str]] = defaultdict(set)
    for row, cell in column.cells.items():
        seen[tuple(each.cells.get(row) for each in (who, *others))].add(cell)
    # Each of its texts goes with most pools, which no measurement does.
    if 3 * sum(map(len, seen.values())) < 2 * len(seen) * len(column.texts):
        return None
    if 2 * sum(len(cells) > 1 for cells in seen.values()) <= len(seen):
        return None
    texts = list(column.texts)
    if any(is_fine(c) or is_alarm(c) or ctx.terms.sense(c) == "positive" for c in texts):
        return None
    if any(map(is_internal_control, texts)):
        return "target"
    if _REPEATS.intersection(words(column.heading)) or _follows_wells(column, roles):
        return "replicate"
    if _OCCASIONS.intersection(words(column.heading)) or all(map(is_plate_title, texts)):
        return "run"
    if column.mostly(number_in):
        return None if is_routine(column.heading) or len(seen) < 3 else "run"
    if all(map(_REPEAT.fullmatch, texts)):
        return "replicate"
    return "run" if ctx.options.replicates else "target"


def _follows_wells(column: Column, roles: Roles) -> bool:
    """A column of row letters, say, beside the wells."""
    wells = roles["well"].cells if "well" in roles else {}
    return all(wells.get(row, "").startswith(cell) for row, cell in column.cells.items())
