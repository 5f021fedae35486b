"""Outcomes as they arrive, typed or in a file: wells that are not yet known to be the run's."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from app.errors import InvalidInput
from app.files.results.pools.posted import Matching, PostedWell
from app.findings import Finding

__all__ = ["Matching", "Posted", "PostedWell", "Sorted", "refusal"]


class Sorted(NamedTuple):
    """An upload's wells, once they are matched."""

    tests: dict[str, list[PostedWell]]  # those that came
    controls: dict[str, list[PostedWell]]  # all of the protocol's
    others: list[PostedWell]
    findings: list[Finding]


class Posted(ABC):
    typed: bool
    wells: list[PostedWell]
    matching: Matching

    @abstractmethod
    def vet(self, wells: Sorted, noun: str) -> list[Finding]:
        """Refuse what is wrong. A finding of the level `stop` makes the whole upload invalid."""


def refusal(detail: str) -> InvalidInput:
    return InvalidInput(f"outcomes: {detail}", code="invalid_outcomes")
