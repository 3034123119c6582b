#!/usr/bin/python3
"""Measures the satellite receivers beside gr-satellites.

    passes.py SDRBLOCKS peer  [MODE...]   does gr-satellites read our transmitter's I and Q, byte for byte?
    passes.py SDRBLOCKS iq    [MODE...]   thresholds on I and Q: ours over a Doppler curve, and the peer's with and without one
    passes.py SDRBLOCKS speed             CPU time on the recordings, clean and near the threshold, start-up apart
    passes.py SDRBLOCKS noise [MINUTES]   the checks that noise is given, and the false frames an hour that they imply

speed and noise need the recordings of scorers/satellite/score.py. All but noise need gr-satellites.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import wavfile

sys.path.insert(0, str(Path(__file__).parent / "scorers" / "satellite"))

import score  # noqa: E402
from addnoise import add_noise  # noqa: E402

RATE = 48000
CCSDS = {"RS basis": "dual", "frame size": 223}

# Each mode's modulation, baud rate, framing, further keys, and the bytes of a frame.
MODES: dict[str, tuple[str, int, str, dict[str, Any], int]] = {
    "fsk-ax25": ("FSK", 9600, "AX.25 G3RUH", {}, 100),
    "fsk-ax25-plain": ("FSK", 1200, "AX.25", {}, 40),
    "afsk-ax25": ("AFSK", 1200, "AX.25", {"af_carrier": 1700, "deviation": 500}, 60),
    "bpsk-ax25": ("BPSK", 1200, "AX.25 G3RUH", {}, 60),
    "bpsk-ax25-9k6": ("BPSK", 9600, "AX.25", {}, 100),
    "ax100": ("FSK", 4800, "AX100 ASM+Golay", {}, 100),
    "ax100-rs": ("FSK", 9600, "AX100 Reed Solomon", {}, 100),
    "u482c": ("AFSK", 4800, "U482C", {"af_carrier": 3600, "deviation": -1200}, 100),
    "ao40-dbpsk": ("DBPSK", 1200, "AO-40 FEC", {}, 256),
    "ao40-manchester": ("DBPSK Manchester", 400, "AO-40 FEC", {}, 256),
    "ao40-fsk": ("FSK", 5000, "AO-40 FEC short", {}, 128),
    "ccsds-rs": ("FSK", 9600, "CCSDS Reed-Solomon", CCSDS | {"frame size": 446, "RS interleaving": 2}, 446),
    "ccsds-subaudio": ("FSK subaudio", 300, "CCSDS Reed-Solomon", {"RS basis": "conventional", "frame size": 20}, 20),
    "ccsds-concatenated": ("BPSK", 9600, "CCSDS Concatenated", CCSDS | {"precoding": "differential"}, 223),
    "ccsds-concatenated-fsk": ("FSK", 9600, "CCSDS Concatenated", CCSDS | {"convolutional": "NASA-DSN"}, 223),
    "usp": ("FSK", 4800, "USP", {}, 100),
}


class Bench:
    def __init__(self, tool: str, folder: str) -> None:
        self.tool, self.folder = tool, Path(folder)

    def run(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.tool, "run", *map(str, arguments)], capture_output=True, text=True, check=True)

    def send(self, mode: str, **settings: object) -> Path:
        given = {"out": self.folder / "pass", "transmitter": json.dumps(keys_of(mode)), "bytes": MODES[mode][4]} | settings
        self.run("satellite-pass", *(f"--set={name}={value}" for name, value in given.items()))
        return self.folder / "pass.sigmf-data"

    def payloads(self, mode: str, count: int) -> set[str]:
        flowgraph = self.folder / "payloads.yaml"
        flowgraph.write_text(f"chain: [random-payloads: {{ bytes: {MODES[mode][4]}, count: {count} }}, output]")
        return {json.loads(line)["hex"] for line in self.run(flowgraph, "--json").stdout.splitlines()}

    def ours(self, mode: str, recording: Path) -> list[str]:
        description = self.folder / "satellite.yml"
        description.write_text(json.dumps({"transmitters": {mode: keys_of(mode)}}))
        return [json.loads(line)["hex"] for line in self.run(description, recording, "--json").stdout.splitlines()]


def keys_of(mode: str) -> dict[str, Any]:
    modulation, baud, framing, more, _ = MODES[mode]
    return {"frequency": 437e6, "modulation": modulation, "baudrate": baud, "framing": framing} | more


def peers(mode: str, recording: Path) -> list[str]:
    """The peer is told the true deviation, which we are not."""
    import run_peer
    modulation, baud, *_ = MODES[mode]
    entry = {"satellite": mode, "norad": 0, "baud": baud, "peer": {"transmitter": keys_of(mode)}}
    return run_peer.decode(entry, RATE, np.fromfile(recording, np.complex64), f"--deviation {baud / 3}" if modulation == "FSK" else "")[0]


def check_peer(bench: Bench, modes: list[str]) -> bool:
    """The shift passes through 0 and stays small, since the peer expects Doppler to have been corrected."""
    holds = True
    for mode in modes:
        count = 2 if MODES[mode][1] < 1200 else 4
        recording = bench.send(mode, frames=count, snr=35, preamble=1500, gap=0, shift=150, drift=10, closest=1)
        sent, theirs, ours = bench.payloads(mode, count), set(peers(mode, recording)), set(bench.ours(mode, recording))
        print(f"{mode:24} of {count} frames, gr-satellites reads {len(theirs & sent)} and we read {len(ours & sent)}", flush=True)
        holds &= len(theirs & sent) >= count / 2 and ours == sent
    return holds


def threshold(share_at: Callable[[float], float], low: float, high: float) -> str:
    """Halves the range down to 0.5 dB, and interpolates."""
    shares = [0.0, share_at(high)]
    if shares[1] < 0.5:
        return f"{shares[1]:.0%} at {high:g}"
    while high - low > 0.5:
        middle = (low + high) / 2
        share = share_at(middle)
        low, high, shares = (low, middle, [shares[0], share]) if share >= 0.5 else (middle, high, [share, shares[1]])
    return f"{low + (high - low) * (0.5 - shares[0]) / (shares[1] - shares[0]):.1f}"


def measure_iq(bench: Bench, modes: list[str], frames: int = 20, seconds: float = 100) -> bool:
    """A pass of 100 s is its middle: the shift falls from 7.4 kHz to -7.4 kHz, at up to 200 Hz/s."""
    print(f"{'Es/N0 for half of the frames':28} {'ours, pass':>12} {'peer, pass':>12} {'peer, no Doppler':>17}")
    for mode in modes:
        sent = bench.payloads(mode, frames)
        burst = bench.send(mode, frames=1, gap=0, preamble=512).stat().st_size / 8 / RATE
        gap = max(0.1, seconds / frames - burst)

        def share(receive: Callable[[str, Path], list[str]], **orbit: object) -> Callable[[float], float]:
            def at(snr: float) -> float:
                found = receive(mode, bench.send(mode, frames=frames, preamble=512, snr=snr, **orbit))
                assert receive is peers or set(found) <= sent, f"a false frame in {mode} at {snr} dB"
                return len(set(found) & sent) / frames
            return at

        overhead = {"gap": gap, "closest": frames * (gap + burst) / 2}
        print(f"{mode:28} {threshold(share(bench.ours, **overhead), -4, 28):>12} {threshold(share(peers, **overhead), -4, 28):>12}",
              f"{threshold(share(peers, gap=0.1, shift=0), -4, 28):>17}", flush=True)
    return True


def cpu_ms_per_s(receiver: score.Receiver, entry: score.Entry, once: score.Samples, repeat: Callable[[int], score.Samples]) -> float:
    """The difference between a long run and a short one leaves out start-up and compilation."""
    times = []
    copies = int(np.ceil(40 * RATE / len(once)))
    for count in (copies, 4 * copies):
        receiver.cpu_s = 0
        receiver.decode(entry, repeat(count))
        times.append(receiver.cpu_s)
    return 1000 * (times[1] - times[0]) / (3 * copies * len(once) / RATE)


def measure_speed(bench: Bench, entries: list[score.Entry]) -> bool:
    import run_peer
    targets = json.loads((score.HERE / "targets.json").read_text())
    receiver, ours, theirs = score.Receiver(bench.tool), 0.0, 0.0
    print(f"{'CPU ms for a second':20} {'ours':>6} {'peer':>6}   times real time near our threshold")
    for entry in entries:
        samples = score.recording(entry)
        own = cpu_ms_per_s(receiver, entry, samples, lambda count: np.tile(samples, count))
        long = np.tile(samples, int(np.ceil(40 * RATE / len(samples))))
        peer = 1000 * run_peer.decode(entry, RATE, long)[1] / (len(long) / RATE)
        ours, theirs = ours + own * len(samples) / RATE, theirs + peer * len(samples) / RATE
        clean, snr = score.excerpt(entry, samples), (score.best_peer_db(entry) or 7) - targets[entry["family"]] - 0.4
        hard = cpu_ms_per_s(receiver, entry, clean, lambda count: add_noise(clean, snr, 1, count))
        print(f"{entry['id']:20} {own:6.1f} {peer:6.1f}   {1000 / hard:.0f}", flush=True)
    print(f"all recordings: {ours:.0f} ms, and {theirs:.0f} ms for gr-satellites")
    return ours < theirs


def measure_noise(bench: Bench, entries: list[score.Entry], minutes: int) -> bool:
    """The counts are raised by 3, which makes them a 95 % bound where there are none."""
    holds, wav, description = True, bench.folder / "noise.wav", bench.folder / "satellite.yml"
    families = {entry["family"]: entry for entry in reversed(entries)}
    descriptions = {family: score.describe(entry) for family, entry in families.items()}
    descriptions["usp"] = {"transmitters": {"usp": keys_of("usp")}}
    checks, frames = dict.fromkeys(descriptions, 0), 0
    for piece in range(0, minutes, 10):
        wavfile.write(wav, RATE, score.noise(60 * min(10, minutes - piece), 1000 + piece))
        for family, content in descriptions.items():
            description.write_text(json.dumps(content))
            done = bench.run(description, wav)
            checks[family] += int(re.findall(r"(\d+) checks", done.stderr)[0])
            frames += len(done.stdout.splitlines())
    for family, content in descriptions.items():
        # AX.25's CRC has a parity factor, which NRZI's errors always meet. Erasures stop where a Reed-Solomon check reaches 1e-8.
        hourly = (checks[family] + 3) * 60 / minutes * (2.0**-15 if family.endswith("ax25") else 2e-8)
        print(f"{family:20} {checks[family]:6} checks in {minutes} minutes: at most {hourly:.1g} false frames an hour")
        holds &= hourly <= 0.01
    print(f"{frames} false frames")
    return holds and frames == 0


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[2] not in ("peer", "iq", "speed", "noise"):
        sys.exit(__doc__)
    tool, check, *rest = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(tool, folder)
        if check in ("peer", "iq"):
            holds = (check_peer if check == "peer" else measure_iq)(bench, rest or list(MODES))
        else:
            entries = json.loads((score.DATA / "manifest.json").read_text())
            holds = measure_speed(bench, entries) if check == "speed" else measure_noise(bench, entries, int(rest[0]) if rest else 60)
    sys.exit(0 if holds else 1)


if __name__ == "__main__":
    main()
