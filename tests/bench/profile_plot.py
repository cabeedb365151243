"""Draws the performance profile (Dolan and Moré) of a CSV file from versus_scip.py, as SVG on standard output."""

import csv
import html
import math
import sys
from pathlib import Path

WIDTH, HEIGHT, MARGIN = 560, 320, 50
DECADES = 3
COLOURS = ("#1b6e3c", "#b4531a")


def place(ratio: float, share: float) -> tuple[float, float]:
    x = MARGIN + (WIDTH - 2 * MARGIN) * min(1.0, math.log10(ratio) / DECADES)
    return round(x, 1), round(HEIGHT - MARGIN - (HEIGHT - MARGIN - 20) * share, 1)


def label(x: float, y: float, text: str, anchor: str = "middle", colour: str = "#333") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{html.escape(text)}</text>'


def main() -> None:
    header, *rows = csv.reader(Path(sys.argv[1]).read_text().splitlines())
    times = [[float(cell) for cell in row[1:]] for row in rows]
    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for percent in range(0, 101, 25):
        x, y = place(1, percent / 100)
        parts += [f'<path d="M{x} {y}H{WIDTH - MARGIN}" stroke="#ddd"/>', label(x - 6, y + 4, f"{percent}%", "end")]
    parts += [label(place(10**k, 0)[0], HEIGHT - MARGIN + 18, str(10**k)) for k in range(DECADES + 1)]
    parts.append(label(WIDTH / 2, HEIGHT - 10, "Instances solved within this multiple of the faster solver's time"))
    for k, name in enumerate(header[1:]):
        ratios = sorted(row[k] / min(row) for row in times if math.isfinite(row[k]))
        steps = "".join("H{}V{}".format(*place(ratio, (n + 1) / len(times))) for n, ratio in enumerate(ratios))
        path = "M{} {}".format(*place(1, 0)) + f"{steps}H{WIDTH - MARGIN}"
        parts.append(f'<path d="{path}" fill="none" stroke="{COLOURS[k]}" stroke-width="2"/>')
        parts.append(label(WIDTH - MARGIN, place(1, len(ratios) / len(times))[1] - 6, name, "end", COLOURS[k]))
    frame = (
        f'xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13"'
    )
    print(f"<svg {frame}>", *parts, "</svg>", sep="\n")


if __name__ == "__main__":
    main()
