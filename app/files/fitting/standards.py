"""Standards from an instrument's export, or from a table of copies and Cts."""

import re
from collections import Counter
from collections.abc import Collection

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.problems import counted, invalid
from app.files.fitting.wells import CtCell, CtFile, Found, settle
from app.files.results.wording.flags import is_nothing
from app.files.results.wording.tasks import role_of
from app.files.results.wording.values import number_in
from app.files.tables.headed_columns import Wanted, locate_columns
from app.findings import note

# What the lab stated comes before what the instrument worked out from the curve.
COPIES = (
    "given(conc|quant).* (?!log|calc|mean|est).*cop(ies|y)(?!.*(log|mean|calc)).* sq "
    "starting(quant|conc).* (input|nominal|known|expected)(quant.*|conc.*|amount)? quantity "
    "standards?(conc|quant).* standard conc(entration)?([cgi].*)? amount|qty|gc.*"
)
_CTS = r"(c[tqp]|crt)(values?)?|cт (c[tqp]|crt).*|.*(c[tq])|rep(licate)?\d+"
_NUMBERED = r"(c[tqp]|crt)?(rep(licate)?)?\d+|rep(licate)?\d+c[tqp]"
_POWER = re.compile(r"(?:([\d.]+) ?[x×*] ?)?10 ?\^ ?(-?\d{1,2})")
_UNIT = re.compile(r"(?i) ?(copies|copy|cp|gc)\b.*")


def read_standards(file: CtFile) -> Found:
    options = file.options
    wanted = {
        "copies_column": Wanted("the copies in each well", COPIES, options.copies_column),
        "column": Wanted("the Cts", _CTS, options.column, several=True),
    }
    table, header, columns = locate_columns(file.tables(), wanted, "standards")
    at = columns["copies_column"]
    replicates = sum(bool(re.fullmatch(_NUMBERED, key(cell))) for cell in header.cells) > 1
    cells = file.cells(
        table,
        header,
        columns["column"] if options.column else None,
        [at],
        replicates and not options.column,
    )
    counts = Counter(cell.row.cell(at) for cell in cells)
    has_decimal_commas = any("," in c.record.value for c in cells) or _points_group(counts)
    are_marked = any(cell.record.role == "standard" for cell in cells)
    standards: list[tuple[float, CtCell]] = []
    for cell in cells:
        text, role = cell.row.cell(at), cell.record.role
        copies = _copies(text, has_decimal_commas)
        if role == "negative" or (copies is None and role_of(text, "") == "negative"):
            standards.append((0.0, cell))
        elif copies is None and not is_nothing(text) and (role == "standard" or not are_marked):
            raise invalid(
                f"{table.place(cell.row.number, at)}: {quote(text)} is not a number of copies"
            )
        elif copies is None or (copies == 0 and key(header.cells[at]) == "standard"):
            continue  # a LightCycler writes 0 there for every well that is no standard
        elif role == "standard" or not _is_sample(cell, text, counts[text], are_marked):
            standards.append((copies, cell))
    if not any(copies for copies, _ in standards):
        raise invalid(f"no standard has a number of copies under {quote(header.cells[at])}")
    findings = settle([cell for _, cell in standards], options.blank)
    if others := len(cells) - len(standards):
        message = f"Left out {counted(others, 'well')} of samples, or with no number of copies."
        findings.append(note("fit_rows_unused", message))
    values = [
        {"copies": copies, "ct": cell.ct, "well": label(cell.record.well or cell.record.place)}
        for copies, cell in standards
        if not cell.doubt
    ]
    what = f"{counted(len(values), 'standard')}"
    return Found(values, file.reading(table, what, [header.cells[at]]), findings)


def label(text: str) -> str | None:
    return "".join(filter(str.isprintable, text))[:100] or None


def _is_sample(cell: CtCell, text: str, n_alike: int, are_marked: bool) -> bool:
    """An instrument fills in the other wells' copies from its own curve."""
    is_unknown = re.match(r"(?i)unkn|sample|pos", cell.record.task) is not None
    return is_unknown or (are_marked and n_alike == 1 and len(text.strip("0.,")) > 3)


def _points_group(texts: Collection[str]) -> bool:
    """Beside a bare `100`, `1.000` is a thousand: decimals would have been written for both."""
    pointed = [text for text in texts if "." in text]
    return (
        any(re.fullmatch(r"[1-9]\d*", text) for text in texts)
        and any(text.endswith("0") for text in pointed)
        and all(re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", text) for text in pointed)
    )


def _copies(text: str, has_decimal_commas: bool) -> float | None:
    """Whichever mark the Cts do not use for decimals sets off the thousands."""
    text, mark = _UNIT.sub("", text[:60]), r"\." if has_decimal_commas else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}\s'’]\d{{3}})+([.,]\d*)?", text):
        text = re.sub(rf"[{mark}\s'’]", "", text)
    if power := _POWER.fullmatch(text):
        text = f"{power[1] or 1}e{power[2]}"
    number = number_in(text)
    return number if number is not None and 0 <= number <= 1e15 else None
