"""Numbers, rows and JSON as users see them."""

from wfjax.formats.cells.json_text import to_json
from wfjax.formats.icra_tables import pair_rows
from wfjax.formats.study_tables import comparison_rows, standings, study_tables
from wfjax.formats.tables.plan_tables import change_rows
from wfjax.model.fields import amount, counted, figure_text, money_word
from wfjax.studies.records import money_words

__all__ = [
    "amount",
    "change_rows",
    "comparison_rows",
    "counted",
    "figure_text",
    "money_word",
    "money_words",
    "pair_rows",
    "standings",
    "study_tables",
    "to_json",
]
