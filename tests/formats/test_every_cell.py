"""Each filled cell is used or named, and each unit is honoured or refused."""
# ruff: noqa: E501  a table reads best on one line

import logging
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.tables import Shown, rows_of, save, with_notes

import wfjax
from wfjax import InputError
from wfjax.formats.template import write_template

ONE = "worker,hours,roof,door // early,40,45,50 // late,25,,31 // hours,,30,12"
LISTS = {"workers": "id,hours // early,40 // late,25", "jobs": "id,hours // roof,30 // door,12"}
GRID = ",roof,door // early,45,50 // late,,31"
PAID = "id,hours,{} // early,40,30 // late,25,24"
VALID = [
    {"week": f"max_jobs,2 // {ONE}"},
    {"week": ",roof,door,Capacity // early,45,50,40 // late,,31,25 // Demand,30,12,"},
    {"week": ",roof,door,wall // early,45,50,3 // late,,31,8"},
    LISTS | {"costs": GRID, "settings": "setting,value // max_jobs,2", "pinned": "worker,job,hours // late,door,2"},
    LISTS | {"rates": "worker,job,rate // early,roof,45 // late,door,31"},
    LISTS | {"workers": PAID.format("rate"), "skills": ",roof,door // early,x,x // late,,x"},
    LISTS | {"workers": "id,hours,rate,skills // early,40,30,roof // late,25,24,door"},
]
NUMBER, WORD = 7391, "zqword"


@pytest.fixture
def read(tmp_path):
    return lambda content, name="p": with_notes(wfjax.read_problem, save(tmp_path, content, name))


def shown_as(code, text=GRID):
    return [[Shown(cell, code) if isinstance(cell, float) else cell for cell in row] for row in rows_of(text)]


def with_stray(rows, stray, row, column):
    width = max(column + 1, *map(len, rows))
    rows = [line + [""] * (width - len(line)) for line in rows + [[]] * (row + 1 - len(rows))]
    if stray == "column":
        return [[*line[:column], NUMBER if place else WORD, *line[column:]] for place, line in enumerate(rows)]
    if rows[row][column] != "":
        rows.insert(row, [""] * width)
    rows[row][column] = stray
    return rows


@settings(max_examples=400)
@given(data=st.data(), stray=st.sampled_from([NUMBER, WORD, "column"]), row=st.integers(0, 5), column=st.integers(0, 5))
def test_a_stray_cell_or_column_is_used_or_named(tmp_path_factory, data, stray, row, column):
    sheets = {name: rows_of(text) for name, text in data.draw(st.sampled_from(VALID)).items()}
    name = data.draw(st.sampled_from(sorted(sheets)))
    sheets[name] = with_stray(sheets[name], stray, row, column)
    path = save(tmp_path_factory.mktemp("stray"), sheets)
    try:
        problem, told = with_notes(wfjax.read_problem, path)
    except InputError as error:
        told = str(error)
        cell = f"cell {'ABCDEF'[column]}"
        assert f"sheet '{name}'" in told
        assert any(sign in told for sign in (str(NUMBER), WORD, cell, f"{row + 1}:")), told
    else:
        signs = [str(NUMBER), WORD] if stray == "column" else [str(stray)]
        assert any(sign in told + str(problem.to_dict()) for sign in signs), told


@pytest.mark.parametrize("content", VALID)
def test_valid_tables_have_nothing_to_note(read, content):
    assert read(content)[1] == ""


@pytest.mark.parametrize("name", ["p.xlsx", "p.csv", "tables"])
def test_what_wfjax_writes_passes_strict(tmp_path, name):
    wfjax.write_problem(problem := wfjax.generate(8, wages=True, crew=1), tmp_path / name)
    assert wfjax.read_problem(tmp_path / name, strict=True) == problem


def test_the_template_passes_strict_and_the_reading_is_told(tmp_path, caplog):
    write_template(tmp_path / "t.xlsx")
    with caplog.at_level(logging.INFO, "wfjax.read"):
        wfjax.read_problem(tmp_path / "t.xlsx", max_jobs=3, strict=True)
    for words in "6 workers", "5 jobs", "16 prices from", "by the hour", "min_hours 8, max_jobs 3", "'read me'":
        assert words in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        *(ONE.replace("45", f"45{unit}").replace("50", f"50{unit}").replace("31", f"31{unit}") for unit in ("/h", " €/Std.", " per hour", " p/h")),
        *(f"{title} // {ONE}" for title in ("Hourly rates", "All prices in EUR/h", "Stundensätze", "Cost per hour")),
        f"{ONE} // Prices are per hour",
        *(LISTS | {"costs": corner + GRID} for corner in ("Cost per hour", "€/h", "Rate", "worker / job ($/hr)")),
        LISTS | {"costs (per hour)": GRID},
        LISTS | {"costs": shown_as('0.00" €/h"')},
        LISTS | {"costs": shown_as(r"[$$-409]0\/\h")},
        LISTS | {"costs": "worker,job,Cost [EUR/h] // early,roof,45 // early,door,50 // late,door,31"},
    ],
)  # fmt: skip
def test_prices_by_the_hour_are_rates(read, content):
    problem, notes = read(content)
    assert [(worker.costs, worker.rates) for worker in problem.workers] == [
        ({}, {"roof": 45, "door": 50}),
        ({}, {"door": 31}),
    ]
    assert notes == ""


def test_a_unit_in_the_names_of_all_columns_holds(read):
    problem, _ = read(ONE.replace("roof", "roof (€/h)").replace("door", "door (€/h)"))
    assert problem.workers[1].rates == {"door (€/h)": 31}


@pytest.mark.parametrize(
    "content",
    [
        ONE.replace("worker", "Nurse / Shift"),
        ONE.replace("roof", "Daily round"),
        f"Plan for five days // {ONE}",
        LISTS | {"costs": shown_as('_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-')},
    ],
)
def test_words_that_only_look_like_units_change_nothing(read, content):
    assert list(read(content)[0].workers[1].costs.values()) == [31]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ONE.replace("45", "45/h"), "cell D2: '50' is not in the unit of '45/h'"),
        (ONE.replace("45", "$45").replace("50", "50 €"), "give all in one currency"),
        (ONE.replace("45", "300/day"), "cell C2: the unit of '300/day' is per day"),
        (ONE.replace("40", "80%"), "cell B2: the unit of '80%' is percent"),
        (ONE.replace("40", "40/h"), "the unit is per hour; give hours"),
        (f"Daily rates // {ONE}", "cell A1: in 'Daily rates' the unit is per day"),
        (f"All times in minutes // {ONE}", "the unit is minutes; give hours"),
        (LISTS | {"costs": "Cost per day" + GRID}, "the unit is per day"),
        (LISTS | {"costs": shown_as('0" €/day"')}, "in '45 €/day' the unit is per day"),
        (LISTS | {"workers": PAID.format("Day rate")}, "the unit is per day; give a price by the hour"),
        (LISTS | {"workers": "id,FTE // early,1 // late,0.5", "costs": GRID}, "the unit is FTE"),
        (LISTS | {"jobs": "id,Effort in days // roof,3 // door,1", "costs": GRID}, "the unit is days"),
        (LISTS | {"workers": shown_as("0%", "id,hours // early,1 // late,0.5"), "costs": GRID}, "'100 %' the unit"),
        (
            {
                "workers": "id,Hours per day // early,8",
                "jobs": "id,Weekly hours // roof,3",
                "costs": ",roof // early,1",
            },
            "give all in one span of time",
        ),
    ],
)
def test_units_that_do_not_fit_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (ONE.replace("worker,hours", "worker,Hours per week"), "is per week"),
        (ONE.replace("worker,hours", "worker,Hours (net)"), "'net' was not used"),
        (f"Costs in thousands // {ONE}", "is in thousands"),
        (f"Scores // {ONE}", "--maximize"),
        (LISTS | {"costs": shown_as("0%")}, "is in percent"),
        (LISTS | {"costs": shown_as('0" km"')}, "'km' was not used"),
        (LISTS | {"costs": shown_as('0;-0;"-"', GRID.replace(",,31", ",0,31"))}, "cell B3: holds 0, which its format"),
        (LISTS | {"costs": ",roof,door // early,1,0 // late,0,1"}, "if 1 means qualified"),
    ],
)
def test_units_that_may_fit_are_noted(read, content, note):
    assert note in read(content)[1]


@pytest.mark.parametrize("value", [5, "5,50 €", "x"])
def test_merged_values_are_refused(tmp_path, value):
    book = openpyxl.load_workbook(save(tmp_path, {"week": ONE if value != "x" else ONE.replace("31", "x")}))
    book.active["C2"] = value
    book.active.merge_cells("C2:D2")
    book.save(tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="cell D2: is merged"):
        wfjax.read_problem(tmp_path / "p.xlsx")


def test_merged_values_in_ods_are_refused(tmp_path):
    def cell(text, span=""):
        kind = f'"float" office:value="{text}"' if text.isdigit() else '"string"'
        return f"<table:table-cell {span} office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"

    rows = ["".join(map(cell, line.split(","))) for line in ONE.split(" // ")]
    rows[1] = cell("early") + cell("40") + cell("5", 'table:number-columns-spanned="2"') + "<table:covered-table-cell/>"
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "p.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<content><table:table table:name="week">{table}</table:table></content>')
    with pytest.raises(InputError, match="cell D2: is merged"):
        wfjax.read_problem(tmp_path / "p.ods")


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_number_formats_as_libreoffice_saves_them(tmp_path, suffix):
    save(tmp_path, LISTS | {"costs": shown_as('0.00" €/h";-0;"-"', GRID.replace(",,31", ",0,31"))}, "hourly")
    save(tmp_path, LISTS | {"workers": shown_as("0%", "id,hours // early,1 // late,0.5"), "costs": GRID}, "shares")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "saved"]
    subprocess.run([*command, "hourly.xlsx", "shares.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    problem, notes = with_notes(wfjax.read_problem, tmp_path / "saved" / f"hourly.{suffix}")
    assert problem.workers[1].rates == {"roof": 0, "door": 31}
    assert "which its format hides" in notes
    with pytest.raises(InputError, match="the unit is percent"):
        wfjax.read_problem(tmp_path / "saved" / f"shares.{suffix}")


def test_a_plan_names_what_it_does_not_use(tmp_path):
    path = save(tmp_path, "worker,job,hours,cost,remark // early,roof,30,45,ask first // Total,,30,45,")
    plan, notes = with_notes(wfjax.read_plan, path)
    assert plan == (wfjax.Assignment("early", "roof", 30),)
    assert ("'remark'" in notes, "'Total'" in notes, "'cost'" in notes) == (True, True, False)
    with pytest.raises(InputError, match="the unit is days"):
        wfjax.read_plan(save(tmp_path, "worker,job,Time (days) // early,roof,3"))
