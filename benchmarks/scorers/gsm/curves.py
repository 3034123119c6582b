#!/usr/bin/python3
"""Measure blocks lost against level, keep the points in curves.csv, and draw docs/gsm-curves.svg from them.

    curves.py OUT/sdrblocks             every case, at levels around its target
    curves.py gr-gsm TU50               the peer, without a clock error
    curves.py                           only draw

The signals are those of score.py. All levels of a case share one seed, so only the noise or the other cell is scaled.
"""

from __future__ import annotations

import argparse
import contextlib
import csv
import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

sys.dont_write_bytecode = True
import make_gsm  # noqa: E402
import score  # noqa: E402

POINTS = Path(__file__).with_name("curves.csv")
PICTURE = Path(__file__).resolve().parents[3] / "docs/gsm-curves.svg"
COLUMNS = ["receiver", "case", "level", "sent", "lost", "wrong"]
OURS = "gsm-bcch"
LEVELS = {  # ours, and the peer's
    "static": ((-2.5, -2, -1.5, -1), (3, 4, 5)),
    "TU50": ((0, 1.5, 3, 4.5), (7, 10, 13)),
    "HT100": ((0, 1.5, 3, 4.5), (10, 18)),
    "EQ50": ((-1, 0, 1, 2), (10, 18)),
    "RA250": ((-1, 0.5, 2, 3.5), (8, 11, 14)),
    "sync": ((-16, -13, -10, -7), (9, 13)),
    "async": ((-16, -13, -10, -7), (9, 13)),
}
COLOURS = {OURS: "#0b62a4", score.PEER: "#c2500a"}
WIDTH, HEIGHT, LEFT, TOP, PER_ROW = 190, 130, 44, 28, 4


def measure(receiver: str, name: str, blocks: int, seed: int) -> Iterator[dict[str, object]]:
    """With two cells, a point counts the blocks of the one whose level it has."""
    is_peer = receiver == score.PEER
    levels = LEVELS[name][is_peer]
    with tempfile.TemporaryDirectory() as folder:
        options = [score.generator_options(score.CASES[name], level, blocks, seed, 0 if is_peer else None) for level in levels]
        settings = [make_gsm.parse_arguments([f"{folder}/{index}.cf32", *each]) for index, each in enumerate(options)]
        scene = make_gsm.Scene(settings[0])
        with contextlib.ExitStack() as stack:
            files = [stack.enter_context(each.output.open("wb")) for each in settings]
            for parts in scene.components():
                for file, each in zip(files, settings):
                    sum(part * float(scale) for part, scale in zip(parts, make_gsm.amplitudes(each))).astype("<c8").tofile(file)
        wanted, *others = ({"frames": scene.frames(cell), "cut_off": scene.frames(cell, whole=False)} for cell in scene.cells)
        for level, each in zip(levels, settings):
            result = score.compare(score.receive(receiver, each.output, None), wanted | {"interferer": others[0]} if others else wanted)
            values = [receiver if is_peer else OURS, name, level, result.sent[0], result.lost[0], result.wrong]
            print(*values, flush=True)
            yield dict(zip(COLUMNS, values))


def panel(name: str, rows: list[dict[str, str]]) -> Iterator[str]:
    """Loss from 0.5 % to 100 % on a logarithmic scale. A point without a loss lies on the floor."""
    has_two = score.CASES[name].interferer is not None
    least, most, step = (-20, 15, 5) if has_two else (-4, 20, 4)

    def x(level: float) -> float:
        return round((level - least) / (most - least) * WIDTH, 1)

    def y(share: float) -> float:
        return round(math.log(max(share, 0.005)) / math.log(0.005) * HEIGHT, 1)

    yield f'<text x="{WIDTH / 2}" y="-8" text-anchor="middle">{name}, {"C/I" if has_two else "Eb/N0"} in dB</text>'
    for level in range(least, most + 1, step):
        yield f'<path d="M{x(level)} 0V{HEIGHT}" stroke="#ddd"/><text x="{x(level)}" y="{HEIGHT + 14}" text-anchor="middle">{level}</text>'
    for percent in (1, 10, 100):
        height = y(percent / 100)
        yield f'<path d="M0 {height}H{WIDTH}" stroke="#bbb"/><text x="-4" y="{height + 4}" text-anchor="end">{percent} %</text>'
    for receiver, colour in COLOURS.items():
        points = [(x(float(row["level"])), y(int(row["lost"]) / int(row["sent"]))) for row in rows if row["receiver"] == receiver]
        yield f'<polyline points="{" ".join(f"{a},{b}" for a, b in points)}" fill="none" stroke="{colour}" stroke-width="2"/>'
        yield "".join(f'<circle cx="{a}" cy="{b}" r="2.5" fill="{colour}"/>' for a, b in points)


def draw(rows: list[dict[str, str]]) -> str:
    def place(index: int) -> str:
        return f'<g transform="translate({LEFT + index % PER_ROW * (WIDTH + LEFT + 8)} {TOP + index // PER_ROW * (HEIGHT + 2 * TOP)})">'

    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {PER_ROW * (WIDTH + LEFT + 8) + 8} {2 * (HEIGHT + 2 * TOP)}"'
        ' font-family="sans-serif" font-size="11">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for index, name in enumerate(LEVELS):
        lines += [place(index), *panel(name, [row for row in rows if row["case"] == name]), "</g>"]
    lines += [place(len(LEVELS)), '<text y="30" font-size="13">Blocks lost by</text>']
    lines += [f'<text y="{52 + 20 * i}" font-size="13" fill="{colour}">{name}</text>' for i, (name, colour) in enumerate(COLOURS.items())]
    return "\n".join([*lines, "</g></svg>", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("receiver", nargs="?", help=f"the sdrblocks executable, or {score.PEER}")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(LEVELS)} (default: all)")
    parser.add_argument("--blocks", type=int, default=150, help="for each point (default 150)")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.cases if name not in LEVELS]:
        parser.error(f"no such case: {', '.join(unknown)}")
    rows = list(csv.DictReader(POINTS.read_text().splitlines()))
    for name in (args.cases or LEVELS) if args.receiver else ():
        try:
            fresh = list(measure(args.receiver, name, args.blocks, args.seed))
        except score.ReceiverFailed as error:
            sys.exit(f"{args.receiver}: {error}")
        rows = [row for row in rows if (row["receiver"], row["case"]) != (fresh[0]["receiver"], name)] + fresh
        with POINTS.open("w", newline="") as file:
            table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            table.writeheader()
            table.writerows(rows)
    PICTURE.write_text(draw(rows))


if __name__ == "__main__":
    main()
