"""A form with several files, each under its own name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from app.api.bodies.uploads import Model, Upload, read_form
from app.errors import quote
from app.files.cells.problems import invalid, listing


@contextmanager
def named_files(
    upload: Upload, options: Model, names: Sequence[str]
) -> Iterator[tuple[dict[str, bytes], Model]]:
    """Blocks. A body that is no form, or a part named `file`, is the first of `names`."""
    if (parts := upload.form()) is None:
        with upload.opened(options) as (data, _):
            yield {names[0]: data}, options
        return
    files, fields = {}, []
    for part in parts:
        disposition = part.disposition()
        name = disposition.get(b"name", b"").decode(errors="replace")
        name = names[0] if name == "file" else name
        if name in files:
            raise invalid(f"the form has two files of {name}: join them into one")
        if name not in names and b"filename" in disposition:
            raise invalid(f"the form's file {quote(name)} is not one of {listing(names)}")
        if name not in names:
            fields.append(part)
        elif part.content or disposition.get(b"filename"):  # else a browser's empty file input
            files[name] = bytes(part.content)
    if not files:
        raise invalid(f"the form has no file: send one or more of {listing(names)}")
    yield files, read_form(fields, options)[1]
