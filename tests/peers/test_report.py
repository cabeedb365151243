"""The report, as a browser shows it."""

import html
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import CONIFER

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
PLAN = Path(__file__).resolve().parents[2] / "models" / "workbook"


def page_of(folder, *files):
    subprocess.run([CONIFER, "solve", *files, "--report", "r.html"], cwd=folder, check=True, capture_output=True)
    flags = ["--headless", "--no-sandbox", "--enable-logging=stderr", "--disable-background-networking", "--dump-dom"]
    command = ["chromium", *flags, f"--user-data-dir={folder}/profile", f"file://{folder}/r.html"]
    page = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "CONSOLE" not in page.stderr
    return page.stdout.rpartition("</script>")[2]


def page_of_text(folder, text):
    (folder / "m.mod").write_text(text)
    return page_of(folder, "m.mod")


def texts(page, tag):
    return [html.unescape(re.sub("<[^>]*>", "", inner)) for inner in re.findall(f"<{tag}[^>]*>(.*?)</{tag[:4]}>", page)]


def test_answer_comes_first_and_internals_last(tmp_path):
    page = page_of(tmp_path, PLAN / "plan.mod", PLAN / "plan.xlsx")
    assert texts(page, "h1")[0].startswith("The highest possible profit is ")
    assert texts(page, "h2") == ["The solution", "What holds it back"]
    assert texts(page, "h3")[:4] == [
        "bake: batches baked",
        "sell: batches sold",
        "keep: batches left in the store",
        "income",
    ]
    assert page.count('<table class="grid">') == 3
    assert "oven: the hours of the oven" in texts(page, "h3")
    assert page.index("<details>") < page.index("Conic form")


def test_names_stay_text(tmp_path):
    page = page_of_text(
        tmp_path,
        """set S := {'</script><script>alert(1)</script>', '"a" & ''b'''} union 1..5000; var x{S} integer >= 1;
        minimize o "<i>": sum{s in S} x[s]; s.t. c{s in S}: x[s] >= 1.5;""",
    )
    assert "<td>&lt;/script&gt;&lt;script&gt;alert(1)&lt;/script&gt;</td>" in page
    assert texts(page, "h1") == ["The lowest possible <i> is 10,004."]
    assert "1–25 of 5002" in page


def test_conflict_takes_the_place_of_the_answer(tmp_path):
    page = page_of_text(tmp_path, "var x; s.t. low: x <= 1; s.t. high: x >= 2; s.t. idle: x <= 9;")
    assert texts(page, "h1") == ["No solution meets all the constraints."]
    conflict = page[page.index("<pre>") : page.index("</pre>")]
    assert "high: x" in conflict
    assert "idle" not in conflict


def test_many_solves_are_a_curve_with_round_ticks(tmp_path):
    page = page_of_text(
        tmp_path,
        """param cap; param round; var x; maximize gain: 3.7 * x; s.t. c: x <= cap;
        for {k in 1..7} { let round := k; let cap := 0.13 * k; solve; }""",
    )
    curve = page[: page.index("</svg>")]
    assert curve.count("<circle") == 7
    assert ">cap</text>" in curve
    assert " ".join(re.findall('class="tick">([^<]*)', curve)) == "0 0.5 1 1.5 2 2.5 3 3.5 0 0.2 0.4 0.6 0.8 1"


def test_large_answer_gives_a_small_page(tmp_path):
    page = page_of_text(tmp_path, "var x{i in 1..400, j in 1..400} >= if i = j then i; minimize o: x[1,1];")
    assert "<td>1, 1</td>" in page
    assert "10,000 largest of 160,000" in page
    assert (tmp_path / "r.html").stat().st_size < 500_000
