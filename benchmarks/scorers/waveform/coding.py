"""The `coding:` steps of a waveform description, in the transmitter's direction."""

from __future__ import annotations

from functools import cache
from typing import Any, Protocol

import numpy as np

import fields
from fields import Bits, boolean, choice, integer, keys

# name: width, polynomial, init, reflected (in and out), xor-out, and the CRC of "123456789"
CRC_CATALOGUE = {
    "CRC-5/USB": (5, 0x05, 0x1F, True, 0x1F, 0x19),
    "CRC-8/SMBUS": (8, 0x07, 0, False, 0, 0xF4),
    "CRC-8/MAXIM-DOW": (8, 0x31, 0, True, 0, 0xA1),
    "CRC-8/NRSC-5": (8, 0x31, 0xFF, False, 0, 0xF7),
    "CRC-12/DECT": (12, 0x80F, 0, False, 0, 0xF5B),
    "CRC-15/CAN": (15, 0x4599, 0, False, 0, 0x059E),
    "CRC-16/ARC": (16, 0x8005, 0, True, 0, 0xBB3D),
    "CRC-16/CMS": (16, 0x8005, 0xFFFF, False, 0, 0xAEE7),
    "CRC-16/EN-13757": (16, 0x3D65, 0, False, 0xFFFF, 0xC2B7),
    "CRC-16/GENIBUS": (16, 0x1021, 0xFFFF, False, 0xFFFF, 0xD64E),
    "CRC-16/IBM-3740": (16, 0x1021, 0xFFFF, False, 0, 0x29B1),
    "CRC-16/IBM-SDLC": (16, 0x1021, 0xFFFF, True, 0xFFFF, 0x906E),
    "CRC-16/KERMIT": (16, 0x1021, 0, True, 0, 0x2189),
    "CRC-16/MODBUS": (16, 0x8005, 0xFFFF, True, 0, 0x4B37),
    "CRC-16/SPI-FUJITSU": (16, 0x1021, 0x1D0F, False, 0, 0xE5CC),
    "CRC-16/UMTS": (16, 0x8005, 0, False, 0, 0xFEE8),
    "CRC-16/XMODEM": (16, 0x1021, 0, False, 0, 0x31C3),
    "CRC-24/BLE": (24, 0x00065B, 0x555555, True, 0, 0xC25A56),
    "CRC-24/LTE-A": (24, 0x864CFB, 0, False, 0, 0xCDE703),
    "CRC-24/OPENPGP": (24, 0x864CFB, 0xB704CE, False, 0, 0x21CF02),
    "CRC-32/BZIP2": (32, 0x04C11DB7, 0xFFFFFFFF, False, 0xFFFFFFFF, 0xFC891918),
    "CRC-32/ISCSI": (32, 0x1EDC6F41, 0xFFFFFFFF, True, 0xFFFFFFFF, 0xE3069283),
    "CRC-32/ISO-HDLC": (32, 0x04C11DB7, 0xFFFFFFFF, True, 0xFFFFFFFF, 0xCBF43926),
    "CRC-32/MPEG-2": (32, 0x04C11DB7, 0xFFFFFFFF, False, 0, 0x0376E6E7),
}
FLAG = fields.bit_string("0x7e")


class Step(Protocol):
    def encode(self, bits: Bits) -> Bits: ...


class Crc:
    def __init__(self, node: Any, order: str) -> None:
        node = {"name": node} if isinstance(node, str) else node
        if "name" in node:
            keys(node, "name", "byte-order", "skip")
            self.width, self.polynomial, self.init, reflected, self.xor_out, _ = CRC_CATALOGUE[node["name"]]
            self.reflect_in = self.reflect_out = reflected
        else:
            keys(node, "width", "polynomial", "init", "reflect-in", "reflect-out", "xor-out", "byte-order", "skip")
            self.width, self.polynomial = integer(node["width"]), integer(node["polynomial"])
            self.init, self.xor_out = integer(node.get("init", 0)), integer(node.get("xor-out", 0))
            self.reflect_in = boolean(node.get("reflect-in", "false"))
            self.reflect_out = boolean(node.get("reflect-out", "false"))
        self.byte_order = choice(node.get("byte-order", "little" if self.reflect_out else "big"), "big", "little")
        self.skip = integer(node.get("skip", 0))
        self.order = order

    def value(self, data: bytes) -> int:
        register, top, mask = self.init, self.width - 1, (1 << self.width) - 1
        for bit in fields.unpack(data, "little" if self.reflect_in else "big").tolist():
            register = (register << 1 ^ (self.polynomial if register >> top ^ bit else 0)) & mask
        if self.reflect_out:
            register = int(f"{register:0{self.width}b}"[::-1], 2)
        return register ^ self.xor_out

    def encode(self, bits: Bits) -> Bits:
        value = self.value(fields.pack(bits, self.order)[self.skip :])
        if self.width % 8:
            check = fields.to_bits(value, self.width)[:: -1 if self.byte_order == "little" else 1]
        else:
            check = fields.unpack(value.to_bytes(self.width // 8, self.byte_order), self.order)
        return np.concatenate([bits, check])


@cache
def shift_register_sequence(polynomial: str, seed: int, count: int) -> Bits:
    *taps, degree = fields.exponents(polynomial)
    sequence = fields.to_bits(seed, degree).tolist()
    for n in range(count - degree):
        sequence.append(sum(sequence[n + k] for k in taps) & 1)
    return np.array(sequence[:count], np.uint8)


class AdditiveScrambler:
    def __init__(self, node: Any, order: str) -> None:
        keys(node, "kind", "polynomial", "seed", "bit-order", "skip")
        self.polynomial, self.seed = node["polynomial"], integer(node["seed"])
        self.reversed = "bit-order" in node and fields.bit_order(node["bit-order"]) != order
        self.skip = integer(node.get("skip", 0))

    def encode(self, bits: Bits) -> Bits:
        sequence = shift_register_sequence(self.polynomial, self.seed, len(bits) + -len(bits) % 8)
        if self.reversed:
            sequence = sequence.reshape(-1, 8)[:, ::-1].ravel()
        return bits ^ np.pad(sequence, (8 * self.skip, 0))[: len(bits)]


class MultiplicativeScrambler:
    def __init__(self, node: Any, order: str) -> None:
        keys(node, "kind", "polynomial", "seed")
        self.delays = fields.exponents(node["polynomial"])[1:]
        self.history = fields.to_bits(integer(node.get("seed", 0)), self.delays[-1])

    def encode(self, bits: Bits) -> Bits:
        out = self.history.tolist()
        for bit in bits.tolist():
            out.append((bit + sum(out[-k] for k in self.delays)) & 1)
        return np.array(out[len(self.history) :], np.uint8)


def scrambler(node: Any, order: str) -> Step:
    additive = choice(node["kind"], "additive", "multiplicative") == "additive"
    return AdditiveScrambler(node, order) if additive else MultiplicativeScrambler(node, order)


class Nrzi:
    def __init__(self, node: Any, order: str) -> None:
        self.toggle = integer(keys(node, "toggle").get("toggle", 0))

    def encode(self, bits: Bits) -> Bits:
        return (np.cumsum(bits == self.toggle) & 1).astype(np.uint8)


class Hdlc:
    def __init__(self, node: Any, order: str) -> None:
        keys(node, "opening", "closing")
        self.opening, self.closing = integer(node.get("opening", 1)), integer(node.get("closing", 1))

    def encode(self, bits: Bits) -> Bits:
        stuffed = np.frombuffer(bits.tobytes().replace(b"\1" * 5, b"\1" * 5 + b"\0"), np.uint8)
        return np.concatenate([np.tile(FLAG, self.opening), stuffed, np.tile(FLAG, self.closing)])


class Sync:
    def __init__(self, node: Any, order: str) -> None:
        self.bits = fields.bit_string(node)

    def encode(self, bits: Bits) -> Bits:
        return np.concatenate([self.bits, bits])


class Convolutional:
    def __init__(self, node: Any, order: str) -> None:
        keys(node, "octal", "invert", "puncture", "end")
        self.polynomials = [int(text, 8) for text in node["octal"]]
        self.memory = max(self.polynomials).bit_length() - 1
        outputs = len(self.polynomials)
        self.invert = np.array([boolean(text) for text in node.get("invert", ["false"] * outputs)], np.uint8)
        self.puncture = np.array([[integer(text) for text in row] for row in node.get("puncture", [[1]] * outputs)], bool)
        self.end = choice(node.get("end", "zero-tail"), "zero-tail", "truncated", "tail-biting")

    def encode(self, bits: Bits) -> Bits:
        zeros = np.zeros(self.memory, np.uint8)
        before = bits[-self.memory :] if self.end == "tail-biting" else zeros
        inputs = np.concatenate([before, bits, zeros] if self.end == "zero-tail" else [before, bits])
        outputs = [np.convolve(inputs, fields.to_bits(g, self.memory + 1), "valid") & 1 for g in self.polynomials]
        coded = np.stack(outputs, axis=1) ^ self.invert
        return coded[np.resize(self.puncture.T, coded.shape)]


class ReedSolomon:
    def __init__(self, node: Any, order: str) -> None:
        keys(node, "parity", "polynomial", "first-root", "root-step", "depth")
        self.parity, self.depth = integer(node["parity"]), integer(node.get("depth", 1))
        self.polynomial = integer(node.get("polynomial", 0x11D))
        self.first_root, self.root_step = integer(node.get("first-root", 0)), integer(node.get("root-step", 1))
        self.order = order

        powers = [1]
        for _ in range(254):
            powers.append(powers[-1] << 1 ^ (self.polynomial if powers[-1] & 0x80 else 0))
        product = np.zeros((256, 256), np.uint8)
        product[np.ix_(powers, powers)] = np.array(powers)[np.add.outer(range(255), range(255)) % 255]
        generator = np.ones(1, np.uint8)
        for i in range(self.parity):
            root = powers[self.root_step * (self.first_root + i) % 255]
            generator = np.pad(generator, (0, 1)) ^ np.pad(product[root, generator], (1, 0))
        self.multiples = product[:, generator]

    def encode(self, bits: Bits) -> Bits:
        data = np.frombuffer(fields.pack(bits, self.order), np.uint8).reshape(-1, self.depth)
        if len(data) + self.parity > 255:
            raise ValueError("a Reed-Solomon codeword holds at most 255 bytes")
        remainder = np.pad(data, ((0, self.parity), (0, 0)))
        for n in range(len(data)):
            remainder[n : n + self.parity + 1] ^= self.multiples[remainder[n]].T
        return np.concatenate([bits, fields.unpack(remainder[len(data) :].tobytes(), self.order)])


class Interleaver:
    def __init__(self, node: Any, order: str) -> None:
        if "order" in node:
            self.source = np.array([integer(text) for text in keys(node, "order")["order"]])
            if sorted(self.source) != list(range(len(self.source))):
                raise ValueError("an interleaver's order names each position once")
        else:
            keys(node, "rows", "columns")
            rows, columns = integer(node["rows"]), integer(node["columns"])
            self.source = np.arange(rows * columns).reshape(rows, columns).T.ravel()

    def encode(self, bits: Bits) -> Bits:
        size = len(self.source)
        return fields.padded(bits, size).reshape(-1, size)[:, self.source].ravel()


STEPS = {
    "crc": Crc,
    "scrambler": scrambler,
    "nrzi": Nrzi,
    "hdlc": Hdlc,
    "sync": Sync,
    "convolutional": Convolutional,
    "reed-solomon": ReedSolomon,
    "interleaver": Interleaver,
}


def step(node: Any, order: str) -> Step:
    name, value = fields.item(node)
    return STEPS[choice(name, *STEPS)](value, order)
