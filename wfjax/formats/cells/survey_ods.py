"""The survey of an .ods workbook, whose merged cells the workbook reader does not report either."""

from zipfile import ZipFile

from wfjax.formats.cells.cell import BadCell
from wfjax.formats.cells.number_formats import PLAIN, format_of_shown
from wfjax.formats.cells.survey import UNCALCULATED, Survey, xml_parser

_ERROR = BadCell("holds an error such as #REF!; mend the formula, or type the value")
_NUMBER_TYPES = ("float", "percentage", "currency")
_DIGITS_AND_MARKS = "0123456789.,"


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    surveyor, parser = _Surveyor(), xml_parser()
    parser.buffer_text = True
    parser.StartElementHandler = surveyor.start
    parser.CharacterDataHandler = surveyor.shown.append
    with archive.open("content.xml") as xml:
        while block := xml.read(1 << 20):
            parser.Parse(block)
    surveyor.end_cell()
    return surveyor.surveys


class _Surveyor:
    """It knows the elements by their usual prefixes, as the workbook reader does."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self.shown: list[str] = []  # the text since the last cell began
        self._survey = Survey()
        self._rows = range(0)  # one element stands for all the rows, or cells, that repeat it
        self._columns = range(0)
        self._is_number = self._is_hidden = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "text:p":
            return
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.end_cell()
            self._start_cell(attributes)
        elif tag == "table:table-row":
            self.end_cell()
            self._rows = _after(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
            self._is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self.end_cell()
            self._survey = self.surveys.setdefault(attributes["table:name"], Survey())
            self._rows = range(0)
        elif tag == "office:annotation":  # a comment's text would pass for the number's
            self._is_number = False

    def end_cell(self) -> None:
        text = "".join(self.shown)
        self.shown.clear()
        is_number, self._is_number = self._is_number, False
        if is_number and text.strip(_DIGITS_AND_MARKS) and (format_ := format_of_shown(text)) != PLAIN:
            for row in self._rows:
                self._survey.formats[row].update(dict.fromkeys(self._columns, format_))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._columns = _after(self._columns, attributes.get("table:number-columns-repeated"))
        kind = attributes.get("calcext:value-type") or attributes.get("office:value-type")
        formula = attributes.get("table:formula")
        if kind is None and formula is None:
            return
        survey, place = self._survey, (self._rows.start, self._columns.start)
        survey.reach(self._rows.stop, self._columns.stop)
        if self._is_hidden:
            survey.hidden.update(row + 1 for row in self._rows)
            self._is_hidden = False
        self._is_number = kind in _NUMBER_TYPES
        if kind == "error":
            survey.bad[place] = _ERROR
        elif kind is None and '""' not in (formula or ""):
            survey.bad[place] = UNCALCULATED
        height, width = attributes.get("table:number-rows-spanned"), attributes.get("table:number-columns-spanned")
        if height or width:
            last_column = self._columns.start + int(width or 1) - 1
            survey.merges += [((row, place[1]), (row + int(height or 1) - 1, last_column)) for row in self._rows]


def _after(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + (int(repeats) if repeats else 1))
