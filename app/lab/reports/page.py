"""A run's report as one HTML file that prints well."""

from collections.abc import Iterator

from app.lab.record import RunStatus
from app.lab.reports.document import HTML as HTML
from app.lab.reports.document import POLICY as POLICY
from app.lab.reports.document import table_of, text, write_document
from app.lab.reports.sections import Section
from app.lab.views import RunView

_STATUSES: dict[RunStatus, str] = {
    "complete": "Complete: no sample awaits a test.",
    "awaiting_retests": "Not final: some samples await a further test.",
    "awaiting_results": "No calls: the pools' results are awaited.",
    "void": "Void: this run counts for nothing. Do not report it.",
    "invalid": "Invalid: no sample has a call. Do not report this run.",
}
_TARGETS_ACROSS = 4


def write_page(view: RunView, sections: list[Section]) -> bytes:
    title = f"Run {view.code}" + (f": {view.name}" if view.name else "")
    parts = [text("p", _STATUSES[view.status], f"status {view.status}")]
    for section in sections:
        parts.append(text("h2", section.title))
        running_head = f"Run {view.code}, {view.status.replace('_', ' ')}"
        parts += [table_of(part, running_head) for part in _narrow(section)]
    return write_document(title, parts)


def _narrow(section: Section) -> Iterator[Section]:
    """A printer cuts off what is wider than its sheet."""
    fixed = len(section.headings) - section.n_targets
    for first in range(fixed, max(len(section.headings), fixed + 1), _TARGETS_ACROSS):
        headings, *rows = (
            [*row[:fixed], *row[first : first + _TARGETS_ACROSS]]
            for row in (section.headings, *section.rows)
        )
        yield Section(section.title, headings, rows)
