"""What a pass over a zipped workbook's XML finds out before the workbook is loaded.

The workbook reader turns errors and uncalculated formulas into empty cells, which would read as "not qualified",
and it drops number formats. It also allocates each sheet's whole rectangle, so that must be measured first.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from xml.parsers import expat

from wfjax.formats.cells.cell import BadCell
from wfjax.formats.cells.number_formats import Format
from wfjax.model.errors import InputError
from wfjax.model.limits import MAX_CELLS

Place = tuple[int, int]  # row and column, from 0
Merge = tuple[Place, Place]  # the first and the last cell

UNCALCULATED = BadCell("holds a formula with no stored value; open the workbook, recalculate it and save it")


@dataclass
class Survey:
    """Of one sheet."""

    height: int = 0
    width: int = 0
    bad: dict[Place, BadCell] = field(default_factory=dict)
    formats: dict[int, dict[int, Format]] = field(default_factory=lambda: defaultdict(dict))  # by row and column
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)  # the numbers of rows, from 1

    def reach(self, height: int, width: int) -> None:
        if height > self.height or width > self.width:
            self.height, self.width = max(self.height, height), max(self.width, width)
            check_cells(self.height * self.width)


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"spans more than the limit of {MAX_CELLS:,} cells; delete stray cells far from the tables")


def xml_parser(namespace_separator: str | None = None) -> expat.XMLParserType:
    """One that takes no document type, whose entities could blow up."""

    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type")

    parser = expat.ParserCreate(namespace_separator=namespace_separator)
    parser.StartDoctypeDeclHandler = refuse
    return parser
