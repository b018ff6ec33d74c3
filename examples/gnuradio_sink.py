#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
# mypy: disable-error-code="import"
"""Sends two carriers to a predistorter through GNU Radio's generic IIO sink."""
import argparse
import sys

import iio as libiio
import numpy as np
from gnuradio import blocks, gr, iio

CHANNELS = ["voltage0", "voltage1", "voltage2", "voltage3"]  # I1, Q1, I2, Q2
BUFFER_SAMPLES = 4096
FULL_SCALE = 32768


def check_rate(uri: str, name: str, rate_hz: float) -> None:
    """The sink could write the rate, but it would only warn of a refusal, and then send."""
    device = libiio.Context(uri).find_device(name)
    if device is None:
        sys.exit(f"{uri} has no device {name}")
    rate = device.find_channel(CHANNELS[0], True).attrs["sampling_frequency"]
    try:
        rate.value = str(rate_hz)
    except OSError as error:
        sys.exit(f"cannot set {rate_hz} S/s, where the plan has {rate.value}: {error}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uri", help="local: on the board, or ip:ADDRESS")
    parser.add_argument("rate", type=float, help="the files' samples per second")
    parser.add_argument("carriers", nargs=2, metavar="carrier", help="a file of complex floats")
    parser.add_argument("--device", default="sbdpd0")
    args = parser.parse_args()

    carriers = [np.fromfile(path, np.complex64) for path in args.carriers]
    # The sink sends only whole buffers, so silence fills the last one.
    samples = max(map(len, carriers))
    samples += -samples % BUFFER_SAMPLES

    check_rate(args.uri, args.device, args.rate)
    sink = iio.device_sink(uri=args.uri, device=args.device, channels=CHANNELS,
                           device_phy=args.device, params=[], buffer_size=BUFFER_SAMPLES)
    graph = gr.top_block()
    for index, carrier in enumerate(carriers):
        source = blocks.vector_source_c(np.pad(carrier, (0, samples - len(carrier))))
        parts = blocks.complex_to_float()
        graph.connect(source, parts)
        for part in range(2):
            to_short = blocks.float_to_short(1, FULL_SCALE)
            graph.connect((parts, part), to_short, (sink, 2 * index + part))
    graph.run()

    # After a failed write, the sink ends the graph as if all were well.
    if sink.nitems_read(0) != samples:
        sys.exit(f"only {sink.nitems_read(0)} of {samples} samples were sent")


if __name__ == "__main__":
    main()
