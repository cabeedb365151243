"""Workbooks and databases that other programs wrote, and that other programs must open."""

import datetime
import json
import shutil
import sqlite3
import subprocess
import unicodedata
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from harness import CONIFER
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

PLAN = Path(__file__).resolve().parents[2] / "models" / "workbook"
MONTHS = ["Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
DEMAND = {
    "rusks": [40, 40, 45, 50, 50, 60],
    "biscuits": [60, 55, 60, 80, 110, 150],
    "fruit cake": [5, 5, 10, 20, 45, 90],
}
GOODS = pd.DataFrame({"good": list(DEMAND), "price": [90, 70, 160], "oven_hours": [1.5, 1, 3]})
CAPACITY = pd.DataFrame({"month": MONTHS, "capacity": [220, 160, 240, 260, 280, 280]})
WIDE = pd.DataFrame.from_dict(DEMAND, orient="index", columns=MONTHS)
LONG = WIDE.stack().rename_axis(["good", "month"]).rename("demand").reset_index()

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def conifer(*arguments, code=0):
    run = subprocess.run([CONIFER, "solve", *arguments], capture_output=True, text=True)
    assert run.returncode == code, run.stderr
    return run.stderr if code else run.stdout


def script(text, *arguments, code=0):
    Path("m.mod").write_text(text)
    return conifer("m.mod", "--quiet", *arguments, code=code)


def plan(*files):
    result = json.loads(conifer(PLAN / "plan.mod", *files, "--json", "-"))
    return result["objective"], result["variables"]


@pytest.fixture
def expected():
    rows = "\n".join(f"'{good}' {' '.join(map(str, row))}" for good, row in DEMAND.items())
    Path("plan.dat").write_text(
        f"""param: GOODS: price oven_hours := rusks 90 1.5 biscuits 70 1 'fruit cake' 160 3;
        param: MONTHS: capacity := Jul 220 Aug 160 Sep 240 Oct 260 Nov 280 Dec 280;
        param storage_rate := 0.04; param demand: {" ".join(MONTHS)} := {rows};"""
    )
    return plan("plan.dat")


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def resaved(path):
    profile = f"-env:UserInstallation=file://{Path.cwd()}/profile"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", path], check=True)
    return Path("saved") / Path(path).name


def rows_of(path, sheet):
    return [list(row) for row in openpyxl.load_workbook(path)[sheet].values]


def test_openpyxl_gives_the_answer_of_the_data_file(expected):
    assert plan(PLAN / "plan.xlsx") == expected


def test_tutorial_shows_what_is_matched():
    run = subprocess.run([CONIFER, "solve", PLAN / "plan.mod", PLAN / "plan.xlsx"], capture_output=True, text=True)
    tutorial = (PLAN.parents[1] / "docs" / "tutorial.md").read_text()
    matched = [line for line in run.stderr.splitlines() if line.startswith("Matched:")]
    assert len(matched) == 6
    for line in [*matched, run.stdout.splitlines()[0]]:
        assert line in tutorial


@needs_libreoffice
def test_libreoffice_gives_the_same_with_formulas(expected):
    book = openpyxl.load_workbook(PLAN / "plan.xlsx")
    book["Months"]["B3"] = "=B2-60"
    book["Goods"]["A2"] = '="rus"&"ks"'
    book.save("formulas.xlsx")
    assert "formulas.xlsx:Goods!A2" in conifer(PLAN / "plan.mod", "formulas.xlsx", code=2)
    assert plan(resaved("formulas.xlsx")) == expected


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
@pytest.mark.parametrize("demand", [WIDE, WIDE.T.rename_axis("month"), LONG, LONG.set_index(["good", "month"])])
def test_pandas_gives_the_same(expected, engine, demand):
    with pd.ExcelWriter("p.xlsx", engine=engine) as writer:
        GOODS.to_excel(writer, sheet_name="Sheet1")
        CAPACITY.to_excel(writer, sheet_name="Sheet2", index=False, startrow=2, startcol=1)
        demand.to_excel(writer, sheet_name="demand")
        pd.DataFrame({"storage_rate": [0.04]}).to_excel(writer, sheet_name="Sheet3", index=False)
    assert plan("p.xlsx") == expected


def test_database_and_csv_files_give_the_same(expected):
    frames = {"goods": GOODS, "months": CAPACITY, "sales": LONG, "settings": pd.DataFrame({"storage_rate": [0.04]})}
    with closing(sqlite3.connect("p.db")) as database:
        for name, frame in frames.items():
            frame.to_sql(name, database, index=False)
            frame.to_csv(f"{name}.csv", index=False)
    assert plan("p.db") == expected
    assert plan(*(f"{name}.csv" for name in frames)) == expected


def test_sheets_ranges_and_tables_by_name():
    book = save("b.xlsx", Data=[["k", "a", None, "k", "b"], ["x", 1, None, "x", 10], ["y", 2, None, "y", 20]])
    book.defined_names["First"] = DefinedName("First", attr_text="Data!$A$1:$B$3")
    book["Data"].add_table(Table(displayName="Second", ref="D1:E3"))
    book.save("b.xlsx")
    text = """set K; param a{K}; param b{K};
        table First IN "amplxl" "b.xlsx": K <- [k], a; table t IN "amplxl" "b.xlsx" "%s": [k], b;
        read table First; read table t; print sum{k in K} a[k] * b[k];"""
    assert script(text % "Second") == "50\n"
    assert "Second" in script(text % "Secnod", code=2)


def test_dates_booleans_and_typed_amounts():
    rows = [
        ["day", "open", "cost"],
        [None, None, "(USD)"],
        [datetime.date(2024, 2, 29), True, "$1,250.00"],
        [datetime.datetime(2024, 3, 1, 8, 30), False, "(30.5)"],
        [unicodedata.normalize("NFD", "Zürich"), "TRUE", "1\u00a0000"],
    ]
    save("b.xlsx", t=rows)
    printed = script("""set D; param open{D}; param cost{D}; table t IN "xlsx" "b.xlsx": D <- [day], open, cost;
        printf {d in D} "%s|%g|%g\\n", d, open[d], cost[d]; print cost['Zürich'];""")
    assert printed == "2024-02-29|1|1250\n2024-03-01 08:30:00|0|-30.5\nZürich|1|1000\n1000\n"


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "no stored value"), ("ten", "`ten`")])
def test_bad_cells_are_named(cell, words):
    save("b.xlsx", Costs=[["k", "p"], ["a", 1], ["b", cell]])
    error = script("set K; param p{K}; display p;", "b.xlsx", code=2)
    assert "b.xlsx:Costs!B3" in error
    assert words in error


def test_old_damaged_and_swollen_files_are_refused():
    Path("old.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600))
    assert ".xlsx" in script("param p;", "old.xls", code=2)
    Path("cut.xlsx").write_bytes((PLAN / "plan.xlsx").read_bytes()[:3000])
    assert "cut.xlsx" in script("param p;", "cut.xlsx", code=2)
    with zipfile.ZipFile(PLAN / "plan.xlsx") as small, zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as big:
        for name in small.namelist():
            big.writestr(name, small.read(name) + (b" " * 100_000_000 if name.endswith("sheet1.xml") else b""))
    assert "unpack" in script("param p;", "big.xlsx", code=2)


HOSTILE = ["=1+1", "'; drop table kept; --", "<b>&amp;", "007", "_x0041_", "a\tb"]
LITERALS = ",".join("'" + text.replace("'", "''") + "'" for text in HOSTILE)
WRITER = f"set S := {{{LITERALS}}}; param p{{s in S}} := length(s) / 3;"


def test_writing_a_sheet_leaves_the_others():
    save("b.xlsx", Kept=[["a", "=1+1"]], Out=[["old"]] * 20)
    before = zipfile.ZipFile("b.xlsx").read("xl/worksheets/sheet1.xml")
    script(WRITER + """table Out{s in S} OUT "xlsx" "b.xlsx": s, p[s] ~ p; table New{s in S} OUT "xlsx" "b.xlsx": s;""")
    assert zipfile.ZipFile("b.xlsx").read("xl/worksheets/sheet1.xml") == before
    book = openpyxl.load_workbook("b.xlsx")
    assert book.sheetnames == ["Kept", "Out", "New"]
    assert [cell.data_type for cell in book["Out"]["A"]] == ["s"] * 7
    reader = """set T; param q{T}; table Out IN "xlsx" "b.xlsx": T <- [s], q ~ p;
        print card(T), card(T inter S), sum{s in T inter S} abs(p[s] - q[s]);"""
    assert script(WRITER + reader) == "6 6 0\n"


def test_database_values_are_bound_and_written_at_once():
    with closing(sqlite3.connect("d.db")) as database:
        database.executescript("create table kept(a); create table strict(s, p check (p < 2));")
        script(WRITER + """table t{s in S} OUT "SQLite" "d.db" 'o"ut': s, p[s] ~ p;""")
        assert [row[0] for row in database.execute('select s from "o""ut"')] == HOSTILE
        query = """set T; table t IN "SQLite" "d.db" 'select s from "o""ut" where s = ?' "'; drop table kept; --":
            T <- [s]; print card(T);"""
        assert script(query) == "1\n"
        both = """table first{s in S} OUT "SQLite" "d.db": s; table strict{s in S} OUT "SQLite" "d.db": s, p[s] ~ p;"""
        assert "CHECK" in script(WRITER + both, code=2)
        assert {row[0] for row in database.execute("select name from sqlite_master")} == {"kept", "strict", 'o"ut'}


@pytest.mark.parametrize(("driver", "file"), [("CSV", "w.csv"), ("xlsx", "w.xlsx"), ("SQLite", "w.db")])
@pytest.mark.parametrize("form", ['%s: [i ~ item], {m in M} <%s[i,m] ~ ("m" & m)>', '%s "2D": [item, month], %s'])
def test_wide_tables_go_out_and_come_back(driver, file, form):
    sets = "set I := {'a', 'b'}; set M := 1..3; param p{i in I, m in M} := m * (if i = 'a' then 1.5 else -2);"
    place = f'"{driver}" "{file}"'
    script(f"{sets} table t {'' if '2D' in form else '{I}'} OUT {form % (place, 'p')}; write table t;")
    if driver == "CSV":
        assert Path(file).read_text().splitlines()[1:] == ["a,1.5,3,4.5", "b,-2,-4,-6"]
    check = "print sum{i in I, m in M} abs(p[i,m] - q[i,m]);"
    assert script(f"{sets} param q{{I, M}}; table t IN {form % (place, 'q')}; read table t; {check}") == "0\n"


def test_results_have_a_sheet_for_each_indexing(expected):
    conifer(PLAN / "plan.mod", "plan.dat", "--results", "r.xlsx")
    sheets = pd.read_excel("r.xlsx", sheet_name=None)
    assert list(sheets) == ["Summary", "GOODS, MONTHS", "GOODS", "MONTHS"]
    assert sheets["Summary"].set_index("name").value["profit"] == expected[0]
    assert sheets["GOODS"].income.sum() == pytest.approx(expected[0])
    assert sheets["GOODS, MONTHS"].bake[1] == expected[1]["bake[rusks,Aug]"]
    printed = script(f"model '{PLAN}/plan.mod'; data plan.dat; solve; print {{m in MONTHS}}: oven[m].dual;")
    assert list(sheets["MONTHS"]["oven.dual"]) == pytest.approx([float(word) for word in printed.split()[-6:]])
    assert "input" in conifer(PLAN / "plan.mod", "r.xlsx", "--results", "r.xlsx", code=2)


@needs_libreoffice
def test_libreoffice_opens_what_is_written():
    save("b.xlsx", Kept=[["a", 1]])
    model = """var x{s in S} >= p[s]; minimize o: sum{s in S} x[s]; table Out{s in S} OUT "xlsx" "b.xlsx": s;"""
    script(WRITER + model, "--results", "r.xlsx")
    assert [row[0] for row in rows_of(resaved("b.xlsx"), "Out")[1:5]] == HOSTILE[:4]
    assert rows_of(resaved("r.xlsx"), "S")[1] == ["=1+1", pytest.approx(4 / 3)]
