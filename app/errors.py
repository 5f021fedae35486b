"""The one error family. Each error carries its stable code and its HTTP status."""

from typing import NamedTuple


class Choices(NamedTuple):
    """The parameter that settles a refusal, and the values to choose from."""

    parameter: str
    values: tuple[str, ...]


class QgtError(Exception):
    """`detail` names the cause and the place. It may quote labels, so it is never logged."""

    status = 500
    code = "internal_error"

    def __init__(
        self, detail: str, *, code: str | None = None, choices: Choices | None = None
    ) -> None:
        super().__init__(detail)
        self.detail, self.choices = detail, choices
        if code is not None:
            self.code = code


class InvalidInput(QgtError):
    status = 422
    code = "invalid_input"


class TooLarge(QgtError):
    status = 413
    code = "too_large"


class Unauthorized(QgtError):
    status = 401
    code = "unauthorized"


class Forbidden(QgtError):
    status = 403
    code = "forbidden"


class NotFound(QgtError):
    status = 404
    code = "not_found"


class TimedOut(QgtError):
    status = 408
    code = "body_timeout"


class OutOfDate(QgtError):
    status = 412
    code = "out_of_date"


class Busy(QgtError):
    status = 429
    code = "busy"


class Unavailable(QgtError):
    status = 503
    code = "unavailable"


def quote(value: object, width: int = 60) -> str:
    """A user's value as a message shows it: escaped, and cut short if it is long."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"
