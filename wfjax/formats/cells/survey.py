"""A pass over a zipped workbook's XML before it is loaded.

The workbook reader turns errors and uncalculated formulas into empty cells, which would read as
"not qualified". It also allocates each sheet's whole rectangle, so that must be measured first.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from wfjax.formats.cells.sheet import BadCell, error_cell
from wfjax.model.errors import InputError
from wfjax.model.limits import MAX_CELLS

_UNCALCULATED = BadCell("holds a formula with no stored value; open the workbook, recalculate it and save it")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]*)(\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"[<:]f[ />]")
_ERROR = re.compile(rb"""\bt=["']e["']""")
_LONGEST_ROW_BYTES = 1 << 25


@dataclass
class Survey:
    """One sheet's extent, and its unusable cells by (row, column) from 0."""

    height: int = 0
    width: int = 0
    bad: dict[tuple[int, int], BadCell] = field(default_factory=dict)

    def reach(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
        check_cells(self.height * self.width)


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"spans more than the limit of {MAX_CELLS:,} cells; delete stray cells far from the tables")


def survey_xlsx(archive: ZipFile) -> dict[str, Survey]:
    book = list(_elements(archive, "xl/workbook.xml"))
    links = {link["Id"]: link["Target"] for _, link in _elements(archive, "xl/_rels/workbook.xml.rels") if "Id" in link}
    # Libraries that cannot calculate store 0 for every formula, and ask for a recalculation.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    surveys, zeros, calculated = {}, [], False
    for sheet in (attributes for tag, attributes in book if tag == "sheet"):
        survey = surveys[sheet["name"]] = Survey()
        with archive.open(posixpath.normpath(posixpath.join("/xl", links[sheet["id"]])).lstrip("/")) as xml:
            for place, value in _formula_values(xml, survey):
                calculated |= value != b"0"
                zeros += [(survey, place)] if stale and not calculated else []
    for survey, place in zeros if not calculated else ():
        survey.bad[place] = _UNCALCULATED
    return surveys


def _formula_values(xml: IO[bytes], survey: Survey) -> Iterator[tuple[tuple[int, int], bytes]]:
    row, rest = 0, b""
    while block := xml.read(1 << 22):
        *rows, rest = _ROW_END.split(rest + block)
        if len(rest) > _LONGEST_ROW_BYTES:
            raise InputError("has a row that is far too long; save the workbook again")
        for text in rows:
            for tag in _ROW.finditer(text):
                row = int(stated[2]) if (stated := _REFERENCE.search(tag[1])) else row + 1
            # In a row of plain values, only the last one matters.
            plain = not _FORMULA.search(text) and not _ERROR.search(text)
            last = text.rfind(b'<c r="', 0, max(text.rfind(b"<v>"), text.rfind(b"<is>"), 0)) if plain else 0
            column = 0
            for attributes, content in _CELL.findall(text, max(last, 0)):
                column += 1
                if stated := _REFERENCE.search(attributes):
                    row, column = int(stated[2]), _column_number(stated[1])
                if not content:
                    continue
                survey.reach(row, column)
                place, value = (row - 1, column - 1), _VALUE.search(content)
                if _ERROR.search(attributes):
                    survey.bad[place] = error_cell(value[1].decode(errors="replace") if value else "#N/A")
                elif _FORMULA.search(content) and value:
                    yield place, value[1]
                elif _FORMULA.search(content) and not (b'"str"' in attributes and re.search(rb"[<:]v\b", content)):
                    survey.bad[place] = _UNCALCULATED


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()[:8])))


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    surveys: dict[str, Survey] = {}
    survey, row, rows, column = Survey(), 0, 0, 0
    for tag, attributes in _elements(archive, "content.xml"):
        if tag == "table":
            survey, row, rows = surveys.setdefault(attributes["name"], Survey()), 0, 0
        elif tag == "table-row":
            row, rows, column = row + rows, int(attributes.get("number-rows-repeated", 1)), 0
        elif tag in ("table-cell", "covered-table-cell"):
            first, column = column, column + int(attributes.get("number-columns-repeated", 1))
            if "value-type" in attributes or "formula" in attributes:
                survey.reach(row + rows, column)
            if attributes.get("value-type") == "error":
                survey.bad[row, first] = BadCell("holds an error such as #REF!; mend the formula, or type the value")
            elif "formula" in attributes and "value-type" not in attributes and '""' not in attributes["formula"]:
                survey.bad[row, first] = _UNCALCULATED
    return surveys


def _elements(archive: ZipFile, member: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each tag with its attributes, all without their namespace prefixes."""
    found: list[tuple[str, dict[str, str]]] = []

    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: found.append(
        (tag.rpartition(":")[2], {name.rpartition(":")[2]: value for name, value in attributes.items()})
    )
    with archive.open(member) as xml:
        while block := xml.read(1 << 20):
            parser.Parse(block)
            yield from found
            found.clear()
