"""Files as people really save them."""

import json
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest

import wfjax
from wfjax import InputError, InputNotice, Job, Problem, Worker
from wfjax.formats.cells.numbers import read_number

SAVED = Path(__file__).with_name("libreoffice")  # saved by LibreOffice 7.4, with formulas and durations
CLEAN = Problem(
    jobs=[Job("Löten", 7.5), Job("12", 30)],
    workers=[Worker("007", 40, {"Löten": 1234.5, "12": 0}), Worker("day", 26.25, {"12": 9})],
)
ONE_SHEET = "worker,hours,Löten,12\n007,40,1234.5,0\nday,26.25,,9\nhours,,7.5,30\n"
LISTS = {"workers": [["id", "hours"], ["007", 40], ["day", 26.25]], "jobs": [["id", "hours"], ["Löten", 7.5], [12, 30]]}
GRID = [["worker", "Löten", "12"], ["007", 1234.5, 0], ["day", None, 9]]


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, name="p.csv", **options):
        if isinstance(content, dict):
            book, name = openpyxl.Workbook(), "p.xlsx"
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(tmp_path / name)
        else:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return wfjax.read_problem(tmp_path / name, **options)

    return save_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode_encodings(read, encoding):
    assert read(ONE_SHEET.encode(encoding)) == CLEAN
    assert read(json.dumps(CLEAN.to_dict(), ensure_ascii=False).encode(encoding), "p.json") == CLEAN


def test_other_bytes_are_windows_1252_with_a_notice(read):
    with pytest.warns(InputNotice, match="Windows-1252"):
        assert read(ONE_SHEET.encode("cp1252")) == CLEAN
    assert read(ONE_SHEET.encode("cp850"), encoding="cp850") == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        ONE_SHEET.replace("\n", "\r\n"),
        ONE_SHEET.replace("\n", "\r"),
        ONE_SHEET.replace(",", "\t"),
        ONE_SHEET.replace(",", ";").replace(".", ","),
        ONE_SHEET.replace(",", " , "),
        "sep=|\n" + ONE_SHEET.replace(",", "|"),
        "Week 12, north\n\n" + ONE_SHEET + "\n,,,\n",
        "".join(f",,{line},\n\n" for line in ONE_SHEET.splitlines()),
        ONE_SHEET.replace("worker,hours", " WORKER\xa0,Hours (h)").replace("\nhours", "\nHOURS "),
        ONE_SHEET.replace("1234.5", '"$1,234.50"').replace("7.5", "7:30").replace("26.25", "26:15"),
        ONE_SHEET.replace(",", ";").replace(".", ",").replace("1234,5", "1.234,50 €"),
        ONE_SHEET.replace("1234.5", "1 234.5").replace("40", "40 h"),
        "worker,notes,hours,Löten,12\n007,new,40,1234.5,0\nday,,26.25,,9\nhours,,,7.5,30\n",
        "Löten,12,hours,worker\n1234.5,0,40,007\n,9,26.25,day\n7.5,30,,hours\n",
        "job,hours,007,day\nLöten,7.5,1234.5,\n12,30,0,9\nhours,,40,26.25\n",
    ],
)
def test_csv_dialects_and_typing(read, text):
    assert read(text) == CLEAN


@pytest.mark.parametrize(
    "prices",
    [
        {"costs": GRID},
        {" COSTS ": [["Prices"], [], *([None, *row] for row in GRID)]},
        {"Costs": [list(column) for column in zip(*GRID, strict=True)]},
        {"costs": [["Job", "Cost (€)", "Worker"], ["Löten", "1234.5", "007"], [12, 0, "007"], ["12", 9, " day"]]},
    ],
)
def test_forms_of_costs(read, prices):
    assert read(prices | LISTS) == CLEAN


def test_skills_give_rates(read):
    workers = [["id", "hours", "rate", "skills"], ["a", 9, 20, "Weld, paint"], ["b", 9, 15, "paint"]]
    problem = read(
        {"workers": workers, "jobs": [["id", "hours", "skills"], ["x", 1, "weld; paint"], ["y", 1, "paint"]]}
    )
    assert [worker.rates for worker in problem.workers] == [{"x": 20, "y": 20}, {"y": 15}]


def test_an_extra_sheet_is_noticed(read):
    with pytest.warns(InputNotice, match="'holidays': was not read"):
        assert read(LISTS | {"costs": GRID, "holidays": [["May"]]}) == CLEAN


def test_flags_override_the_files_limits(read):
    problem = read("max_jobs,2\nmin_hours,1\n" + ONE_SHEET, max_jobs=3, max_workers=0)
    assert (problem.min_hours, problem.max_jobs, problem.max_workers) == (1, 3, 0)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_libreoffices_formulas_durations_and_errors(suffix):
    assert wfjax.read_problem(SAVED / f"typed.{suffix}") == CLEAN
    with pytest.raises(InputError, match=r"sheet 'costs', cell B3: holds (the|an) error"):
        wfjax.read_problem(SAVED / f"broken.{suffix}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("worker;hours;x\na;9;1,234\nhours;;5\n", r"cell C2: '1,234' may mean 1234 or 1\.234"),
        (ONE_SHEET.replace(",9", ",#REF!"), "cell D3: holds the error '#REF!'"),
        (ONE_SHEET.replace(",9", ",ask"), "cell D3: 'ask' is not a number"),
        (ONE_SHEET.replace("day", "007"), "cell A3: the worker '007' is repeated"),
        (ONE_SHEET.replace("26.25", ""), "cell B3: is empty; give the hours"),
        (ONE_SHEET.replace("40", "-40").replace("30", "x"), "(?s)cell B2: must not be negative.*cell D4"),
        (ONE_SHEET.replace("worker,hours", "worker,hours (min)"), "the unit is min"),
        (LISTS | {"costs": [*GRID[:2], ["dya", None, 9]]}, "cell A3: unknown worker 'dya'; did you mean 'day'"),
        (LISTS | {"costs": [*GRID[:2], ["day", "=1+1", 9]]}, "cell B3: holds a formula with no stored value"),
        (LISTS | {"cots": GRID}, "did you mean 'costs'"),
        (LISTS | {"costs": GRID, "settings": [["max_jbos", 2]]}, "did you mean 'max_jobs'"),
        (b"PK\x03\x04 cut short", "damaged, cut short"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "protected by a password"),
        (b"", "is empty"),
    ],
)
def test_what_is_wrong_is_named_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    assert all("/p." in fault for fault in caught.value.faults)


def test_another_number_in_the_file_settles_the_decimal_mark(read):
    assert read("worker;hours;x\na;9;1,234\nhours;;5,5\n").workers[0].costs == {"x": 1.234}
    assert read("worker;hours;x\na;9;1,234\nhours;;5.5\n").workers[0].costs == {"x": 1234}


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ('{"jobs": [}', "p.json", "line 1, column 11: is not valid JSON"),
        ('{"max_jobs": 1, "max_jobs": 2}', "p.json", "the key 'max_jobs' is repeated"),
        ('{"jobs": ' + "[" * 100_000, "p.json", "nested far too deep"),
        (ONE_SHEET, "~$p.xlsx", "lock file"),
    ],
    ids=["broken", "repeated", "deep", "lock"],
)
def test_files_that_cannot_be_used(read, text, name, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_workbooks_past_the_limits_are_refused_in_little_memory(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(80 << 20))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "stray.xlsx")
    tracemalloc.start()
    for name, message in ("bomb", "would unpack to"), ("stray", "delete stray cells"):
        with pytest.raises(InputError, match=message):
            wfjax.read_problem(tmp_path / f"{name}.xlsx")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 << 20


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("123.456", 123.456, 123456),
        ("0.456", 0.456, None),
        ("1234.567", 1234.567, None),
        ("EUR5", 5, 5),
        ("kr 12", 12, 12),
        ("job 12", None, None),
    ],
)
def test_the_quick_ways_to_read_a_number_keep_its_meanings(text, with_point, with_comma):
    assert read_number(text)[:2] == (with_point, with_comma)
