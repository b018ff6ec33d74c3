# SPDX-License-Identifier: GPL-2.0-only
"""usage: emission.py RECORDING RATE_HZ CENTRE_HZ:WIDTH_HZ...

Prints the worst emission in a recording of 16-bit I and Q, in dB against the carriers: the most
power in any window that is as wide as the narrowest carrier, and stays 0.61 widths clear of each
carrier's centre. It shares no code with the product.
"""
import importlib
import math
import sys

BINS = 4096
CLEARANCE = 0.61

np = importlib.import_module("numpy")


def worst_emission_dbc(path: str, rate_hz: float, carriers: list[tuple[float, float]]) -> float:
    values = np.fromfile(path, "<i2").astype(float)
    samples = values[0::2] + 1j * values[1::2]
    pieces = np.lib.stride_tricks.sliding_window_view(samples, BINS)[::BINS // 4]
    spectra = np.fft.fft(pieces * np.kaiser(BINS, 14))
    power = np.fft.fftshift(np.mean(abs(spectra) ** 2, axis=0))
    hz = (np.arange(BINS) - BINS // 2) * rate_hz / BINS

    taken = np.any([abs(hz - centre) < CLEARANCE * width for centre, width in carriers], axis=0)
    window = np.ones(round(min(width for _, width in carriers) / rate_hz * BINS))
    clear = np.convolve(taken, window, "valid") == 0
    return 10 * math.log10(np.convolve(power, window, "valid")[clear].max() / power[taken].sum())


def carrier(word: str) -> tuple[float, float]:
    centre, width = word.split(":")
    return float(centre), float(width)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    level = worst_emission_dbc(sys.argv[1], float(sys.argv[2]), list(map(carrier, sys.argv[3:])))
    print(f"{level:.1f}")
