"""A command's help, with its flags in sections."""

from collections.abc import Mapping
from typing import Any, ClassVar

from typer.core import TyperCommand


class SectionedCommand(TyperCommand):
    """A flag that no section lists goes in the last."""

    sections: ClassVar[Mapping[str, str]]  # the parameters' names, by title

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = {param.name: record for param in self.get_params(ctx) if (record := param.get_help_record(ctx))}
        listed = {title: [records.pop(name) for name in names.split()] for title, names in self.sections.items()}
        *_, last_section = listed.values()
        last_section += records.values()
        for title, rows in listed.items():
            with formatter.section(title):
                formatter.write_dl(rows)
