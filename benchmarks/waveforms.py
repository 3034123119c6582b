#!/usr/bin/python3
"""Processor time of each example waveform on one core, on strong bursts and on noise, and the checks that the noise is given.

Start-up is included. Needs Linux, NumPy, SciPy and PyYAML, and 400 MB in the temporary folder.
Exits with 1 if a frame is missing or false.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "benchmarks/scorers/waveform"))
from description import Waveform  # noqa: E402
from make_waveform import Channel, record, white_noise  # noqa: E402

BURSTS, STRONG_DB = 300, 12


def run(tool, description, pieces, rate, folder):
    """Returns the processor seconds, the frames and the summary."""
    path = folder / "input.cf32"
    with path.open("wb") as file:
        for piece in pieces:
            piece.astype("<c8").tofile(file)
    before = os.times()
    done = subprocess.run(
        [tool, "run", description, path, "--sample-rate", str(rate), "--json"],
        capture_output=True, text=True, check=True, preexec_fn=lambda: os.sched_setaffinity(0, {0}))
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), len(done.stdout.splitlines()), done.stderr


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sdrblocks")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=120)
    options = parser.parse_args()
    holds = True
    for case in json.loads((ROOT / "waveforms/cases.json").read_text()):
        if case["name"] not in (options.names or [case["name"]]):
            continue
        description, rate = ROOT / f"waveforms/{case['name']}.yaml", case["sample_rate"]
        channel = Channel(rate, case["baseline_db"] + STRONG_DB, case["paths"], case["offset_hz"], case["ppm"])
        bursts = record(Waveform(description), channel, BURSTS, seed=1).samples
        count = max(1, round(options.seconds * rate / len(bursts)))
        seconds, random = count * len(bursts) / rate, np.random.default_rng(1)
        with tempfile.TemporaryDirectory() as name:
            busy, frames, _ = run(options.sdrblocks, description, [bursts] * count, rate, Path(name))
            noise = (white_noise(random, len(bursts), 0.01) for _ in range(count))
            idle, false, summary = run(options.sdrblocks, description, noise, rate, Path(name))
        candidates, checks = (re.search(rf"(\d+) {word}", summary).group(1) for word in ("bursts", "checks"))
        print(
            f"{case['name']:18} {seconds:4.0f} s: bursts {seconds / busy:5.1f} x real time, {frames} of {count * BURSTS} frames; "
            f"noise {seconds / idle:5.1f} x, {candidates} candidates, {checks} checks, {false} frames", flush=True)
        holds &= frames == count * BURSTS and false == 0
    sys.exit(0 if holds else 1)


main()
