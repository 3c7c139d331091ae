"""The survey of an .xlsx workbook."""

import posixpath
import re
from collections.abc import Iterator
from typing import IO
from zipfile import ZipFile

from wfjax.formats.cells.cell import error_cell
from wfjax.formats.cells.number_formats import PLAIN, Format, format_of_code
from wfjax.formats.cells.survey import UNCALCULATED, Place, Survey, xml_parser
from wfjax.formats.cells.units import NO_UNIT, Unit
from wfjax.model.errors import InputError

_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]*)(\d+)""")
_STYLE = re.compile(rb""" s=["'](\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"f(?<=[<:]f)[ />]")  # a pattern that starts with a letter is searched far more quickly
_ERROR = re.compile(rb"""t=["']e["']""")
_HIDDEN = re.compile(rb"""\bhidden=["'](?:1|true)""")
_LONGEST_ROW_BYTES = 1 << 25
_STYLES = "xl/styles.xml"
_BUILT_IN_CODES = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("41", "42", "43", "44"), '0;-0;"-"')


class _Formats:
    """The workbook's cell styles whose number format says something."""

    def __init__(self, archive: ZipFile) -> None:
        formats = [format_of_code(code) for code in _format_codes(archive)]
        # One currency throughout says nothing, and most large grids have one.
        if len({one.unit.currency for one in formats} - {""}) == 1:
            formats = [_without_lone_currency(one) for one in formats]
        self.by_style = {b"%d" % style: one for style, one in enumerate(formats) if one != PLAIN}
        self._with_unit = {style for style, one in self.by_style.items() if one.unit != NO_UNIT}

    def may_matter(self, row: bytes) -> bool:
        styles = self.by_style.keys() if self.by_style and b"v>0<" in row else self._with_unit
        return bool(styles) and not styles.isdisjoint(_STYLE.findall(row))


def survey_xlsx(archive: ZipFile) -> dict[str, Survey]:
    book = list(_elements(archive, "xl/workbook.xml"))
    links = {link["Id"]: link["Target"] for _, link in _elements(archive, "xl/_rels/workbook.xml.rels") if "Id" in link}
    formats = _Formats(archive)
    # Libraries that cannot calculate store 0 for every formula, and ask for a recalculation.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    surveys, zeros, calculated = {}, [], False
    for sheet in (attributes for tag, attributes in book if tag == "sheet"):
        survey = surveys[sheet["name"]] = Survey()
        with archive.open(posixpath.normpath(posixpath.join("/xl", links[sheet["id"]])).lstrip("/")) as xml:
            for place, value in _formula_values(xml, survey, formats):
                calculated |= value != b"0"
                zeros += [(survey, place)] if stale and not calculated else []
    for survey, place in zeros if not calculated else ():
        survey.bad[place] = UNCALCULATED
    return surveys


def _formula_values(xml: IO[bytes], survey: Survey, formats: _Formats) -> Iterator[tuple[Place, bytes]]:
    """It fills in the survey on its way."""
    row = 0
    for text in _rows(xml):
        for tag in _ROW.finditer(text):
            row = int(stated[2]) if (stated := _REFERENCE.search(tag[1])) else row + 1
            if _HIDDEN.search(tag[1]):
                survey.hidden.add(row)
        # In a row of plain values, only the last one matters.
        plain = not _FORMULA.search(text) and not _ERROR.search(text) and not formats.may_matter(text)
        last = text.rfind(b'<c r="', 0, max(text.rfind(b"<v>"), text.rfind(b"<is>"), 0)) if plain else 0
        column = 0
        for attributes, content in _CELL.findall(text, max(last, 0)):
            column += 1
            if stated := _REFERENCE.search(attributes):
                row, column = int(stated[2]), _column_number(stated[1])
            if not content:
                continue
            survey.reach(row, column)
            if (style := _STYLE.search(attributes)) and style[1] in formats.by_style:
                survey.formats[row - 1][column - 1] = formats.by_style[style[1]]
            place, value = (row - 1, column - 1), _VALUE.search(content)
            if _ERROR.search(attributes):
                survey.bad[place] = error_cell(value[1].decode(errors="replace") if value else "#N/A")
            elif _FORMULA.search(content) and value:
                yield place, value[1]
            elif _FORMULA.search(content) and not (b'"str"' in attributes and re.search(rb"[<:]v\b", content)):
                survey.bad[place] = UNCALCULATED


def _rows(xml: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := xml.read(1 << 22):
        *rows, rest = _ROW_END.split(rest + block)
        if len(rest) > _LONGEST_ROW_BYTES:
            raise InputError("has a row that is far too long; save the workbook again")
        yield from rows


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


def _format_codes(archive: ZipFile) -> list[str]:
    """The code of each cell style, in their order."""
    if _STYLES not in archive.namelist():
        return []
    codes, numbers, section = dict(_BUILT_IN_CODES), [], ""
    for tag, attributes in _elements(archive, _STYLES):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            numbers.append(attributes.get("numFmtId", "0"))
    return [codes.get(number, "") for number in numbers]


def _without_lone_currency(format_: Format) -> Format:
    is_lone = format_.unit == Unit(currency=format_.unit.currency)
    return Format(hides_zero=format_.hides_zero) if is_lone else format_


def _elements(archive: ZipFile, member: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each tag with its attributes, all without their namespace prefixes."""
    found: list[tuple[str, dict[str, str]]] = []
    parser = xml_parser()
    parser.StartElementHandler = lambda tag, attributes: found.append(
        (tag.rpartition(":")[2], {name.rpartition(":")[2]: value for name, value in attributes.items()})
    )
    with archive.open(member) as xml:
        while block := xml.read(1 << 20):
            parser.Parse(block)
            yield from found
            found.clear()
