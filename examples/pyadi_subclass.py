#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
# mypy: disable-error-code="import"
"""Sends two carriers to a predistorter through pyadi-iio."""
import argparse
import sys

import numpy as np
from adi.rx_tx import tx_def

BUFFER_SAMPLES = 4096
FULL_SCALE = 32768


class Sbdpd(tx_def):  # type: ignore[misc]
    """tx() takes [carrier 1, carrier 2]. The board's own class still sets the LO and the gain."""

    _complex_data = True
    _control_device_name = "sbdpd0"
    _tx_data_device_name = "sbdpd0"
    _tx_channel_names = ["voltage0", "voltage1", "voltage2", "voltage3"]

    @property
    def sample_rate(self) -> float:
        """The plan's rate. Setting any other raises OSError."""
        return float(self._get_iio_attr("voltage0", "sampling_frequency", True))

    @sample_rate.setter
    def sample_rate(self, rate_hz: float) -> None:
        self._set_iio_attr("voltage0", "sampling_frequency", True, rate_hz)

    def _tx_init_channels(self) -> None:
        """libiio refuses a cyclic buffer here, so tx_cyclic_buffer asks for loop mode."""
        cyclic: bool = self.tx_cyclic_buffer
        self._tx_cyclic_buffer = False
        try:
            super()._tx_init_channels()
        finally:
            self._tx_cyclic_buffer = cyclic
        if cyclic:
            self._txdac.attrs["loop_samples"].value = str(self._tx_buffer_size)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uri", help="local: on the board, or ip:ADDRESS")
    parser.add_argument("rate", type=float, help="the files' samples per second")
    parser.add_argument("carriers", nargs=2, metavar="carrier", help="a file of complex floats")
    parser.add_argument("--cyclic", action="store_true", help="repeat them until Enter")
    args = parser.parse_args()

    files = [np.fromfile(path, np.complex64) for path in args.carriers]
    samples = max(map(len, files))
    if not samples:
        sys.exit("the files hold no samples")
    # Every tx() must have the same length, so silence fills the last one.
    step = samples if args.cyclic else BUFFER_SAMPLES
    samples += -samples % step
    padded = np.stack([np.pad(file, (0, samples - len(file))) for file in files])
    # tx() would truncate, and wrap beyond full scale.
    values = np.rint(padded.view(np.float32) * FULL_SCALE).clip(-FULL_SCALE, FULL_SCALE - 1)
    carriers = values.view(np.complex64)

    radio = Sbdpd(args.uri)
    try:
        radio.sample_rate = args.rate
    except OSError as error:
        sys.exit(f"cannot set {args.rate} S/s, where the plan has {radio.sample_rate:.0f}: {error}")
    radio.tx_cyclic_buffer = args.cyclic
    for first in range(0, samples, step):
        radio.tx(list(carriers[:, first:first + step]))
    if args.cyclic:
        print("Looping. Press Enter to stop.", flush=True)
        sys.stdin.readline()
    radio.tx_destroy_buffer()


if __name__ == "__main__":
    main()
