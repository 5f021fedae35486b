"""Free text beside the results, such as `A2 and A5 failed`, or a list under `Excluded wells`."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, product

from app.errors import quote
from app.files.cells.wells import PlateSize, Well, parse_well
from app.files.results.headed.blocks import WIDEST
from app.files.results.records import ReadContext, Record, Results
from app.files.results.wording.flags import Flag, Verdict, doubt_in, folded, is_alarm, is_fine
from app.files.tables.table import Row, Table

_CONTROL = r"(?:ntc|qc|(?:(?:pos|neg)[a-z]* )?(?:controls?|ctrl))"
_WHOLE = rf"(?:run|plate|batch|assay|{_CONTROL})"
_RUN_FAILED = re.compile(
    rf"^\W*{_WHOLE}(?: (?:status|validity|result|qc|check))?\W+(?:is |was |has )?"
    r"(?:invalid|fail(?:ed)?|aborted|not valid|rejected|contaminated)"
    r"\W*(?:$|[:(,-] ?(?!no|false|0)[a-z])"
    rf"|^\W*(?:{_WHOLE} (?:valid|passed|ok)\W+(?:no|false)|(?:invalid|failed|aborted) (?:run|plate)"
    r"|pos[a-z]* (?:control|ctrl) did not amplify|(?:ntc|neg[a-z]* (?:control|ctrl)) amplified)\W*$"
)
_OF_WELLS = re.compile(rf"\b(?:wells?|pools?|tubes?|rows?|columns?|{_CONTROL})\b")
_NONE = re.compile(r"\b(?:none|no|false|0(?: of \d+)?|n/a)\W*$|^\W*no\b")
_SPAN = re.compile(
    r"(?i)\b(pools? ?|[a-p])(\d{1,5}) ?(?:-|–|\.\.|to|through) ?(pool ?|[a-p])?(\d{1,5})\b"
)
_LINE_OF_PLATE = re.compile(r"\b(?:[Rr]ow ([A-P])|[Cc]ol(?:umn)? (\d\d?))\b")
_LEAD = re.compile(r"(?i)^\W*(?:(?:note|nb|comment|remark)s?\W+)?(?:wells? )?")
_POOL_NUMBERS = re.compile(r"(?i)\bpools?[ :#]*((?:\d{1,9}\b(?:[ ,&]|and){0,5})+)")
_TALLY = re.compile(r"\d of \d")
# A title or a setting may hold any word, and any number.
_SETTING = re.compile(
    r"^\W*(?:\w+\W+){0,2}(?:name|file|title|protocol|experiment|study|method|(?:re)?run of)\b"
)
_LONGEST_SPAN = 384
_MOST_WARNINGS = 8


def read_lines(
    table: Table, rows: list[Row], titled: Verdict | None, results: Results, ctx: ReadContext
) -> Iterator[Record]:
    """Records with no value, for the pools and wells that the lines name."""
    carried, previous, n_found = titled, 0, 0
    is_short = 2 * sum(ctx.is_plain_name(row.filled[0]) for row in rows) < ctx.n_names
    for at, row in enumerate(rows):
        cells, place = row.filled[:WIDEST], table.place(row.number)
        text = " ".join(cells)[:2000]
        carried, previous = carried if row.number == previous + 1 else titled, row.number
        says = f"The file says {quote(text)} ({place})"
        pairs = map(" ".join, pairwise(cells)) if len(cells) > 3 else ()
        if has_failed := any(_RUN_FAILED.search(folded(each)) for each in (text, *pairs)):
            results.failures += [f"{says}."] * (len(results.failures) < _MOST_WARNINGS)
        yield from _names(table, row, text, ctx)
        own = doubt_in(text) or (Verdict.DOUBT if is_short and _is_note(text, ctx) else None)
        verdict = own or (carried if _is_list(cells, ctx) or titled else None)
        is_setting = verdict and _SETTING.search(folded(text)) and not _is_list(cells, ctx)
        found = list(_mentions(text, ctx)) if verdict and not is_setting else []
        n_found += len(found)
        ctx.limits.check("max_pools", n_found, "wells named in notes")
        carried = carried if found else own
        for name, well in found:
            flag = Flag(verdict or Verdict.DOUBT, f"{quote(text)} at {place}")
            yield Record(table, row.number, 0, "", name, well, flags=(flag,))
        is_title = at + 1 < len(rows) and _is_list(rows[at + 1].filled, ctx)
        if is_alarm(text) and not (found or has_failed or is_title) and _is_of_wells(text):
            warning = f"{says}, which was not tied to any well: mark the wells in a status column."
            results.warnings += [warning] * (len(results.warnings) < _MOST_WARNINGS)


def _names(table: Table, row: Row, text: str, ctx: ReadContext) -> Iterator[Record]:
    """A line may put a pool in a well, or list the pools in some order."""
    names = list(filter(ctx.is_plain_name, row.filled[:WIDEST]))
    wells = [cell for cell in row.filled if cell not in names] if len(row.filled) == 2 else []
    for name in names or filter(ctx.is_plain_name, _parts(text)):
        yield Record(table, row.number, 0, "", name, "".join(filter(parse_well, wells)))


def _parts(text: str) -> list[str]:
    return [part.strip(".'\"") for part in re.split(r"[\s,;:()=&/]+", text) if part]


def _is_note(text: str, ctx: ReadContext) -> bool:
    """Whether the line starts with a pool or a well, and says more of it than its result."""
    parts = _parts(_LEAD.sub("", text))
    length = 2 if ctx.is_plain_name(" ".join(parts[:2])) else 1
    who, rest = " ".join(parts[:length]), parts[length:]
    is_well = parse_well(who) is not None and (text.lstrip()[0] in "*#" or "well" in text.lower())
    said = " ".join(part for part in rest if part.isalpha())
    is_harmless = len(said) < 3 or is_fine(said) or ctx.terms.shows(said) is not None
    return (ctx.is_plain_name(who) or is_well) and not is_harmless


def _is_list(cells: list[str], ctx: ReadContext) -> bool:
    """Below a title such as `Excluded`, a line of the list starts with a pool or a well."""
    start = _parts(_LEAD.sub("", cells[0][:200]))[:2]
    return any(ctx.is_plain_name(w) or parse_well(w) for w in (" ".join(start), *start[:1]))


def _is_of_wells(text: str) -> bool:
    return bool(_OF_WELLS.search(folded(text))) and not _NONE.search(folded(text))


def _mentions(text: str, ctx: ReadContext) -> Iterator[tuple[str, str]]:
    """Each name, or else well, in the text."""
    parts = _parts(text)
    if not _NONE.search(folded(text)) and not _TALLY.search(text):
        for numbers in _POOL_NUMBERS.findall(text):
            yield from ((number, "") for number in re.findall(r"\d+", numbers))
    for part in [*parts, *map(" ".join, pairwise(parts)), *_spans(text)]:
        if ctx.is_plain_name(part):
            yield part, ""
        elif " " not in part and parse_well(part):
            yield "", part


def _spans(text: str) -> Iterator[str]:
    """What `A3-A6`, `P3 to P6`, `row B` and `column 4` stand for."""
    plate = PlateSize.WELLS_384
    for letter, number in _LINE_OF_PLATE.findall(text)[:_MOST_WARNINGS]:
        rows = [ord(letter) - ord("A")] if letter else range(plate.rows)
        columns = range(plate.columns) if letter else [int(number) - 1]
        yield from (str(Well(row, column)) for row in rows for column in columns)
    for start, low, end, high in _SPAN.findall(text)[:_MOST_WARNINGS]:
        numbers = range(int(low), int(high) + 1)[:_LONGEST_SPAN]
        if len(start) > 1:
            yield from (f"pool {number}" for number in numbers)
        else:
            letters = range(ord(start.upper()), ord((end or start)[0].upper()) + 1)
            corner = product(map(chr, letters), numbers)
            yield from (f"{row}{number}" for row, number in islice(corner, _LONGEST_SPAN))
