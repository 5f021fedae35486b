"""One HTML file that prints well. It is built as a tree, so text stays text."""

import base64
import hashlib
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

from app.lab.reports.readings import Marked
from app.lab.reports.sections import Section

HTML = "text/html; charset=utf-8"

_STYLE = """
@page { margin: 15mm; font: 8pt sans-serif }
@page { @bottom-right { content: counter(page) " / " counter(pages) } }
body { font: 9pt/1.35 system-ui, sans-serif; max-width: 190mm; margin: auto; padding: 2mm }
h1 { font-size: 16pt; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 11pt; margin: 6mm 0 1mm; break-after: avoid }
table { border-collapse: collapse; width: 100%; font-size: 8pt }
tr { break-inside: avoid }
th, td { text-align: left; vertical-align: top; padding: 0.5mm 1.2mm }
td { border-bottom: 0.2mm solid #bbb }
th { border-bottom: 0.2mm solid }
th[colspan] { font-weight: normal; font-size: 7pt; color: #555; border: 0; text-align: right }
.long { overflow-wrap: anywhere }
.short { white-space: nowrap }
.marked { font-weight: bold }
.status { font-size: 11pt; font-weight: bold; padding: 2mm; border: 0.3mm solid }
.status:not(.complete) { border-width: 1mm; border-color: #b3261e }
svg { display: block; width: 100%; max-width: 130mm; margin: 2mm 0; break-inside: avoid }
footer { margin-top: 10mm; break-inside: avoid; line-height: 3 }
"""
_DIGEST = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
POLICY = f"default-src 'none'; style-src 'sha256-{_DIGEST}'"

_LONGEST_UNBROKEN = 18
_LONGEST_WORD = 24


def write_document(title: str, parts: Iterable[Element]) -> bytes:
    root = Element("html", lang="en")
    head, body = SubElement(root, "head"), SubElement(root, "body")
    SubElement(head, "meta", charset="utf-8")
    SubElement(head, "meta", {"http-equiv": "Content-Security-Policy", "content": POLICY})
    SubElement(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    SubElement(head, "title").text = title
    SubElement(head, "style").text = _STYLE
    SubElement(body, "h1").text = title
    body.extend(list(parts))
    footer = SubElement(body, "footer")
    SubElement(footer, "div").text = f"Reviewed by {'_' * 40} on {'_' * 20}"
    SubElement(footer, "div").text = "qgt is not a validated diagnostic device."
    return b"<!DOCTYPE html>\n" + tostring(root, "unicode", method="html").encode()


def text(tag: str, content: str, classes: str = "") -> Element:
    element = Element(tag, {"class": classes} if classes else {})
    element.text = content
    return element


def table_of(section: Section, running_head: str) -> Element:
    """A printer repeats a table's head, so each sheet names its subject."""
    table = Element("table")
    head, body = SubElement(table, "thead"), SubElement(table, "tbody")
    SubElement(SubElement(head, "tr"), "th", colspan=str(len(section.headings))).text = running_head
    headings = SubElement(head, "tr")
    for heading in section.headings:
        SubElement(headings, "th", scope="col").text = str(heading)
    for cells in section.rows:
        row = SubElement(body, "tr")
        for cell in cells:
            shown = "" if cell is None else str(cell)
            classes = ["marked"] * isinstance(cell, Marked)
            classes += ["short"] * (len(shown) <= _LONGEST_UNBROKEN)
            classes += ["long"] * any(len(word) > _LONGEST_WORD for word in shown.split())
            row.append(text("td", shown, " ".join(classes)))
    return table
