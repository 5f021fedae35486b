"""A lab's records of single positive samples, for the `loads` of the `qpcr` assay."""

from pydantic import BaseModel, Field

from app.engine.fitting.positives import ENOUGH_POSITIVES, thinned
from app.errors import quote
from app.files.cells.problems import counted, invalid
from app.files.fitting.options import CtOptions, FitOptions
from app.files.fitting.positives import read_positives
from app.files.fitting.wells import CtFile
from app.files.tables.source import Reading
from app.findings import Finding, check, messages, note
from app.limits import Limits


class LoadsOptions(CtOptions):
    column: str | None = Field(
        default=None,
        description="The heading or number of the Cts. Default: the column headed Ct or Cq.",
    )


class LoadsFile(BaseModel):
    """Give `{"cts": [...]}` as the assay's `loads`."""

    cts: list[float]
    warnings: list[str]
    findings: list[Finding] = Field(default_factory=list)
    read: Reading


def read_loads(data: bytes, options: LoadsOptions, limits: Limits) -> LoadsFile:
    given = options.model_dump(exclude={"column"}) | {"positives_column": options.column}
    file = CtFile(data, FitOptions(**given), limits)
    if file.source.format == "json":
        raise invalid("the file is JSON: give its Cts as `loads` itself, or send a column of Cts")
    found, reading, findings = read_positives(file, "column")
    if options.target and not file.targets:
        raise invalid(f"target: {quote(options.target)} was asked for, but the file names none")
    if len(cts := thinned(list(found))) < len(found):
        message = (
            f"Kept {len(cts)} of the {len(found)} Cts, spread evenly from the earliest to the "
            "latest."
        )
        findings.append(note("positives_thinned", message))
    if len(cts) < ENOUGH_POSITIVES:
        message = f"{counted(len(cts), 'Ct')} can only hint at the loads that you will meet."
        findings.append(check("few_positives", message))
    return LoadsFile(cts=cts, warnings=messages(findings), findings=findings, read=reading)
