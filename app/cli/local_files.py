"""What the commands that need no server share: their files, their limits and their errors."""

import argparse
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from app.errors import InvalidInput, QgtError
from app.files.cells.problems import first_fault
from app.findings import Finding
from app.limits import Limits

# A user's own text is in quotes, which the first arm passes over.
_PARAMETER = re.compile(
    r"(?<!\w)'[^']*'|`(?P<quoted>\w+)`(?! column)|\b(?P<set>\w+)=(?:true)?|^(?P<first>\w+)(?=:)"
)


def read_input(path: str) -> bytes:
    return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        print(f"qgt: {finding.level}: {finding.message}", file=sys.stderr)


def output_format(args: argparse.Namespace, inputs: Iterable[str], formats: Sequence[str]) -> str:
    """Of the file that `--output` names."""
    output = Path(args.output)
    if output.exists() and any(Path(path).exists() and output.samefile(path) for path in inputs):
        raise InvalidInput(f"--output {output} would overwrite an input file")
    format: str = args.format or output.suffix.lower().lstrip(".")
    if format not in formats:
        endings = f".{', .'.join(formats[:-1])} or .{formats[-1]}"
        raise InvalidInput(f"--output {output}: end it in {endings}, or give --format")
    return format


def environment_limits() -> Limits:
    names = {name: f"QGT_{name.upper()}" for name in Limits.model_fields}
    try:
        return Limits.model_validate({k: os.environ[v] for k, v in names.items() if os.getenv(v)})
    except ValidationError as error:
        name, _, reason = first_fault(error).partition(":")
        raise InvalidInput(f"{names[name]}:{reason}") from None


def as_flags(message: str, flags: dict[str, str]) -> str:
    """With its parameters as flags."""

    def flag_for(match: re.Match[str]) -> str:
        name = match["quoted"] or match["set"] or match["first"]
        if name not in flags:
            return match[0]
        flag = flags[name]
        return f"{flag} " if match["set"] and name != "replicates" else flag

    return _PARAMETER.sub(flag_for, message)


@contextmanager
def explained(path: str | None, flags: dict[str, str]) -> Iterator[None]:
    """Name the file at fault, and spell the parameters in a message as flags."""
    try:
        yield
    except (QgtError, ValidationError) as error:
        detail = error.detail if isinstance(error, QgtError) else first_fault(error)
        prefix = f"{path}: " if path and isinstance(error, QgtError) else ""
        raise InvalidInput(prefix + as_flags(detail, flags)) from None
