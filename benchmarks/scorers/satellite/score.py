#!/usr/bin/python3
"""Score an sdrblocks executable on the satellite recordings.

    score.py SDRBLOCKS clean       [ID|FAMILY...]   frames from the recordings as they are
    score.py SDRBLOCKS sensitivity [ID|FAMILY...]   the 50 % threshold against the peers'
    score.py SDRBLOCKS noise       [ID|FAMILY...]   frames from noise alone

Each runs `SDRBLOCKS run SATELLITE.yml INPUT.wav --json`. The exit code is 1 after a
missing, repeated or false frame, or a family below its target gain.
The recordings and their manifest.json are in the folder satellite of SDRBLOCKS_TEST_DATA. docs/satellites.md has the method.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import resource
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from scipy import optimize, signal, special
from scipy.io import wavfile

from addnoise import OUTPUT_RMS, add_noise, read_wav

HERE = Path(__file__).resolve().parent
DATA = Path(os.environ.get("SDRBLOCKS_TEST_DATA", "."), "satellite")
SATYAML = Path("/usr/lib/python3/dist-packages/satellites/satyaml")
RATE = 48000
TIME_TOLERANCE_S = 0.5
MOST_STEPS = 14  # of the threshold search

Entry = dict[str, Any]
Frame = dict[str, Any]
Samples = NDArray[np.floating]


class ReceiverFailed(Exception):
    pass


@dataclass
class Receiver:
    """An sdrblocks executable, and the CPU time and audio that it has consumed."""

    executable: str
    timeout: float | None = None
    cpu_s: float = 0.0
    audio_s: float = 0.0

    def decode(self, entry: Entry, samples: Samples, description: Path | None = None) -> list[Frame]:
        """Decode with `description`, or else with the entry's one transmitter."""
        with tempfile.TemporaryDirectory() as folder:
            wav = Path(folder, "input.wav")
            wavfile.write(wav, RATE, np.round(np.clip(samples * 32768, -32768, 32767)).astype(np.int16))
            if description is None:
                description = Path(folder, "satellite.yml")
                description.write_text(yaml.safe_dump(describe(entry), sort_keys=False))
            command = [self.executable, "run", str(description), str(wav), "--json"]
            before = children_cpu_s()
            try:
                done = subprocess.run(command, capture_output=True, text=True, timeout=self.timeout)
            except (OSError, subprocess.TimeoutExpired) as error:
                raise ReceiverFailed(f"{entry['id']}: {type(error).__name__}") from error
        self.cpu_s += children_cpu_s() - before
        self.audio_s += len(samples) / RATE
        if done.returncode:
            reason = " ".join(done.stderr.split())[-160:]
            raise ReceiverFailed(f"{entry['id']}: exit {done.returncode}: {reason}")
        try:
            lines = [json.loads(line) for line in done.stdout.splitlines() if line.strip()]
            return [{"time": float(line["time"]), "hex": line["hex"]} for line in lines]
        except (ValueError, KeyError, TypeError) as error:
            raise ReceiverFailed(f"{entry['id']}: a line is not JSON with time and hex") from error


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def describe(entry: Entry) -> dict[str, Any]:
    """A SatYAML description with the entry's transmitter alone."""
    return {
        "name": entry["satellite"],
        "norad": entry["norad"],
        "data": {"Frames": "unknown"},
        "transmitters": {entry["transmitter"]: entry["peer"]["transmitter"] | {"data": ["Frames"]}},
    }


def published_description(entry: Entry) -> Path | None:
    """The satellite's file in the gr-satellites package, where that is installed."""
    path = SATYAML / entry["satyaml"]
    return path if path.exists() else None


def excerpt(entry: Entry, samples: Samples) -> Samples:
    start, end = entry["excerpt"]["seconds"]
    return samples[round(start * RATE) : round(end * RATE)]


def excerpt_frames(entry: Entry) -> list[str]:
    return [entry["frames"][index] for index in entry["excerpt"]["frames"]]


def copies_for(entry: Entry, frames: int) -> int:
    """How many copies of the excerpt hold that many frames."""
    return math.ceil(frames / len(entry["excerpt"]["frames"]))


def matches(wanted: Iterable[str], found: Iterable[str]) -> int:
    return sum((Counter(wanted) & Counter(found)).values())


def on_time(entry: Entry, frames: list[Frame]) -> tuple[int, int]:
    """How many listed frames were found near their time, and how many were found again."""
    hits: Counter[int] = Counter()
    for frame in frames:
        same = [index for index, listed in enumerate(entry["frames"]) if listed == frame["hex"]]
        errors = sorted((abs(frame["time"] - entry["frame_times"][index]), index) for index in same)
        near = [index for error, index in errors if error <= TIME_TOLERANCE_S]
        if near:
            hits[next((index for index in near if not hits[index]), near[0])] += 1
    return len(hits), hits.total() - len(hits)


@dataclass
class Trial:
    sent: int
    recovered: int
    unlisted: list[str]  # frames that the manifest does not have for this recording


def noisy_trial(receiver: Receiver, entry: Entry, samples: Samples, snr_db: float, seed: int, copies: int) -> Trial:
    """Decode noisy copies of the excerpt. A frame counts once, in the copy that its time names."""
    clean = excerpt(entry, samples)
    frames = receiver.decode(entry, add_noise(clean, snr_db, seed, copies))
    by_copy: defaultdict[int, list[str]] = defaultdict(list)
    for frame in frames:
        by_copy[math.floor(frame["time"] * RATE / len(clean))].append(frame["hex"])
    wanted = excerpt_frames(entry)
    recovered = sum(matches(wanted, by_copy[copy]) for copy in range(copies))
    return Trial(copies * len(wanted), recovered, [f["hex"] for f in frames if f["hex"] not in entry["frames"]])


def false_frames(receiver: Receiver, entry: Entry, samples: Samples, unlisted: list[str]) -> int:
    """How many of these the receiver does not find in the clean recording either."""
    if not unlisted:
        return 0
    clean = {frame["hex"] for frame in receiver.decode(entry, samples)}
    return sum(frame not in clean for frame in unlisted)


def threshold(share_at: Callable[[float, int], float], start_db: float) -> float | None:
    """The SNR at which `share_at(snr_db, step)` is a half, or None if it is not found.

    Steps of 1 dB or more bracket the crossing, three more points go around it, and
    a logistic curve is fitted to the points near it.
    """
    points = [(start_db, share_at(start_db, 0))]
    while (points[-1][1] >= 0.5) == (points[0][1] >= 0.5):
        if len(points) == MOST_STEPS:
            return None
        snr_db, share = points[-1]
        stride = 2.0 if abs(share - 0.5) > 0.45 else 1.0
        snr_db += -stride if share >= 0.5 else stride
        points.append((snr_db, share_at(snr_db, len(points))))
    middle = logistic_middle(points, (points[-1][0] + points[-2][0]) / 2)
    for offset in (-0.5, 0.5, 0.0):
        points.append((middle + offset, share_at(middle + offset, len(points))))
        middle = logistic_middle(points, middle)
    return middle


def logistic_middle(points: list[tuple[float, float]], near_db: float) -> float:
    snr_db, share = np.array([point for point in points if abs(point[0] - near_db) <= 2.5]).T

    def misfit(curve: NDArray[np.float64]) -> float:
        slope = (snr_db - curve[0]) / curve[1]
        return -float(np.sum(share * special.log_expit(slope) + (1 - share) * special.log_expit(-slope)))

    bounds = [(near_db - 1.5, near_db + 1.5), (0.15, 2.0)]
    return float(optimize.minimize(misfit, [near_db, 0.5], bounds=bounds).x[0])


def best_peer_db(entry: Entry) -> float | None:
    measured = [snr_db for snr_db in entry["threshold_db"].values() if snr_db is not None]
    return min(measured, default=None)


def noise(seconds: int, seed: int) -> Samples:
    """Seconds of white, of voice-band and of FM-receiver noise, in turn."""
    rng = np.random.RandomState(seed)
    voice = signal.butter(6, [300, 3000], "bandpass", fs=RATE, output="sos")
    channel = signal.butter(6, 8000, fs=RATE, output="sos")
    out = np.empty((seconds, RATE), np.float32)
    for second in range(seconds):
        piece = rng.standard_normal(RATE)
        if second // 5 % 3 == 1:
            piece = signal.sosfilt(voice, piece)
        elif second // 5 % 3 == 2:
            radio = signal.sosfilt(channel, piece + 1j * rng.standard_normal(RATE))
            piece = np.angle(radio * np.roll(radio, 1).conj())
        out[second] = OUTPUT_RMS * piece / piece.std()
    return out.ravel()


def recording(entry: Entry) -> Samples:
    return read_wav(DATA / entry["file"])[1]


def score_clean(receiver: Receiver, entries: list[Entry]) -> bool:
    if not SATYAML.is_dir():
        print("gr-satellites is not installed: using one-transmitter descriptions")
    missing = repeated = 0
    for entry in entries:
        found = receiver.decode(entry, recording(entry), published_description(entry))
        known, twice = on_time(entry, found)
        missing += len(entry["frames"]) - known
        repeated += twice
        other = len(found) - known - twice
        print(f"{entry['id']:16} {known:3} of {len(entry['frames']):3} frames, {other} unlisted or at the wrong time")
    print(f"{missing} missing, {repeated} repeated")
    return missing + repeated == 0


def score_sensitivity(receiver: Receiver, entries: list[Entry], frames: int, seed: int) -> bool:
    targets: dict[str, float] = json.loads((HERE / "targets.json").read_text())
    gains: defaultdict[str, list[float]] = defaultdict(list)
    false = 0
    print(f"{'':16} threshold  best peer   gain  false  CPU ms per s (peer)")
    for entry in entries:
        if (peer_db := best_peer_db(entry)) is None:
            continue
        samples, unlisted = recording(entry), []
        receiver.cpu_s = receiver.audio_s = 0.0

        def share_at(snr_db: float, step: int) -> float:
            trial = noisy_trial(receiver, entry, samples, snr_db, 100 * seed + step, copies_for(entry, frames))
            unlisted.extend(trial.unlisted)
            return trial.recovered / trial.sent

        own_db = threshold(share_at, peer_db - targets[entry["family"]])
        own_db = math.inf if own_db is None else own_db
        cpu = f"{1000 * receiver.cpu_s / receiver.audio_s:.0f} ({entry['peer']['cpu_ms_per_s']})"
        wrong = false_frames(receiver, entry, samples, unlisted)
        false += wrong
        gains[entry["family"]].append(peer_db - own_db)
        print(f"{entry['id']:16} {own_db:9.1f} {peer_db:10.1f} {peer_db - own_db:6.1f} {wrong:6}  {cpu}", flush=True)
    for family, values in gains.items():
        print(f"{family:20} median gain {median(values):4.1f} dB, target {targets[family]}")
    print(f"{false} false frames")
    return false == 0 and all(round(median(values), 1) >= targets[family] for family, values in gains.items())


def score_noise(receiver: Receiver, entries: list[Entry], minutes: int, seed: int) -> bool:
    false = 0
    for family, entry in {entry["family"]: entry for entry in reversed(entries)}.items():
        pieces = [min(10, minutes - start) for start in range(0, minutes, 10)]
        count = sum(len(receiver.decode(entry, noise(60 * m, 100 * seed + i))) for i, m in enumerate(pieces))
        false += count
        print(f"{family:20} {count} frames in {minutes} min, as {entry['id']}", flush=True)
    print(f"{false} false frames")
    return false == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("executable", metavar="SDRBLOCKS")
    parser.add_argument("check", choices=["clean", "sensitivity", "noise"])
    parser.add_argument("names", metavar="ID|FAMILY", nargs="*")
    parser.add_argument("--frames", type=int, default=24, help="frames at each SNR (default 24)")
    parser.add_argument("--minutes", type=int, default=60, help="noise for each family (default 60)")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if min(args.frames, args.minutes) < 1 or args.seed < 0:
        parser.error("--frames and --minutes must be positive, and --seed not negative")
    entries: list[Entry] = json.loads((DATA / "manifest.json").read_text())
    names = {entry[key] for entry in entries for key in ("id", "family")}
    if not names.issuperset(args.names):
        parser.error(f"choose from {', '.join(sorted(names))}")
    entries = [e for e in entries if not args.names or {e["id"], e["family"]} & set(args.names)]
    receiver = Receiver(args.executable)
    try:
        if args.check == "clean":
            holds = score_clean(receiver, entries)
        elif args.check == "sensitivity":
            holds = score_sensitivity(receiver, entries, args.frames, args.seed)
        else:
            holds = score_noise(receiver, entries, args.minutes, args.seed)
    except ReceiverFailed as error:
        sys.exit(str(error))
    sys.exit(0 if holds else 1)


if __name__ == "__main__":
    main()
