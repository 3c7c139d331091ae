"""The look that all pictures share, and their way to a file or into a page."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from wfjax.formats.cells.files import replacing, shown
from wfjax.formats.cells.notices import notify
from wfjax.model.errors import printable

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#000000", "#F0E442")
_WIDE_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")


@contextmanager
def styled() -> Iterator[None]:
    style: dict[Any, object] = {  # the type of matplotlib's keys differs between its versions
        "font.family": _fonts(),
        "font.size": 9,
        "text.parse_math": False,  # a name such as $x$ is text
        "text.usetex": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "figure.constrained_layout.use": True,
        "savefig.dpi": 150,
        "svg.fonttype": "none",
    }
    with matplotlib.rc_context(style):
        yield


def short(name: str, most: int = 28) -> str:
    """Cut in the middle, since long names tend to differ at their ends."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[len(name) - (most - 1) // 2 :]}"


def save(figure: Figure, target: Path) -> None:
    with styled(), replacing(target) as draft, warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(draft, format=target.suffix[1:].lower())
    if target.suffix.lower() != ".svg" and any("Glyph" in str(warning.message) for warning in caught):
        notify(f"{shown(target)}: no font here has all the letters in the names; .svg and .html use the viewer's fonts")


def inline_svg(figure: Figure) -> str:
    with styled(), io.StringIO() as text, warnings.catch_warnings(action="ignore"):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        return text.getvalue()[text.getvalue().index("<svg") :]


@cache
def _fonts() -> list[str]:
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in fontManager.get_font_names()), "sans-serif"]
