"""An assay while it is being fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from app.engine.assays import QpcrAssay
from app.engine.fitting.answer import Source
from app.findings import Finding

DEFAULT = QpcrAssay()
_MOST_NAMED = 8


@dataclass
class Draft:
    assay: QpcrAssay = DEFAULT
    sources: dict[str, Source] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def set(self, source: Source, **values: Any) -> None:
        """The values are checked at the end, once they are all known."""
        self.assay = self.assay.model_copy(update=values)
        self.sources |= dict.fromkeys(values, source)

    def has(self, name: str) -> bool:
        return self.sources.get(name, "default") != "default"

    def tell(self, finding: Finding) -> None:
        self.findings.append(finding)


def named(descriptions: Sequence[str]) -> str:
    more = len(descriptions) - _MOST_NAMED
    return "; ".join(descriptions[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
