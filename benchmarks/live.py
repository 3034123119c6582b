#!/usr/bin/python3
"""Runs gsm-bcch on a real rtl_tcp at 2.4 MS/s, whose dongle is a stand-in, while clients that never read are connected.

Needs Linux, rtl_tcp, g++, librtlsdr-dev and python3-zmq. Exits with 1 if a sample is dropped or a frame is missing.
"""

import argparse
import contextlib
import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import zmq

RATE = 2_400_000
DISCARDED_SECONDS = 131_072 / RATE  # The tool leaves out the server's first block.
BLOCK_SECONDS = 3 * 0.120 / 26 + 148 * 48e-6 / 13  # From the start of a block's first burst to the end of its fourth.
MULTIFRAME_SECONDS = 51 * 0.120 / 26
LOOP_MULTIFRAMES = 260

WITH_SAMPLES = """
blocks: { in: input, cell: { gsm-bcch: { offset: 400k } }, out: output, samples: { zmq-output: { address: %d, socket: push } } }
connections: [[in, cell, out], [in, samples]]
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The tool or the server did not start.")
        time.sleep(0.001)
    return time.monotonic()


def usage(pid):
    """Processor seconds and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def prepare(tool, folder):
    subprocess.run([Path(__file__).parent.parent / "tests/standins/build", folder, "rtlsdr"], check=True)
    settings = [f"out={folder}/cell", "format=cu8", f"sample-rate={RATE}", f"frames={51 * LOOP_MULTIFRAMES}", "snr=20", "offset=-400k"]
    subprocess.run([tool, "run", "gsm-bcch-transmitter", *(f"--set={each}" for each in settings)], check=True, stderr=subprocess.DEVNULL)


def measure(tool, folder, seconds, sends_samples):
    radio, kiss, samples = free_port(), free_port(), free_port()
    log = folder / f"{radio}.log"
    log.touch()
    (folder / "both.yaml").write_text(WITH_SAMPLES % samples)
    flowgraph = [folder / "both.yaml"] if sends_samples else ["gsm-bcch", "--frequency", "941.8M"]
    stand_in = {"LD_PRELOAD": f"{folder}/librtlsdr-standin.so", "RTLSDR_STANDIN": f"file={folder}/cell.sigmf-data,log={log},loop=1"}
    with contextlib.ExitStack() as running:
        server = subprocess.Popen(
            ["rtl_tcp", "-a", "127.0.0.1", "-p", str(radio), "-s", str(RATE)],
            env=os.environ | stand_in, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        running.callback(server.kill)
        time.sleep(1)
        options = ["--center-frequency", "941.4M", "--duration", str(seconds), "--kiss-server", str(kiss), "--json"]
        receiver = subprocess.Popen(
            [tool, "run", *flowgraph, f"rtltcp://127.0.0.1:{radio}", *options], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        running.callback(receiver.kill)

        # The stand-in plays its first sample when it logs this.
        began = wait_for(lambda: "streaming 1" in log.read_text())
        delays = []
        threading.Thread(target=lambda: delays.extend(
            time.monotonic() - began - DISCARDED_SECONDS - json.loads(line)["time"] - BLOCK_SECONDS for line in receiver.stdout)).start()

        time.sleep(1)
        running.enter_context(socket.create_connection(("127.0.0.1", kiss)))
        puller = running.enter_context(zmq.Context().socket(zmq.PULL))
        puller.rcvhwm, puller.linger = 1, 0
        puller.connect(f"tcp://127.0.0.1:{samples}")
        uses = []
        while time.monotonic() - began < seconds - 1:
            uses.append((time.monotonic() - began, *usage(receiver.pid)))
            time.sleep(0.5)
        summary = receiver.stderr.read()
        receiver.wait()

    dropped, gaps = (int(re.search(rf"(\d+) {name}", summary.split("not finite")[1]).group(1)) for name in ("dropped", "gaps"))
    sent = int(seconds / MULTIFRAME_SECONDS)
    print(f"{'with a stalled reader of the samples' if sends_samples else 'gsm-bcch'}, {seconds} s")
    print(f"  {dropped} samples dropped, {gaps} gaps, {len(delays)} of {sent} blocks")
    print(f"  {uses[-1][1] / uses[-1][0]:.3f} of a core, start-up included")
    print("  MB at each tenth:", *(f"{uses[len(uses) * tenth // 10 - 1][2]:.0f}" for tenth in range(1, 11)))
    print(f"  seconds from last sample to print: median {statistics.median(delays):.3f}, first {delays[0]:.3f}, most {max(delays):.3f}")

    # Where the file starts again, the cell's frame number jumps, and it must be found anew.
    return dropped == gaps == 0 and len(delays) >= sent - 4 * (1 + sent // LOOP_MULTIFRAMES)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sdrblocks", type=lambda path: Path(path).resolve())
    parser.add_argument("--seconds", type=int, default=600)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        prepare(options.sdrblocks, Path(name))
        results = [measure(options.sdrblocks, Path(name), *run) for run in ((options.seconds, False), (min(options.seconds, 60), True))]
    sys.exit(0 if all(results) else 1)


main()
