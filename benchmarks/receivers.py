#!/usr/bin/python3
"""The speed of whole receivers, from file to frames. All of it takes about two minutes, and needs an idle machine.

    start   the time from the tool's start to the first frame of a short recording
    rates   seconds of input for each second of processor time on one core, on strong frames and on noise
    cores   the time for many hard bursts on one core and on two

Start-up is always included. Needs Linux, GNU time, NumPy, SciPy and PyYAML, and 500 MB in the temporary folder.
Exits with 1 if a strong frame is missing, if noise gives one, or if two cores print other frames than one.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "benchmarks/scorers/waveform"))
from description import Waveform  # noqa: E402
from make_waveform import Channel, record  # noqa: E402

CORES = sorted(os.sched_getaffinity(0))
STARTS = 5


@dataclass
class Recording:
    path: Path
    rate: float
    seconds: float
    frames: int


@dataclass
class Run:
    lines: list[str]
    summary: str
    first_frame: float
    elapsed: float
    processor: float
    megabytes: float


@dataclass
class Shipped:
    """A receiver whose signal one of the tool's own flowgraphs makes."""

    name: str
    transmitter: str
    rate: float
    frames_per_second: float
    strong_db: float
    hard: tuple[float, float] | None = None  # Es/N0 in dB, and seconds
    count_per_frame: int = 1  # what the transmitter's `frames` counts

    @property
    def flowgraph(self):
        return self.name

    def record(self, tool, path, seconds, is_hard=False):
        frames = max(2, round(seconds * self.frames_per_second))
        settings = {
            "out": path, "format": "ci16", "frames": frames * self.count_per_frame, "sample-rate": self.rate,
            "snr": self.hard[0] if is_hard else self.strong_db}
        subprocess.run(
            [tool, "run", self.transmitter, *(f"--set={key}={value}" for key, value in settings.items())],
            capture_output=True, check=True)
        samples = path.with_suffix(".sigmf-data").stat().st_size / 4
        return Recording(path.with_suffix(".sigmf-meta"), self.rate, samples / self.rate, frames)


class Described:
    """An example waveform, from the scorer's transmitter: bursts in close succession, which repeat after 300."""

    HARD = {"qpsk-multipath": (-1.5, 30), "gfsk-packet": (-3.2, 60)}  # dB above the case's baseline, and seconds

    def __init__(self, case):
        self.case, self.name, self.rate = case, case["name"], case["sample_rate"]
        self.flowgraph, self.hard = ROOT / f"waveforms/{self.name}.yaml", self.HARD.get(self.name)

    def record(self, _, path, seconds, is_hard=False):
        case, count = self.case, 300 if seconds > 1 else 5
        level = case["baseline_db"] + (self.hard[0] if is_hard else 12)
        channel = Channel(self.rate, level, case["paths"], case["offset_hz"], case["ppm"])
        bursts = record(Waveform(self.flowgraph), channel, count, seed=1).samples.astype("<c8")
        copies = max(1, round(seconds * self.rate / len(bursts)))
        np.tile(bursts, copies).tofile(path.with_suffix(".cf32"))
        return Recording(path.with_suffix(".cf32"), self.rate, copies * len(bursts) / self.rate, copies * count)


RECEIVERS = [
    Shipped("gsm-bcch", "gsm-bcch-transmitter", 1e6, 650 / 3 / 51, 30, hard=(-2, 90), count_per_frame=51),
    Shipped("qpsk-link", "qpsk-link-transmitter", 200e3, 150, 30),
    *map(Described, json.loads((ROOT / "waveforms/cases.json").read_text())),
    Shipped("us01", "satellite-pass", 48e3, 5.2, 16, hard=(7.5, 240)),
]


def noise(path, rate, seconds):
    random = np.random.default_rng(1)
    with path.with_suffix(".cs16").open("wb") as file:
        for _ in range(round(seconds)):
            (1000 * random.standard_normal(2 * round(rate), dtype=np.float32)).astype("<i2").tofile(file)
    return Recording(path.with_suffix(".cs16"), rate, round(seconds), 0)


def run(tool, receiver, recording, cores):
    command = [
        "/usr/bin/time", "-f", "%U %S %M", tool, "run", receiver.flowgraph, recording.path,
        "--sample-rate", str(recording.rate), "--json", "--no-diagnosis"]
    with tempfile.TemporaryFile("w+") as errors:
        # A child inherits the cores, and so need not be forked from this large process, which would count as start-up.
        os.sched_setaffinity(0, cores)
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process:
            os.sched_setaffinity(0, CORES)
            first, first_frame = process.stdout.readline(), time.perf_counter() - start
            lines = (first + process.stdout.read()).splitlines()
        elapsed = time.perf_counter() - start
        errors.seek(0)
        summary = errors.read()
    if process.returncode != 0:
        sys.exit(summary)
    user, system, kilobytes = map(float, summary.split()[-3:])
    return Run(lines, summary, first_frame, elapsed, user + system, kilobytes / 1000)


def start(tool, receiver, path, _):
    recording = receiver.record(tool, path, 0.7)
    runs = [run(tool, receiver, recording, CORES) for _ in range(STARTS)]
    times = [each.first_frame for each in runs]
    print(
        f"first frame after {statistics.median(times):.2f} s ({min(times):.2f} to {max(times):.2f}); "
        f"{min(each.processor for each in runs):.2f} processor s in all")
    return all(each.lines for each in runs)


def rates(tool, receiver, path, seconds):
    signal = receiver.record(tool, path, seconds)
    busy = run(tool, receiver, signal, CORES[:1])
    empty = noise(path, receiver.rate, seconds)
    idle = run(tool, receiver, empty, CORES[:1])
    checks = re.search(r"\d+ checks", idle.summary)
    print(
        f"{signal.seconds / busy.processor:5.1f} x real time, {len(busy.lines)} of {signal.frames} frames, "
        f"{busy.megabytes:.0f} MB; noise {empty.seconds / idle.processor:5.1f} x, {len(idle.lines)} frames"
        + (f", {checks[0]}" if checks else ""))
    return len(busy.lines) == signal.frames and not idle.lines


def cores(tool, receiver, path, _):
    recording = receiver.record(tool, path, receiver.hard[1], is_hard=True)
    one, two = (run(tool, receiver, recording, CORES[:count]) for count in (1, 2))
    print(
        f"{one.elapsed:4.1f} s on one core, {two.elapsed:4.1f} s on two: {one.elapsed / two.elapsed:.2f} times as fast; "
        f"{len(one.lines)} of {recording.frames} frames, {'the same' if one.lines == two.lines else 'NOT THE SAME'}")
    return one.lines == two.lines


def main():
    parts = {part.__name__: part for part in (start, rates, cores)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sdrblocks")
    parser.add_argument("names", nargs="*", metavar="PART|RECEIVER", help="by default all")
    parser.add_argument("--seconds", type=float, default=60, help="the length of each input of `rates` (default 60)")
    options = parser.parse_args()
    known = [*parts, *(receiver.name for receiver in RECEIVERS)]
    if unknown := set(options.names) - set(known):
        parser.error(f"{', '.join(sorted(unknown))}: choose among {', '.join(known)}")
    receivers = [receiver for receiver in RECEIVERS if receiver.name in options.names] or RECEIVERS
    holds = True
    for part in [part for name, part in parts.items() if name in options.names] or parts.values():
        print(f"== {part.__name__}")
        for receiver in [receiver for receiver in receivers if part is not cores or receiver.hard]:
            print(f"{receiver.name:18}", end="", flush=True)
            with tempfile.TemporaryDirectory() as folder:
                holds &= part(options.sdrblocks, receiver, Path(folder, "input"), options.seconds)
    sys.exit(0 if holds else 1)


main()
