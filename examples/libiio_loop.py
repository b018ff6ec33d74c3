#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
# mypy: disable-error-code="import"
"""Repeats two carriers until Enter, with loop_samples in place of a cyclic buffer."""
import argparse
import sys

import iio
import numpy as np

FULL_SCALE = 32768
# The driver predistorts a whole lap before push() returns, which can outlast libiio's 5 s.
TIMEOUT_MS = 120_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uri", help="local: on the board, or ip:ADDRESS")
    parser.add_argument("rate", type=float, help="the files' samples per second")
    parser.add_argument("carriers", nargs=2, metavar="carrier", help="a file of complex floats")
    parser.add_argument("--device", default="sbdpd0")
    args = parser.parse_args()

    first, second = (np.fromfile(path, np.complex64) for path in args.carriers)
    if len(first) != len(second) or not len(first):
        sys.exit(f"a loop needs two carriers of one length, not {len(first)} and {len(second)}")
    # A row is one sample: I1, Q1, I2, Q2.
    rows = np.column_stack([first, second]).view(np.float32)
    waveform = np.rint(rows * FULL_SCALE).clip(-FULL_SCALE, FULL_SCALE - 1).astype("<i2")

    context = iio.Context(args.uri)
    context.set_timeout(TIMEOUT_MS)
    device = context.find_device(args.device)
    if device is None:
        sys.exit(f"{args.uri} has no device {args.device}")
    rate = device.find_channel("voltage0", True).attrs["sampling_frequency"]
    try:
        rate.value = str(args.rate)
    except OSError as error:
        sys.exit(f"cannot set {args.rate} S/s, where the plan has {rate.value}: {error}")
    for channel in device.channels:
        channel.enabled = True

    # In this order: making a buffer ends any earlier stream, which clears loop_samples.
    buffer = iio.Buffer(device, len(waveform), cyclic=False)
    device.attrs["loop_samples"].value = str(len(waveform))
    buffer.write(bytearray(waveform.tobytes()))
    buffer.push()

    print("Looping. Press Enter to stop.", flush=True)
    sys.stdin.readline()
    del buffer


if __name__ == "__main__":
    main()
