#!/usr/bin/python3
"""Score gsm-scan on a band with a fading cell on every carrier: cells missed or misread, the clock error, and processor time."""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.dont_write_bytecode = True
import make_gsm  # noqa: E402
from score import children_cpu  # noqa: E402

CENTRE, CENTRE_ARFCN, SPACING = 947e6, 60, 200e3


def make_band(file: Path, args: argparse.Namespace) -> dict[int, int]:
    """Write the samples, and return each ARFCN's BSIC."""
    rng = random.Random(args.seed)
    side = int(args.sample_rate / 2 / SPACING - 0.5)
    cells, band = {}, None
    for index in range(-side, side + 1):
        cells[CENTRE_ARFCN + index] = bsic = rng.randrange(64)
        carrier = CENTRE + index * SPACING
        options = {
            "profile": "TU50",
            "multiframes": args.multiframes,
            "sample-rate": args.sample_rate,
            "seed": rng.randrange(1 << 31),
            "bsic": bsic,
            "fill": "random",
            "ppm": args.ppm,
            # The generator has taken off the error at its own carrier.
            "frequency-offset": index * SPACING - args.ppm * 1e-6 * (carrier - make_gsm.CARRIER_HZ),
        }
        scene = make_gsm.Scene(make_gsm.parse_arguments([str(file), *(f"--{name}={value}" for name, value in options.items())]))
        noise, signal = (np.concatenate(parts) for parts in zip(*scene.components()))
        if band is None:
            band = noise * np.float32(np.sqrt(args.sample_rate / make_gsm.SYMBOL_RATE))
        band += signal * np.float32(10 ** (rng.uniform(args.least, args.most) / 20))
    (band * np.float32(0.002)).tofile(file)
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("receiver", help="the sdrblocks executable")
    add("--sample-rate", type=float, default=2.4e6, help="Hz (default 2.4e6)")
    add("--multiframes", type=int, default=43, help="235.4 ms each (default 43)")
    add("--least", type=float, default=6, help="the lowest Eb/N0 of a cell, dB (default 6)")
    add("--most", type=float, default=24, help="the highest (default 24)")
    add("--ppm", type=float, default=40, help="clock error (default 40)")
    add("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "band.cf32")
        cells = make_band(file, args)
        command = [args.receiver, "run", "gsm-scan", file, "--json", f"--sample-rate={args.sample_rate}", f"--center-frequency={CENTRE}"]
        before = children_cpu()
        rows = [json.loads(line) for line in subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()]
        cpu = (children_cpu() - before) / (file.stat().st_size / 8 / args.sample_rate)
    wrong = sum(cells.get(row["arfcn"]) != row["bsic"] or row.get("ci", 0x3400 + row["bsic"]) != 0x3400 + row["bsic"] for row in rows)
    read = len({row["arfcn"] for row in rows if "ci" in row})
    ppm = rows[-1]["ppm"] if rows else None
    print(f"{read} of {len(cells)} cells read; {wrong} wrong; {ppm} ppm for {args.ppm:g}; {cpu:.3f} CPU s per s")
    sys.exit(int(wrong > 0 or read < len(cells)))


if __name__ == "__main__":
    main()
