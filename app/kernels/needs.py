"""Which groups of kernels a request waits for.

These cover the usual plate. One that needs more compiles the rest itself, and so is only slower.
"""

from app.engine.answer import DecodeOptions
from app.engine.decoders import Auto
from app.engine.design import Design
from app.engine.solvers.enumeration import LARGEST_ENUMERATED

FOR_A_DESIGN = ("designs",)


def for_a_decode(design: Design, *targets: DecodeOptions) -> set[str]:
    return {"calls"}.union(*(_for_the_decoder(design, options) for options in targets))


def _for_the_decoder(design: Design, options: DecodeOptions) -> tuple[str, ...]:
    evidence = options.assay.evidence
    if evidence == "loads":
        return ("loads",)
    if not isinstance(options.decoder, Auto):
        return "search", "propagation"
    if evidence == "count" or design.n_items <= LARGEST_ENUMERATED:
        return ("search",)
    return "search", "propagation", "sampling"
