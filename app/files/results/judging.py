"""One well's outcome, from its result, its flags and its internal control."""

from enum import Enum
from typing import NamedTuple

from app.engine.assays import Assay
from app.errors import quote
from app.files.cells.wells import parse_well
from app.files.results.instruments import Instrument
from app.files.results.records import ReadContext, Record
from app.files.results.wording.flags import Flag, Verdict, alarm_in, is_nothing
from app.files.results.wording.names import caseless
from app.files.results.wording.values import spelling

_NO_FLAG = Flag(Verdict.FINE, "")


class Gap(Enum):
    """Why a well has no result, as a warning begins."""

    BLANK = "No result for"
    FLAGGED = "The file marks these as omitted, invalid or inconclusive, so they have no result:"
    UNKNOWN = "The file marks these with a text that is not understood, so they have no result:"
    CONFLICT = "The file calls these positive but gives no signal, so they have no result:"
    CONTROL = "The internal control did not amplify, so there is no result for"


class WellResult(NamedTuple):
    record: Record
    outcome: float | None  # a Ct of 0 is no amplification
    amplified: bool  # whether it shows a positive, even one that a flag has voided
    gap: Gap | None = None
    flag: Flag = _NO_FLAG  # the gravest
    caution: str = ""  # what the file has against an outcome that stands
    fault: str = ""  # why the cell cannot be read, which matters only if the well does
    control: str | None = None  # the internal control's cell
    amplified_other: bool = False  # another target's, and not a control's

    @property
    def reason(self) -> str:
        """Why there is no outcome."""
        if self.gap is Gap.CONTROL:
            cell = "is missing" if self.control is None else f"reads {quote(self.control)}"
            return f"the internal control {cell}"
        if self.gap is Gap.BLANK:
            return f"it reads {quote(self.record.value)}" if self.record.value else "it is blank"
        return self.flag.text if self.gap else self.fault


def spot(record: Record) -> tuple[object, ...]:
    """What the targets of one reaction share."""
    where = parse_well(record.well) or caseless(record.well or record.name) or record.row
    return record.run, record.plate, where


def judge(
    record: Record, assay: Assay, instrument: Instrument, ctx: ReadContext, amplified_other: bool
) -> WellResult:
    flags, terms = list(record.flags), ctx.terms
    if terms.sense(record.value) in (None, "missing") and (alarm := alarm_in(record.value)):
        flags.append(Flag(alarm, quote(record.value)))
    flag = max(flags, default=_NO_FLAG)
    said = {each.verdict: each for each in flags}
    is_silent = assay.cell == "ct" and spelling(record.value) in instrument.silent
    amplified = terms.is_signal(record.value, assay) and not is_silent
    is_ct = assay.cell == "ct" and terms.shows(record.value) and not is_silent
    is_overruled = instrument.calls_overrule and Verdict.POSITIVE not in said
    if is_overruled and Verdict.NEGATIVE in said and flag.verdict <= Verdict.CAUTION and is_ct:
        caution = f"{said[Verdict.NEGATIVE].text}, so its Ct of {record.value} was not used"
        return WellResult(record, 0, False, caution=caution, amplified_other=amplified_other)
    well = WellResult(record, None, amplified, flag=flag, amplified_other=amplified_other)
    if flag.verdict >= Verdict.UNKNOWN:
        return well._replace(gap=Gap.UNKNOWN if flag.verdict is Verdict.UNKNOWN else Gap.FLAGGED)
    try:
        outcome = _read(record, assay, instrument, ctx, Verdict.NEGATIVE in said)
    except ValueError as error:
        return well._replace(fault=str(error))
    # A call beside several targets may be for any of them.
    if Verdict.POSITIVE in said and not terms.shows(record.value) and not amplified_other:
        return well._replace(amplified=True, gap=Gap.CONFLICT, flag=said[Verdict.POSITIVE])
    if outcome is None:
        return well._replace(gap=Gap.BLANK)
    if flag.verdict >= Verdict.REMARK and not amplified:
        return well._replace(gap=Gap.UNKNOWN)
    if flag.verdict < Verdict.CAUTION:
        flag = said.get(Verdict.NEGATIVE, _NO_FLAG) if amplified else _NO_FLAG
    return well._replace(outcome=outcome, caution=flag.text)


def _read(
    record: Record, assay: Assay, instrument: Instrument, ctx: ReadContext, called_negative: bool
) -> float | None:
    cell, blank = record.value, ctx.options.blank
    if not cell and blank:
        return 0 if blank == "negative" else None
    outcome = ctx.terms.read(cell, assay, instrument.silent)
    # An instrument has its own way to write no amplification, and a gap in its export is a fault.
    if outcome is None and called_negative and not instrument.writes_ct and is_nothing(cell):
        return None if ctx.terms.added(cell) else 0
    return outcome
