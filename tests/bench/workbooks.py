"""Reading a sheet beside openpyxl, at three sizes, and writing the report on a million variables."""

import random
import sys
import tempfile
from pathlib import Path

import openpyxl
from harness import CONIFER, measure

COLUMNS = 10
PEER = "import openpyxl, sys; rows = list(openpyxl.load_workbook(sys.argv[1], read_only=True).active.values)"


def write_sheet(path: Path, cells: int) -> None:
    numbers = random.Random(1)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("items")
    sheet.append(["item", *(f"p{k}" for k in range(1, COLUMNS))])
    for row in range(cells // COLUMNS):
        sheet.append([f"item {row}", *(round(numbers.uniform(0, 1000), 2) for _ in range(1, COLUMNS))])
    book.save(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        model, book = Path(folder) / "m.mod", Path(folder) / "b.xlsx"
        parameters = "".join(f"param p{k}{{ITEMS}};" for k in range(1, COLUMNS))
        model.write_text(f"set ITEMS; {parameters} print card(ITEMS);")
        print("| Cells | Conifer | openpyxl, read-only | Ratio | Conifer's memory |\n|---:|---:|---:|---:|---:|")
        for cells in (250_000, 500_000, 1_000_000):
            write_sheet(book, cells)
            ours, theirs = (
                min((measure(command) for _ in range(3)), key=lambda usage: usage.seconds)
                for command in (
                    [CONIFER, "solve", "--quiet", str(model), str(book)],
                    [sys.executable, "-c", PEER, str(book)],
                )
            )
            ratio = theirs.seconds / ours.seconds
            print(
                f"| {cells:,} | {ours.seconds:.2f} s | {theirs.seconds:.2f} s | {ratio:.1f} | {ours.megabytes:.0f} MB |"
            )
        model.write_text("var x{i in 1..1000, j in 1..1000} >= i + j; minimize o: sum{i in 1..1000} x[i,i];")
        page = Path(folder) / "r.html"
        usage = measure([CONIFER, "solve", "--quiet", model, "--report", page])
        print(f"A million variables: {usage.seconds:.1f} s, and a report of {page.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()
