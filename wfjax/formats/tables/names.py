"""The ids of the workers or of the jobs, and the cells that refer to them."""

from collections.abc import Iterable, Iterator

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.labels import name_key
from wfjax.formats.cells.sheet import Sheet
from wfjax.model.errors import quote, suggest
from wfjax.model.limits import MAX_HINTS


class Names:
    def __init__(self, what: str, ids: Iterable[str] = ()) -> None:
        self.what = what
        self._hints = MAX_HINTS
        self._exact: dict[str, None] = {}
        self._by_key: dict[str, str] = {}
        self._by_caseless_key: dict[str, str | None] = {}  # None where two ids differ only by case
        for name in ids:
            self.take(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def __len__(self) -> int:
        return len(self._exact)

    def get(self, text: str) -> str | None:
        if text in self._exact:
            return text
        key = name_key(text)
        return self._by_key.get(key) or self._by_caseless_key.get(key.casefold())

    def has(self, name: str) -> bool:
        """Whether one looks the same. Ids may differ in nothing but case."""
        return name_key(name) in self._by_key

    def take(self, name: str) -> str:
        name = str(name)  # plain text, even if it came as `Declared`
        key = name_key(name)
        caseless = key.casefold()
        self._exact[name] = None
        self._by_key[key] = name
        self._by_caseless_key[caseless] = None if caseless in self._by_caseless_key else name
        return name

    def add(self, sheet: Sheet, row: Row, column: int) -> str:
        """Take in the cell's name; empty, with a fault, if it is unusable or repeated."""
        name = sheet.name_in(row, column, self.what)
        if name and self.has(name):
            sheet.fault(row, column, f"the {self.what} {quote(name)} is repeated; give each its own id")
            return ""
        return name and self.take(name)

    def columns_in(self, sheet: Sheet, row: Row) -> list[int]:
        """Those that hold one of the names. A row of prices repeats few values, and each is looked up once."""
        a_column_of = {cell: column for column, cell in enumerate(row.cells)}
        named = {cell for cell, column in a_column_of.items() if self.get(sheet.text(row, column)) is not None}
        return [column for column, cell in enumerate(row.cells) if cell in named] if named else []

    def find_all(self, sheet: Sheet, rows: Iterable[Row], column: int) -> list[str]:
        """`find` for each row. A long table repeats few names, most of them exactly."""
        exact, found = self._exact, []
        for row in rows:
            cell = row.cells[column] if column < len(row.cells) else ""
            is_exact = cell in exact and cell[0] != "'"
            found.append(cell if is_exact else self.find(sheet, row, column))
        return found

    def find(self, sheet: Sheet, row: Row, column: int) -> str:
        """The id that the cell names; empty, with a fault, if there is none."""
        if (known := self.get(sheet.text(row, column))) is not None:
            return known
        if name := sheet.name_in(row, column, self.what):
            self._hints -= 1
            hint = suggest(name, self._exact) if self._hints >= 0 else ""
            fix = hint or f"; add it to the {self.what}s, or delete it here"
            sheet.fault(row, column, f"unknown {self.what} {quote(name)}{fix}")
        return ""
