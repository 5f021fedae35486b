"""A lab's files of standards, pairs and past positives, read and fitted."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, ValidationError

from app.engine.fitting import AssayFit, LabData, fit_assay
from app.errors import InvalidInput, quote
from app.files.cells.problems import first_fault, invalid
from app.files.fitting.options import FitOptions
from app.files.fitting.pairs import read_pairs
from app.files.fitting.positives import read_positives
from app.files.fitting.standards import read_standards
from app.files.fitting.wells import CtFile
from app.files.tables.source import Reading, open_source
from app.files.tables.workbook import workbook_format
from app.findings import Finding
from app.limits import Limits

__all__ = ["KINDS", "FileFit", "FitOptions", "fit_files"]

_READERS = {"standards": read_standards, "pairs": read_pairs, "positives": read_positives}
KINDS = tuple(_READERS)


class FileFit(AssayFit):
    read: dict[str, Reading] = Field(description="How each file was read.")


def fit_files(
    files: Mapping[str, bytes], options: FitOptions, limits: Limits
) -> tuple[LabData, FileFit]:
    """`files` are keyed by their kind. One may be JSON: a request's body, or one of its lists."""
    given: dict[str, Any] = {}
    findings: list[Finding] = []
    readings, targets = {}, set()
    for kind, data in files.items():
        try:
            file = CtFile(
                data, options if len(files) == 1 else _suited(data, options, limits), limits
            )
            if file.source.format == "json":
                value = file.source.json(limits)
                values = value if isinstance(value, dict) else {kind: value}
                readings[kind] = Reading(**file.source.reading(None, "data to fit"))
            else:
                values = {kind: (found := _READERS[kind](file)).values}
                readings[kind] = found.reading
                findings += found.findings
            if twice := given.keys() & values.keys():
                raise invalid(f"another file gives the {twice.pop()} too")
        except InvalidInput as error:
            error.detail = f"{kind}: {error.detail}" if len(files) > 1 else error.detail
            raise
        given |= values
        targets |= file.targets
    if options.target and not targets:
        raise invalid(f"target: {quote(options.target)} was asked for, but no file names a target")
    try:
        lab_data = LabData.model_validate(given)
    except ValidationError as error:
        raise invalid(first_fault(error)) from None
    return lab_data, FileFit(**dict(fit_assay(lab_data, findings)), read=readings)


def _suited(data: bytes, options: FitOptions, limits: Limits) -> FitOptions:
    """The options that can apply to this one of several files."""
    plain = options.model_copy(update={"sheet": None})
    if not workbook_format(data):
        return plain
    plain = plain.model_copy(update={"delimiter": None, "encoding": None})
    sheets = open_source(data, plain, limits).sheets if options.sheet else ()
    has_sheet = any(table.sheet == options.sheet for table in sheets)
    return plain.model_copy(update={"sheet": options.sheet}) if has_sheet else plain
