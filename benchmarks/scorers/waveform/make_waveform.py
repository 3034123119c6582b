#!/usr/bin/python3
"""Make a SigMF recording of a waveform description, and list its true frames.

    make_waveform.py qpsk-link.yaml OUT --sample-rate 200k --count 100 \\
        --ebn0 9 --paths 0.5@0,0.7j@1.1,0.5@2 --offset=-700 --ppm 40 --seed 1

writes OUT.sigmf-meta, OUT.sigmf-data (cf32) and OUT.frames.jsonl.
"""

from __future__ import annotations

import argparse
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from description import Waveform
from fields import Signal, number

Frame = dict[str, Any]
GAP_SYMBOLS = (40, 400)
RINGING_SYMBOLS = 16
CUT_PERIOD_KEPT = 0.3  # of the periods at the ends of an endless recording: too little to decode
RMS = 0.1


@dataclass(frozen=True)
class Channel:
    sample_rate: float
    ebn0_db: float = math.inf
    paths: str = "1@0"
    offset_hz: float = 0.0
    ppm: float = 0.0

    def gains_and_delays(self) -> list[tuple[complex, float]]:
        return [(complex(gain), float(delay)) for gain, delay in (path.split("@") for path in self.paths.split(","))]


@dataclass
class Recording:
    samples: Signal
    sample_rate: float
    frames: list[Frame]

    def save(self, stem: Path) -> Path:
        """Returns the metadata file, which says nothing of the frames or the channel."""
        self.samples.astype("<c8").tofile(f"{stem}.sigmf-data")
        header = {"core:datatype": "cf32_le", "core:sample_rate": self.sample_rate, "core:version": "1.0.0"}
        meta = Path(f"{stem}.sigmf-meta")
        meta.write_text(json.dumps({"global": header, "captures": [{"core:sample_start": 0}], "annotations": []}))
        return meta


def white_noise(random: np.random.Generator, count: int, variance: float) -> Signal:
    return random.standard_normal(2 * count, np.float32).view(np.complex64) * math.sqrt(variance / 2)


def record(waveform: Waveform, channel: Channel, count: int, seed: int, endless: bool = False) -> Recording:
    random = np.random.default_rng(seed)
    symbol_rate = waveform.modulation.baud * (1 + channel.ppm * 1e-6)
    per_symbol = channel.sample_rate / symbol_rate
    paths = channel.gains_and_delays()
    ringing = RINGING_SYMBOLS + max(abs(delay) for _, delay in paths)

    payloads = [waveform.random_payload(random) for _ in range(count + 2 * endless)]
    bursts = [waveform.symbols(payload, nrzi_start=random.integers(2)) for payload in payloads]
    lengths = np.array([len(burst) for burst in bursts])
    if endless:
        starts = np.cumsum(lengths) - lengths - (1 - CUT_PERIOD_KEPT) * lengths[0] + random.random()
        phases = np.full(len(bursts), random.uniform(0, 2 * np.pi))
        end = starts[-1] + CUT_PERIOD_KEPT * lengths[-1]
        bursts = [np.concatenate(bursts)]
    else:
        starts = np.cumsum(lengths + random.uniform(*GAP_SYMBOLS, count)) - lengths
        phases = random.uniform(0, 2 * np.pi, count)
        end = starts[-1] + lengths[-1] + random.uniform(*GAP_SYMBOLS)

    samples = np.zeros(int(end * per_symbol), np.complex64)
    symbols_sent = end if endless else lengths.sum()
    for burst, start, phase in zip(bursts, starts, phases):
        baseband = waveform.modulation.baseband(burst)
        first = max(0, int((start - ringing) * per_symbol))
        n = np.arange(first, min(len(samples), int((start + len(burst) + ringing) * per_symbol)))
        received = sum(gain * baseband.at(n / per_symbol - start - delay) for gain, delay in paths)
        samples[n] += received * np.exp(1j * (phase + 2 * np.pi * channel.offset_hz / channel.sample_rate * n))

    symbol_energy = np.sum(abs(samples) ** 2, dtype=np.float64) / symbols_sent
    noise_variance = symbol_energy * waveform.symbols_per_payload_bit() / 10 ** (channel.ebn0_db / 10)
    samples += white_noise(random, len(samples), noise_variance)
    samples *= RMS / math.sqrt(symbol_energy / per_symbol + noise_variance)

    frames = [
        {"time": start / symbol_rate, "hex": payload.hex(), "phase": phase}
        for start, payload, phase in zip(starts, payloads, phases)
    ]
    return Recording(samples, channel.sample_rate, frames[1:-1] if endless else frames)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("description", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--sample-rate", type=number, required=True)
    parser.add_argument("--count", type=int, default=10, help="bursts")
    parser.add_argument("--ebn0", type=float, default=math.inf, help="dB; no noise by default")
    parser.add_argument("--paths", default="1@0", help="GAIN@DELAY,...; delays in symbols")
    parser.add_argument("--offset", type=number, default=0.0, help="of the carrier, in hertz")
    parser.add_argument("--ppm", type=float, default=0.0, help="by which the symbol clock is fast")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--endless", action="store_true", help="no gaps; starts and ends inside a burst")
    options = parser.parse_args()

    channel = Channel(options.sample_rate, options.ebn0, options.paths, options.offset, options.ppm)
    recording = record(Waveform(options.description), channel, options.count, options.seed, options.endless)
    recording.save(options.out)
    Path(f"{options.out}.frames.jsonl").write_text("".join(json.dumps(frame) + "\n" for frame in recording.frames))


if __name__ == "__main__":
    main()
