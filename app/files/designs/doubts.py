"""A design that could be read, but that nobody is likely to have meant."""

import re

from app.engine.design import Design
from app.errors import quote
from app.files.cells.labels import numbers_in
from app.files.cells.problems import ambiguous, listing
from app.files.designs.options import DesignOptions

_PLACE = re.compile(r"(\d+:)?([A-O]?\d+|[A-Z]|R\d+C\d+)")  # of which each side has its own


def check_lists(design: Design, options: DesignOptions) -> list[str]:
    """Warnings about a design from lists. They catch notations that the reader does not know."""
    items, pools = design.items or (), design.pool_labels or ()
    if design.n_pools < 2:
        return []
    if design.largest_pool == 1 and options.cells != "labels":
        for labels in (items, pools):
            if _may_be_lists(labels):
                raise ambiguous(
                    f"no pool would hold more than one sample, so {quote(labels[0])} may be a "
                    "list or a range. Write it as S1;S2;S3 or S1-S3; if it is one label, set "
                    "cells=labels",
                    "cells",
                    ["labels"],
                )
        return [f"No pool holds more than one sample, so check the labels: {listing(items, 3)}."]
    if design.n_pairs == design.n_items * design.n_pools:
        return [
            f"Every pool holds the same samples: {listing(items, 3)}. If these are places in a "
            "pool, set `item_column` to the column that identifies the samples."
        ]
    shared = sorted(set(items).intersection(pools))
    if shared and not any(map(_PLACE.fullmatch, shared)):
        return [
            f"These labels name both a pool and a sample: {listing(shared)}. The pool and the "
            "sample were kept apart."
        ]
    return []


def _may_be_lists(labels: tuple[str, ...]) -> bool:
    """In `2024-17` and `2024-18`, only one number differs."""
    if all(len(label) > 3 and not label.strip("01") for label in labels):
        return len(labels) > 2
    numbers = [numbers_in(label) for label in labels]
    is_small = all(number < 1900 for each in numbers for number in each)
    varied = sum(len(set(field)) > 1 for field in zip(*numbers, strict=False))
    return is_small and varied > 1
