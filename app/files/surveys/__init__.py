"""A survey's pools from a table: a row for each size, or a row for each pool."""

import re

from pydantic import Field, ValidationError

from app.engine.surveys import Accuracy, PoolGroup, Prevalence, Survey, estimate_prevalence
from app.errors import quote
from app.files.cells.problems import ambiguous, counted, first_fault, invalid, listing
from app.files.results.wording.flags import is_alarm
from app.files.results.wording.values import Vocabulary, number_in
from app.files.tables.headed_columns import Wanted, locate_columns
from app.files.tables.source import Reading, SourceOptions, open_source
from app.files.tables.table import Row, Table
from app.files.tables.unused import unused_block, unused_columns
from app.findings import Finding, check
from app.limits import Limits

_COUNT = "(n|no|num|number)?(of)?"
_SIZE = (
    f"(pool|group)?sizes? .*(per|in)pool {_COUNT}(mosquito|tick|insect|seed|sample|specimen)e?s m"
)
_TESTED = f"{_COUNT}(pools)?tested(pools)? (n|no|num|number|total)(of)?pools pools n"
_POSITIVE = f"{_COUNT}(pools)?pos(itive)?s?(pools)? (test|pool|pcr)?(result|outcome)s? status x"
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,\s][0-9]{3}){1,3}")


class SurveyOptions(Accuracy, SourceOptions):
    size_column: str | None = Field(default=None, description="The heading of the pools' sizes.")
    tested_column: str | None = Field(
        default=None, description="The heading of the pools tested. Without one, a row is a pool."
    )
    positive_column: str | None = Field(
        default=None, description="The heading of the positive pools, or of each pool's result."
    )


class FilePrevalence(Prevalence):
    read: Reading


def prevalence_from_file(data: bytes, options: SurveyOptions, limits: Limits) -> FilePrevalence:
    source, findings = open_source(data, options, limits), list[Finding]()
    accuracy = options.model_dump(include=set(Accuracy.model_fields), exclude_unset=True)
    if source.format == "json":
        given, reading = source.json(limits), source.reading(None, "a survey")
        given = given if isinstance(given, dict) else {"pools": given}
    else:
        wanted = {
            "size_column": Wanted("the pools' sizes", _SIZE, options.size_column),
            "positive_column": Wanted("the positive pools", _POSITIVE, options.positive_column),
            "tested_column": Wanted("the pools tested", _TESTED, options.tested_column, False),
        }
        table, header, columns = locate_columns(source.tables(options, limits), wanted, "survey")
        body = [r for r in table.rows if r.number > header.number and r.cells != header.cells]
        groups = {row.number: _group(table, row, columns) for row in body}
        if left_out := [number for number, group in groups.items() if group is None]:
            message = f"These rows hold no pool's result, and were left out: {listing(left_out)}."
            findings.append(check("survey_rows_left_out", message))
        given = {"pools": list(filter(None, groups.values()))}
        if not given["pools"]:
            raise invalid("the file has headings, but no pool with a result below them")
        unused = unused_block(table, [row for row in table.rows if row.number < header.number])
        unused += unused_columns(table, header, body, columns.values())
        reading = source.reading(table, f"{counted(len(given['pools']), 'row')} of pools", unused)
    try:
        answer = estimate_prevalence(Survey.model_validate(given | accuracy))
    except ValidationError as error:
        raise invalid(first_fault(error)) from None
    answer.findings += findings
    return FilePrevalence(**dict(answer), read=Reading(**reading))


def _group(table: Table, row: Row, columns: dict[str, int]) -> PoolGroup | None:
    """None for a total, a footnote, or a pool with no result."""
    terms, result = Vocabulary((), (), ()), row.cell(columns["positive_column"])
    is_total = re.fullmatch(r"(?i)(grand |sub)?totals?:?|sum", row.filled[0])
    if is_total or terms.sense(result) == "missing" or any(map(is_alarm, row.filled)):
        return None
    numbers = {}
    if "tested_column" not in columns and terms.sense(result) in ("positive", "negative"):
        numbers["positive"] = int(terms.sense(result) == "positive")
    for parameter, column in columns.items():
        if (name := parameter.removesuffix("_column")) in numbers:
            continue
        numbers[name] = _whole(table, row, column)
    try:
        return PoolGroup(**numbers)
    except ValidationError as error:
        hint = "" if "tested" in numbers else ". With no `tested_column`, each row is one pool"
        raise invalid(f"{table.place(row.number)}: {first_fault(error)}{hint}") from None


def _whole(table: Table, row: Row, column: int) -> int:
    text, place = row.cell(column), table.place(row.number, column)
    if _GROUPED.fullmatch(text) and "." in text:
        raise ambiguous(
            f"{place}: the point in {quote(text)} may mark thousands or decimals: remove it"
        )
    number = number_in(re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text)
    if number is None or not number.is_integer():
        raise invalid(f"{place}: {quote(text)} is not a whole number")
    return int(number)
