"""GNU Radio's side of the ZeroMQ tests. It prints what it received as JSON."""

import argparse
import json
import sys
import time

import pmt
from gnuradio import blocks, gr, zeromq


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value, "srcid": pmt.PMT_F})


def send_samples(graph, address, options):
    tags = [
        tag(0, "rx_time", pmt.make_tuple(pmt.from_uint64(1_800_000_000), pmt.from_double(0.25))),
        tag(70, "burst", pmt.to_pmt({"snr": 3.5, "taps": [1j, 2]})),
        tag(9000, "rx_freq", pmt.from_double(101e6)),
    ]
    source = blocks.vector_source_c([complex(n, -n) for n in range(options.count)], options.sink == "pub", 1, tags)
    sink = getattr(zeromq, f"{options.sink}_sink")(gr.sizeof_gr_complex, 1, address, 100, options.tags)
    graph.connect(source, blocks.throttle(gr.sizeof_gr_complex, 200_000), sink)
    return sink


def receive_samples(graph, address, options):
    sink = blocks.vector_sink_c()
    graph.connect(zeromq.pull_source(gr.sizeof_gr_complex, 1, address, 100, options.tags), sink)
    return lambda: len(sink.data()) >= options.count and {
        "samples": [part for sample in sink.data() for part in (sample.real, sample.imag)],
        "tags": [f"{each.offset} {each.key} {each.value}" for each in sink.tags()],
    }


def send_frames(graph, address, options):
    pdu = pmt.cons(pmt.to_pmt({"transmitter": "9k6 \x1b", "crc_ok": True, "rssi": -70}), pmt.init_u8vector(3, [0xDE, 0xAD, 1]))
    graph.msg_connect(blocks.message_strobe(pdu, 50), "strobe", zeromq.pub_msg_sink(address, 100, True), "in")


def receive_frames(graph, address, options):
    sink = blocks.message_debug()
    graph.msg_connect(zeromq.sub_msg_source(address, 100, False), "out", sink, "store")
    return lambda: sink.num_messages() >= options.count and [
        {**pmt.to_python(pmt.car(pdu)), "hex": bytes(pmt.u8vector_elements(pmt.cdr(pdu))).hex()}
        for pdu in map(sink.get_message, range(sink.num_messages()))
    ]


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("role")
    parser.add_argument("port")
    parser.add_argument("--count", type=int)
    parser.add_argument("--sink", default="push")
    parser.add_argument("--tags", action="store_true")
    options = parser.parse_args()
    graph = gr.top_block()
    result = globals()[options.role](graph, f"tcp://127.0.0.1:{options.port}", options)
    graph.start()
    if options.role.startswith("send"):
        sys.stdin.read()
    else:
        while not result():
            time.sleep(0.05)
        print(json.dumps(result()), flush=True)
    graph.stop()
    graph.wait()


main()
