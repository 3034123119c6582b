"""A waveform description: from a payload to the symbols of its burst."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import yaml

import coding
import fields
from fields import Bits, Signal, choice, integer, keys
from modulation import Fsk, Linear


class LengthField:
    def __init__(self, node: Any) -> None:
        keys(node, "at", "bits", "byte-order", "plus")
        at, bits = integer(node.get("at", 0)), integer(node.get("bits", 8))
        self.place = slice(at, at + (bits + 7) // 8)
        self.mask = (1 << bits) - 1
        self.byte_order = choice(node.get("byte-order", "big"), "big", "little")
        self.plus = integer(node.get("plus", 0))

    def write(self, payload: bytearray) -> None:
        old = payload[self.place]
        value = int.from_bytes(old, self.byte_order) & ~self.mask | len(payload) - self.plus
        payload[self.place] = value.to_bytes(len(old), self.byte_order)


class Waveform:
    def __init__(self, path: Path) -> None:
        document = keys(yaml.load(path.read_text(), yaml.BaseLoader), "name", "summary", "waveform", "receiver")
        self.hints = keys(document.get("receiver", {}), "max-offset", "taps", "detector", "iterations")
        node = keys(document["waveform"], "payload", "coding", "layout", "pilots", "modulation")

        payload = keys(node["payload"], "bytes", "length", "bit-order")
        sizes = payload["bytes"] if isinstance(payload["bytes"], list) else [payload["bytes"]] * 2
        self.least_bytes, self.most_bytes = map(integer, sizes)
        self.length = LengthField(payload["length"]) if "length" in payload else None
        self.order = fields.bit_order(payload.get("bit-order", "msb-first"))
        self.steps = [coding.step(step, self.order) for step in node.get("coding", [])]

        self.modulation = (Fsk if "fsk" in node["modulation"] else Linear)(node["modulation"])
        self.bits_per_symbol = len(self.modulation.points).bit_length() - 1
        self.layout = [fields.item(part) for part in node.get("layout", ["data"])]
        self.pilots = keys(node.get("pilots", {}), "every", "known")

    def random_payload(self, random: np.random.Generator) -> bytes:
        payload = bytearray(random.bytes(random.integers(self.least_bytes, self.most_bytes + 1)))
        if self.length:
            self.length.write(payload)
        return bytes(payload)

    def coded(self, payload: bytes, nrzi_start: int = 0) -> Bits:
        bits = fields.unpack(payload, self.order)
        for step in self.steps:
            bits = step.encode(bits)
            if nrzi_start and isinstance(step, coding.Nrzi):
                bits = bits ^ 1
        return bits

    def mapped(self, bits: Bits) -> Signal:
        weights = 1 << np.arange(self.bits_per_symbol)[::-1]
        return self.modulation.points[bits.reshape(-1, self.bits_per_symbol) @ weights]

    def known(self, node: Any) -> Signal:
        return fields.points(node) if isinstance(node, list) else self.mapped(fields.bit_string(node))

    def laid_out(self, data: Signal) -> Signal:
        if self.pilots:
            every = integer(self.pilots["every"])
            places = np.arange(every, len(data), every)
            data = np.insert(data, places, np.resize(self.known(self.pilots["known"]), len(places)))
        parts = []
        for name, value in self.layout:
            if choice(name, "known", "data") == "known":
                parts.append(self.known(value))
            else:
                count = integer(value) if value else len(data)
                parts.append(data[:count])
                data = data[count:]
        if len(data):
            raise ValueError("the layout has no place for the last data symbols")
        return np.concatenate(parts)

    def symbols(self, payload: bytes, nrzi_start: int = 0) -> Signal:
        """The burst's symbols, before any differential encoding."""
        return self.laid_out(self.mapped(fields.padded(self.coded(payload, nrzi_start), self.bits_per_symbol)))

    def symbols_per_payload_bit(self) -> float:
        """Eb / Es: every symbol of the longest burst counts, known ones too."""
        return len(self.symbols(bytes(self.most_bytes))) / (8 * self.most_bytes)
