#!/usr/bin/python3
"""Decode a wav with gr-satellites or Dire Wolf and print one {"hex": ...} line per frame.

    run_peer.py ENTRY [WAV] [--direwolf] [--tuned | --options="--clk_bw 0.02"] [--manifest FILE]

ENTRY is the `id` of a manifest entry; WAV defaults to that entry's recording.
Only the entry's own demodulator and deframer run. No data sink is built, so
nothing is stored or submitted. A summary goes to standard error.
Needs the gnuradio, gr-satellites and direwolf packages (measured: 3.10.5, 4.4.0, 1.6).
"""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

os.environ["GR_SATELLITES_SUBMIT_TLM"] = "0"
os.environ["GR_CONF_LOG_LOG_LEVEL"] = "off"

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray
from satellites.core import gr_satellites_flowgraph
from scipy.io import wavfile

from addnoise import read_wav
from score import DATA, children_cpu_s

# gr-satellites 4.4.0 looks for these names where GNU Radio 3.9 kept them.
blocks.byte_t = gr.types.byte_t
blocks.float_t = gr.types.float_t


def wait_until_idle() -> None:
    """Return when this process's other threads have been asleep at three looks in a row."""
    own, looks = str(threading.get_native_id()), 0
    while looks < 3:
        time.sleep(0.02)
        others = [task for task in Path("/proc/self/task").iterdir() if task.name != own]
        states = {(task / "stat").read_text().rpartition(")")[2].split()[0] for task in others}
        looks = looks + 1 if states <= {"S"} else 0


def decode(
    entry: dict[str, Any], rate: int, samples: NDArray[np.inexact], options: str = ""
) -> tuple[list[str], float]:
    """Return the frames as hex and the CPU seconds that the flowgraph used. Complex samples are I and Q, and real ones audio."""
    is_iq = np.iscomplexobj(samples)
    if entry["peer"].get("invert"):
        samples = -samples
    level = float(np.std(samples))
    # The peer's sync-word deframers hold a frame until thousands more symbols have passed.
    symbols = 400 if entry["peer"]["transmitter"]["framing"].startswith("AX.25") else 4800
    tail = np.random.RandomState(0).standard_normal(int(symbols * rate / entry["baud"]))
    padded = np.concatenate([samples, level * tail]).astype(np.complex64 if is_iq else np.float32).tobytes()
    description = {
        "name": entry["satellite"],
        "norad": entry["norad"],
        "data": {},
        "transmitters": {"downlink": entry["peer"]["transmitter"]},
    }
    with tempfile.TemporaryDirectory() as folder:
        satyaml = Path(folder, "satellite.yml")
        satyaml.write_text(json.dumps(description))  # JSON is valid YAML
        reader, writer = os.pipe()
        top = gr.top_block()
        source = blocks.file_descriptor_source(gr.sizeof_gr_complex if is_iq else gr.sizeof_float, reader, False)
        peer = gr_satellites_flowgraph(
            file=str(satyaml),
            samp_rate=rate,
            iq=is_iq,
            grc_block=True,
            options=f"{entry['peer'].get('options', '')} {options}",
        )
        store = blocks.message_debug()
        top.connect(source, peer)
        top.msg_connect((peer, "out"), (store, "store"))
        started = time.process_time()
        top.start()
        # At the end of its input GNU Radio drops messages still under way, so end it late.
        with os.fdopen(writer, "wb") as stream:
            stream.write(padded)
            stream.flush()
            wait_until_idle()
            cpu = time.process_time() - started
        top.wait()
    messages = (store.get_message(i) for i in range(store.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(m))).hex() for m in messages], cpu


def decode_direwolf(
    entry: dict[str, Any], rate: int, samples: NDArray[np.floating], options: str = ""
) -> tuple[list[str], float]:
    """The same from Dire Wolf's `atest`, which knows AX.25 on AFSK and on G3RUH FSK."""
    afsk = entry["peer"]["transmitter"]["modulation"] == "AFSK"
    modem = ["-B", "1200"] if afsk else ["-B", str(entry["baud"]), "-g"]
    with tempfile.TemporaryDirectory() as folder:
        wav = Path(folder, "input.wav")
        wavfile.write(wav, rate, np.round(np.clip(samples * 32768, -32768, 32767)).astype(np.int16))
        before = children_cpu_s()
        done = subprocess.run(["atest", "-h", *modem, *options.split(), str(wav)], capture_output=True)
    frames: list[str] = []
    for offset, row in re.findall(rb"  ([0-9a-f]{3}):  ((?:[0-9a-f]{2} ){1,16})", done.stdout):
        if offset == b"000":
            frames.append("")
        frames[-1] += row.decode().replace(" ", "")
    return frames, children_cpu_s() - before


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("entry", metavar="ENTRY")
    parser.add_argument("wav", metavar="WAV", type=Path, nargs="?")
    parser.add_argument("--manifest", type=Path, default=DATA / "manifest.json")
    parser.add_argument("--direwolf", action="store_true", help="run Dire Wolf's atest")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--tuned", action="store_true", help="use the entry's tuned options")
    choice.add_argument("--options", default="", help="options of gr_satellites or atest")
    args = parser.parse_args()
    entries = {e["id"]: e for e in json.loads(args.manifest.read_text())}
    if args.entry not in entries:
        parser.error(f"unknown entry; choose from {', '.join(entries)}")
    entry = entries[args.entry]
    rate, samples = read_wav(args.wav or args.manifest.parent / entry["file"])
    if samples.ndim != 1:
        parser.error("expected a mono recording")
    tuned = entry["peer"].get("direwolf_options" if args.direwolf else "tuned_options", "")
    options = tuned if args.tuned else args.options

    # GNU Radio logs to standard output; keep that stream for frames alone.
    with os.fdopen(os.dup(1), "w") as out:
        os.dup2(2, 1)
        frames, cpu = (decode_direwolf if args.direwolf else decode)(entry, rate, samples, options)
        for frame in frames:
            print(json.dumps({"hex": frame}), file=out)
    known = sum(frame in entry["frames"] for frame in frames)
    summary = {
        "known": known,
        "other": len(frames) - known,
        "audio_s": round(len(samples) / rate, 2),
        "cpu_s": round(cpu, 3),
    }
    print(json.dumps(summary), file=sys.stderr)


if __name__ == "__main__":
    main()
