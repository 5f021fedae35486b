"""Files over HTTP: a body of raw bytes or a multipart form, and a download."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, NamedTuple, TypeVar, get_origin

from fastapi import Depends, Request, Response
from pydantic import BaseModel, ValidationError
from python_multipart.multipart import MultipartParser, parse_options_header

from app.api.service import ServiceDep
from app.errors import InvalidInput, quote
from app.files.cells.problems import first_fault, invalid
from app.files.tables.spreadsheet import Download
from app.files.tables.workbook import workbook_format
from app.limits import LIGHT

Model = TypeVar("Model", bound=BaseModel)

# Work within all of these need not wait for a request process.
LIGHT_BYTES = 200_000
LIGHT_PAIRS = LIGHT["max_pairs"]
LIGHT_SECONDS = 2.0
# An instrument's workbook of one plate carries its curves too.
_LIGHT_WORKBOOK_BYTES = 2 * 2**20

_MOST_PARTS = 40
_BINARY = {"schema": {"type": "string", "format": "binary"}}


class FormPart(NamedTuple):
    headers: bytearray
    content: bytearray

    def disposition(self) -> dict[bytes, bytes]:
        for line in bytes(self.headers).split(b"\n"):
            if line.lower().startswith(b"content-disposition"):
                return parse_options_header(line[len("content-disposition") :])[1]
        return {}


class Upload(NamedTuple):
    body: bytes
    content_type: str

    @contextmanager
    def opened(self, options: Model) -> Iterator[tuple[bytes, Model]]:
        """Blocks. The file, and the options with a form's other fields laid over them."""
        if (parts := self.form()) is not None:
            yield _from_form(parts, options)
            return
        try:
            yield self.body, options
        except InvalidInput as error:
            one_line = self.body and b"\n" not in self.body and b"\r" not in self.body
            if one_line and self.content_type.startswith("application/x-www-form-urlencoded"):
                hint = (
                    "The body is one line. `curl -d` drops line ends, so send a file with "
                    "`--data-binary`"
                )
                raise InvalidInput(
                    f"{error.detail}. {hint}", code=error.code, choices=error.choices
                ) from None
            raise

    def filename(self) -> str | None:
        """Blocks. What a form calls its file. It is the user's text."""
        names = (part.disposition().get(b"filename") for part in self.form() or ())
        return next((name.decode(errors="replace") for name in names if name), None)

    def form(self) -> list[FormPart] | None:
        kind, parameters = parse_options_header(self.content_type)
        boundary = parameters.get(b"boundary")
        is_form = kind.lower() == b"multipart/form-data"
        return _parts(self.body, boundary) if is_form and boundary else None


async def _upload(request: Request, service: ServiceDep) -> Upload:
    body = await request.body()
    with service.turn(light=len(body) <= _LIGHT_WORKBOOK_BYTES):
        return Upload(body, request.headers.get("content-type", ""))


UploadDep = Annotated[Upload, Depends(_upload)]


def is_light(data: bytes) -> bool:
    """A small workbook that unzips to a large one is caught by the API process's own limits."""
    return len(data) <= (_LIGHT_WORKBOOK_BYTES if workbook_format(data) else LIGHT_BYTES)


def _parts(body: bytes, boundary: bytes) -> list[FormPart]:
    parts: list[FormPart] = []
    ended: list[bool] = []

    def begin() -> None:
        if len(parts) == _MOST_PARTS:
            raise invalid(f"the form has more than {_MOST_PARTS} parts")
        parts.append(FormPart(bytearray(), bytearray()))

    def header(data: bytes, start: int, stop: int) -> None:
        parts[-1].headers.extend(data[start:stop])

    try:
        parser = MultipartParser(
            boundary,
            {
                "on_part_begin": begin,
                "on_header_field": header,
                "on_header_value": header,
                "on_header_end": lambda: parts[-1].headers.extend(b"\n"),
                "on_part_data": lambda data, start, stop: parts[-1].content.extend(
                    data[start:stop]
                ),
                "on_end": lambda: ended.append(True),
            },
        )
        parser.write(body)
    except ValueError:
        ended.clear()
    if not ended:
        raise invalid("the multipart form is cut short or malformed")
    return parts


def _from_form(parts: list[FormPart], options: Model) -> tuple[bytes, Model]:
    files, options = read_form(parts, options)
    if len(files) != 1:
        raise invalid(f"the form has {len(files)} files: send one, in a part named `file`")
    return files[0], options


def read_form(parts: list[FormPart], options: Model) -> tuple[list[bytes], Model]:
    """Its files, and the options with its fields in place of their own."""
    files, fields = [], options.model_dump(exclude_unset=True)
    given: dict[str, list[str]] = {}
    for part in parts:
        disposition = part.disposition()
        name = disposition.get(b"name", b"").decode(errors="replace")
        if name == "file" or (
            b"filename" in disposition and name not in type(options).model_fields
        ):
            files.append(bytes(part.content))
        elif part.content:
            try:
                given.setdefault(name, []).append(part.content.decode())
            except UnicodeDecodeError:
                raise invalid(f"the form's field {quote(name)} is not UTF-8") from None
    for name, texts in given.items():
        field = type(options).model_fields.get(name)
        repeatable = field and get_origin(field.annotation) in (list, tuple)
        fields[name] = texts if repeatable else texts[-1]
    try:
        return files, options.model_validate(fields)
    except ValidationError as error:
        raise InvalidInput(first_fault(error)) from None


def file_body(description: str, **examples: str) -> dict[str, Any]:
    """The OpenAPI request body of a route that takes an `UploadDep`."""
    form = {"type": "object", "properties": {"file": _BINARY["schema"]}, "required": ["file"]}
    named = {name: {"value": text} for name, text in examples.items()}
    content = {
        "text/plain": {"schema": {"type": "string"}, "examples": named},
        "multipart/form-data": {"schema": form},
        "application/octet-stream": _BINARY,
    }
    return {"requestBody": {"required": True, "description": description, "content": content}}


def file_content(*media_types: str) -> dict[str, Any]:
    """The OpenAPI content of a response that is a download."""
    return {media_type.partition(";")[0]: _BINARY for media_type in media_types}


def attachment(download: Download, stem: str) -> Response:
    """`stem` is ours, never a user's text, so that nothing can break the header."""
    disposition = f'attachment; filename="{stem}{download.suffix}"'
    return Response(
        download.content,
        media_type=download.media_type,
        headers={"Content-Disposition": disposition},
    )
