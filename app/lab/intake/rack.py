"""A new run's tubes, each at its true position, and the code that names its pools."""

import re
from collections.abc import Collection, Mapping, Sequence

from pydantic import TypeAdapter, ValidationError

from app.errors import InvalidInput, quote
from app.files.cells.problems import first_fault
from app.files.cells.wells import Spot, lay_out
from app.files.racks import is_gap, is_no_read
from app.lab.positions import position_of, spot_of
from app.lab.protocol import Protocol
from app.lab.record import Tube
from app.lab.rules import Label

# None that could be misread for another.
_LETTERS, _DIGITS = "ABCDEFGHJKMNPQRSTVWXYZ", "23456789"
_CODED_NAME = re.compile(f"(?i)([{_LETTERS}][{_DIGITS}][{_LETTERS}{_DIGITS}]{{2}})[-_ ](.+)")

_BARCODE = TypeAdapter(Label)


def code_of(run_id: str) -> str:
    """A letter, a digit and two of either, so that it is never a word or a number."""
    number, code = int(run_id, 16), ""
    for choices in (_LETTERS, _DIGITS, _LETTERS + _DIGITS, _LETTERS + _DIGITS):
        number, choice = divmod(number, len(choices))
        code += choices[choice]
    return code


def split_code(name: str, labels: Collection[str]) -> tuple[str | None, str]:
    """A run's code, and the rest. An instrument may have changed the case or the hyphen."""
    if name in labels or not (match := _CODED_NAME.fullmatch(name)):
        return None, name
    code, rest = match[1].upper(), match[2]
    is_ours = name.startswith(f"{code}-") or rest in labels or rest.upper() in labels
    return (code, rest) if is_ours else (None, name)


def place_tubes(
    protocol: Protocol,
    samples: Mapping[str, str | None] | Sequence[str | None],
    priors: Mapping[str, Mapping[str, float]] | None = None,
) -> list[Tube]:
    """A list takes the positions in well order. `priors` are by target and barcode."""
    if not isinstance(samples, Mapping):
        samples = _in_well_order(protocol, samples)
    typed_as: dict[str, str] = {}
    held: dict[str, str] = {}
    places: dict[str, str] = {}
    for position, barcode in samples.items():
        if barcode is None or is_gap(barcode):
            _spot(position, "samples")
            continue
        at = position_of(_spot(position, "samples"))
        if typed_as.setdefault(at, position) != position:
            raise _invalid(f"{quote(typed_as[at])} and {quote(position)} are one position")
        check_barcode(protocol, barcode, "samples", f" at {at}")
        if (first := places.setdefault(barcode.strip(), at)) != at:
            raise _invalid(f"the barcode {quote(barcode)} appears twice: at {first} and at {at}")
        held[at] = barcode
    items = _items_in_order(protocol, held) if protocol.rules.sizing else _items(protocol, held)
    risks = _by_barcode(protocol, priors or {}, {*held.values()})
    return [
        Tube(sample=held[at], position=at, item=item, priors=risks.get(held[at], {}))
        for at, item in sorted(items.items(), key=lambda placed: placed[1])
    ]


def rack_position(protocol: Protocol, position: str, field: str) -> str:
    """In its usual form."""
    spot, size = _spot(position, field), protocol.racks.size
    if not size.holds(spot.well):
        raise _invalid(f"a rack of {size} has no position {spot.well}", field)
    return position_of(spot)


def check_barcode(protocol: Protocol, barcode: str, field: str, where: str = "") -> None:
    who = f"the barcode{where}, {quote(barcode)}"
    try:
        _BARCODE.validate_python(barcode)
    except ValidationError as error:
        raise _invalid(f"{who}: {first_fault(error)}", field) from None
    if is_no_read(barcode) or is_gap(barcode):
        raise _invalid(
            f"{who}, is a scanner's no-read: scan the tube again, or leave the position out if "
            "it is empty",
            field,
        )
    if any(barcode == control.name for control in protocol.rules.controls):
        raise _invalid(f"{who}, is the name of a control", field)


def _in_well_order(protocol: Protocol, barcodes: Sequence[str | None]) -> dict[str, str | None]:
    given = [at for at, barcode in enumerate(barcodes) if barcode and not is_gap(barcode)]
    spots, count = protocol.racks.spots, max(given, default=-1) + 1
    if protocol.rules.sizing:
        _check_count(protocol, len(given))
        spots = lay_out(count, None, protocol.racks.size, protocol.rules.layout.well_order).spots
    else:
        _check_count(protocol, count)
    return {position_of(spot): barcode for spot, barcode in zip(spots, barcodes, strict=False)}


def _items(protocol: Protocol, held: Mapping[str, str]) -> dict[str, int]:
    """Each position's item of the protocol's own design."""
    _check_count(protocol, len(held))
    item_at = {position_of(spot): item for item, spot in enumerate(protocol.racks.spots)}
    if outside := [at for at in held if at not in item_at]:
        first, *_, last = [*item_at] * 2
        raise _invalid(
            f"position {outside[0]}, which holds {quote(held[outside[0]])}, is outside the design: "
            f"its {len(item_at)} positions run from {first} to {last}, in racks of "
            f"{protocol.racks.size}"
        )
    if not any(protocol.design.pools_per_item[item_at[at]] for at in held):
        raise _invalid("no tube stands at a position that the design pools")
    return {at: item_at[at] for at in held}


def _items_in_order(protocol: Protocol, held: Mapping[str, str]) -> dict[str, int]:
    """The design is made for the tubes, so they may stand anywhere."""
    _check_count(protocol, len(held))
    if not held:
        raise _invalid("there is no tube")
    step = 1 if protocol.rules.layout.well_order == "rows" else -1
    spots = {at: _spot(rack_position(protocol, at, "samples"), "samples") for at in held}
    order = sorted(held, key=lambda at: (spots[at].plate, *spots[at].well[::step]))
    return {at: item for item, at in enumerate(order)}


def _check_count(protocol: Protocol, count: int) -> None:
    if count > (most := protocol.design.n_items):
        raise _invalid(
            f"there are {count} tubes, and this protocol takes at most {most}. Split them into "
            f"{-(-count // most)} runs, or make a protocol for more tubes"
        )


def _by_barcode(
    protocol: Protocol, priors: Mapping[str, Mapping[str, float]], barcodes: set[str]
) -> dict[str, dict[str, float]]:
    risks: dict[str, dict[str, float]] = {}
    for target, given in priors.items():
        if target not in protocol.rules.targets:
            raise _invalid(f"the protocol has no target {quote(target)}", "priors")
        for barcode, risk in given.items():
            if barcode not in barcodes:
                raise _invalid(f"the run has no sample {quote(barcode)}", "priors")
            risks.setdefault(barcode, {})[target] = risk
    return risks


def _spot(position: str, field: str) -> Spot:
    if (spot := spot_of(position)) is None:
        raise _invalid(f"{quote(position)} is not a position, such as A1, or 2:A1 in rack 2", field)
    return spot


def _invalid(detail: str, field: str = "samples") -> InvalidInput:
    code = f"invalid_{field}" if field in ("samples", "priors") else "invalid_change"
    return InvalidInput(f"{field}: {detail}", code=code)
