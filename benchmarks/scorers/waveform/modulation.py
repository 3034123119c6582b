"""The `modulation:` section of a waveform description: labels to symbols, and symbols to a finely sampled signal."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

import fields
from fields import Signal, boolean, choice, integer, keys, number

Reals = NDArray[np.floating]
PULSE_REACH = 12  # symbols on each side of a pulse's centre


@dataclass
class Baseband:
    """A signal sampled finely enough for cubic interpolation."""

    samples: Signal
    per_symbol: int
    origin: int  # the sample at the centre of the first symbol

    def at(self, symbol_times: Reals) -> Signal:
        position = np.clip(self.origin + self.per_symbol * symbol_times + 3, 1, len(self.samples) + 3)
        whole = position.astype(np.int64)
        f = (position - whole).astype(np.float32)
        y = np.pad(self.samples, 3)
        outer = f * (f - 1) / 6 * ((f + 1) * y[whole + 2] - (f - 2) * y[whole - 1])
        return outer + (f + 1) * (f - 2) / 2 * ((f - 1) * y[whole] - f * y[whole + 1])


def gray_ranks(count: int) -> NDArray[np.int64]:
    """For each label, its place in the Gray sequence."""
    k = np.arange(count)
    return np.argsort(k ^ k >> 1)


def constellation(node: Any) -> Signal:
    if isinstance(node, list):
        points = fields.points(node)
    elif node == "bpsk":
        points = np.array([1, -1], complex)
    elif node == "8psk":
        points = np.exp(2j * np.pi * gray_ranks(8) / 8)
    else:
        side = {"qpsk": 2, "16qam": 4, "64qam": 8}[choice(node, "bpsk", "qpsk", "8psk", "16qam", "64qam")]
        levels = side - 1 - 2 * gray_ranks(side)
        points = np.add.outer(levels, 1j * levels).ravel()
    if len(points) < 2 or len(points).bit_count() != 1:
        raise ValueError("a constellation has 2, 4, 8, ... points")
    return points / np.sqrt(np.mean(abs(points) ** 2))


def root_raised_cosine(t: Reals, rolloff: float) -> Reals:
    edges = np.sinc(rolloff * t + 0.25) * np.cos(np.pi * (t + 0.25)) + np.sinc(rolloff * t - 0.25) * np.cos(np.pi * (t - 0.25))
    return (1 - rolloff) * np.sinc((1 - rolloff) * t) + rolloff * edges


class Linear:
    def __init__(self, node: Any) -> None:
        keys(node, "baud", "constellation", "differential", "pulse")
        self.baud = number(node["baud"])
        self.points = constellation(node["constellation"])
        self.differential = boolean(node.get("differential", "false"))
        if "rrc" in node["pulse"]:
            self.per_symbol = 8
            t = np.arange(-PULSE_REACH * 8, PULSE_REACH * 8 + 1) / 8
            pulse = root_raised_cosine(t, number(keys(node["pulse"], "rrc")["rrc"]))
        else:
            listed = keys(node["pulse"], "taps", "samples-per-symbol")
            taps, rate = np.array([number(text) for text in listed["taps"]]), integer(listed["samples-per-symbol"])
            self.per_symbol = 4 * rate
            reach = 2 * len(taps) + 4 * self.per_symbol
            tap_times = np.arange(len(taps)) - (len(taps) - 1) / 2
            pulse = np.sinc(np.subtract.outer(np.arange(-reach, reach + 1) / 4, tap_times)) @ taps
        self.pulse = (pulse * np.sqrt(self.per_symbol / np.sum(pulse**2))).astype(np.float32)

    def baseband(self, symbols: Signal) -> Baseband:
        if self.differential:
            symbols = np.cumprod(symbols)
        samples = signal.upfirdn(self.pulse, symbols.astype(np.complex64), self.per_symbol)
        return Baseband(samples, self.per_symbol, len(self.pulse) // 2)


class Fsk:
    def __init__(self, node: Any) -> None:
        fsk = keys(keys(node, "baud", "fsk")["fsk"], "deviation", "bt")
        self.baud, self.deviation = number(node["baud"]), number(fsk["deviation"])
        self.bt = number(fsk["bt"]) if "bt" in fsk else None
        self.points = np.array([-1, 1], complex)

    def baseband(self, symbols: Signal) -> Baseband:
        """The carrier is on from the start of the first symbol to the end of the last."""
        cycles_per_symbol = self.deviation / self.baud
        per_symbol = 16 * math.ceil(1 + abs(cycles_per_symbol))
        frequency = np.repeat(symbols.real, per_symbol) * cycles_per_symbol / per_symbol
        if self.bt:
            sigma = math.sqrt(math.log(2)) / (2 * math.pi * self.bt)
            frequency = ndimage.gaussian_filter1d(frequency, sigma * per_symbol, mode="constant")
        cycles = np.concatenate([[0], np.cumsum(frequency)])
        return Baseband(np.exp(2j * np.pi * cycles).astype(np.complex64), per_symbol, per_symbol // 2)
