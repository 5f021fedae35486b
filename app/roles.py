"""Roles, and the keys that have one: the entries of `QGT_NAMED_KEYS`."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Literal, get_args

# Each may do all that those before it may.
Role = Literal["reader", "operator", "reviewer", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)

_LONGEST_NAME = 64
_RUN_TOGETHER = re.compile(rf"\s|:({'|'.join(ROLES)}):")


@dataclass(frozen=True)
class NamedKey:
    name: str
    role: Role
    key: str = field(repr=False)


def parse_named_keys(entries: Iterable[str], other_keys: Collection[str]) -> list[NamedKey]:
    """An error gives the entry's number and none of its text, any part of which may be a key."""
    found: list[NamedKey] = []
    for number, entry in enumerate(entries, 1):
        try:
            found.append(_parse(entry, found, other_keys))
        except ValueError as error:
            raise ValueError(f"entry {number} {error}") from None
    return found


def _parse(entry: str, earlier: list[NamedKey], other_keys: Collection[str]) -> NamedKey:
    parts = [part.strip() for part in entry.split(":", 2)]
    if len(parts) < 3 or not all(parts):
        raise ValueError("must be NAME:ROLE:KEY, such as day-shift:reviewer:KEY")
    name, given_role, key = parts
    role = next((role for role in ROLES if role == given_role), None)
    if role is None:
        raise ValueError(f"must be NAME:ROLE:KEY, where ROLE is one of {', '.join(ROLES)}")
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise ValueError(f"needs a name of up to {_LONGEST_NAME} printable characters")
    if _RUN_TOGETHER.search(key) or not key.isprintable():
        raise ValueError("has a space or another entry in its key: put a comma between entries")
    if key in other_keys:
        raise ValueError("has a key that is also in QGT_API_KEYS, where it has all rights")
    if any(key == other.key for other in earlier):
        raise ValueError("has the same key as an earlier entry: give each its own")
    # One name may have two keys, so that a key can be changed while clients move over.
    if any(name == other.name and role != other.role for other in earlier):
        raise ValueError("has the name of an earlier entry, but another role")
    return NamedKey(name, role, key)
