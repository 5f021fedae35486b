"""What a person should know about a plate, a run or a sample, in a form that programs can act on.

Make one with `stop`, `check` or `note`, and a code that is written out. A test looks for those
calls, and fails unless `docs/findings.md` lists each code.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field

Level = Literal["stop", "check", "note"]
Names = Iterable[str | int]


@dataclass(frozen=True)
class Finding:
    """Something that a person should know. The manual lists each code, with what to do."""

    code: Annotated[str, Field(description="It stays the same in every release.")]
    level: Annotated[
        Level,
        Field(description="`stop`: do not report these calls. `check`: a person should look."),
    ]
    message: str
    target: str | None = None
    samples: tuple[str | int, ...] = ()
    pools: tuple[str | int, ...] = ()

    def about(self, target: str | None) -> Self:
        return replace(self, target=target)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"samples": list(self.samples), "pools": list(self.pools)}


def stop(code: str, message: str, *, samples: Names = (), pools: Names = ()) -> Finding:
    """The calls must not be reported."""
    return Finding(code, "stop", message, None, tuple(samples), tuple(pools))


def check(code: str, message: str, *, samples: Names = (), pools: Names = ()) -> Finding:
    """A person should look."""
    return Finding(code, "check", message, None, tuple(samples), tuple(pools))


def note(code: str, message: str, *, samples: Names = (), pools: Names = ()) -> Finding:
    """There is nothing to do."""
    return Finding(code, "note", message, None, tuple(samples), tuple(pools))


def messages(findings: Iterable[Finding]) -> list[str]:
    """An answer's `warnings`."""
    return [finding.message for finding in findings]
