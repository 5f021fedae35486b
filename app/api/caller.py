"""Whose request is being answered. Routes, and the work that they give `Service.run`, can ask."""

from contextvars import ContextVar
from typing import NamedTuple

from app.errors import Forbidden, quote
from app.roles import ROLES, Role


class Caller(NamedTuple):
    role: Role
    name: str | None = None  # only a key of QGT_NAMED_KEYS has one
    fingerprint: str | None = None  # the first 12 digits of the key's SHA-256, if there is a key


# Code that runs outside any request has the fewest rights.
_UNKNOWN = Caller("reader")
_caller: ContextVar[Caller] = ContextVar("caller", default=_UNKNOWN)


def current_caller() -> Caller:
    return _caller.get()


def set_caller(caller: Caller) -> None:
    """For the rest of this request."""
    _caller.set(caller)


def require(role: Role, action: str = "do this") -> None:
    """Refuse a caller whose role is lower. `action` completes the words "may not"."""
    caller = current_caller()
    if ROLES.index(caller.role) < ROLES.index(role):
        whose = f"the key of {quote(caller.name)}" if caller.name else "this key"
        raise Forbidden(
            f"{whose} has the role {caller.role}, so it may not {action}: "
            f"use a key whose role is {' or '.join(ROLES[ROLES.index(role) :])}"
        )
