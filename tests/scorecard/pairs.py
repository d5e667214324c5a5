#!/usr/bin/env python3
"""Score a denoiser on pairs of clean and noisy speech at 16 kHz. See docs/benchmarks/denoise.md."""
import argparse
import sys
from collections import defaultdict
from pathlib import Path

sys.dont_write_bytecode = True

import numpy as np  # noqa: E402
import soundfile  # noqa: E402
from numpy.lib.stride_tricks import sliding_window_view  # noqa: E402
from scipy.signal import correlate, resample_poly  # noqa: E402

from engines import gst, run  # noqa: E402

try:
    from pesq import pesq
except ImportError:
    pesq = None

RATE = 16000
TINY = 1e-12


def aligned(result: np.ndarray, source: np.ndarray, reach: int = RATE // 10) -> np.ndarray:
    """The result moved to where it best matches the source, at the source's length."""
    padded = np.pad(result, (reach, reach + max(0, len(source) - len(result))))
    start = int(np.argmax(correlate(padded[:len(source) + 2 * reach], source, "valid")))
    return padded[start:start + len(source)]


def si_sdr(clean: np.ndarray, result: np.ndarray) -> float:
    """Scale-invariant signal-to-distortion ratio in dB (Le Roux and others, 2019)."""
    clean, result = clean - clean.mean(), result - result.mean()
    target = clean * (result @ clean) / (clean @ clean)
    return 10 * np.log10(target @ target / (np.sum((result - target) ** 2) + TINY))


def stoi(clean: np.ndarray, result: np.ndarray) -> float:
    """Short-time objective intelligibility (Taal and others, 2011)."""
    window = np.hanning(258)[1:-1]
    edges = np.rint(150 * 2 ** ((np.arange(16) - 0.5) / 3) * 512 / 10000).astype(int)

    def frames(x: np.ndarray) -> np.ndarray:
        return sliding_window_view(x, 256)[::128] * window

    def envelopes(kept: np.ndarray) -> np.ndarray:
        joined = np.pad(kept[:, :128].ravel(), (0, 128)) + np.pad(kept[:, 128:].ravel(), (128, 0))
        power = np.abs(np.fft.rfft(frames(joined), 512)) ** 2
        return sliding_window_view(np.sqrt(np.add.reduceat(power, edges, axis=1)[:, :-1]), 30, axis=0)

    def length(x: np.ndarray) -> np.ndarray:
        return np.linalg.norm(x, axis=-1, keepdims=True) + TINY

    x, y = (frames(resample_poly(signal, 10000, RATE)) for signal in (clean, result))
    loud = length(x)[:, 0] > length(x).max() / 100
    x, y = envelopes(x[loud]), envelopes(y[loud])
    y = np.minimum(y * length(x) / length(y), x * (1 + 10 ** (15 / 20)))
    x, y = x - x.mean(-1, keepdims=True), y - y.mean(-1, keepdims=True)
    return np.mean(np.sum(x / length(x) * y / length(y), axis=-1))


def buried(clean: np.ndarray, noises: list[Path], number: int) -> np.ndarray:
    """The speech over each of the noises in turn, 0 dB above it in one round and 5 dB in the next."""
    noise, rate = soundfile.read(noises[number % len(noises)], always_2d=True)
    noise = np.resize(np.roll(resample_poly(noise[:, 0], RATE, rate), -number * RATE), len(clean))
    return clean + noise * np.std(clean) / np.std(noise) * 10 ** (-5 * (number // len(noises) % 2) / 20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("element", nargs="?", default="denoise", help="with properties, or a command with {i} and {o}")
    parser.add_argument("--pairs", type=Path, required=True, help="holds clean/ and noisy/, with FLAC files")
    parser.add_argument("--noises", type=Path, nargs="+", help="mix the clean speech with these instead")
    options = parser.parse_args()
    command = options.element if "{o}" in options.element else gst(options.element)
    sets = defaultdict(list)
    for number, path in enumerate(sorted(options.pairs.glob("noisy/*.flac"))):
        noisy, clean = soundfile.read(path)[0], soundfile.read(options.pairs / "clean" / path.name)[0]
        if options.noises:
            noisy = buried(clean, options.noises, number)
        result = aligned(run(command, noisy, RATE)[0][:, 0], noisy)
        sets[path.stem.split("_")[0]].append([pesq(RATE, clean, result, "wb") if pesq else np.nan, stoi(clean, result),
                                              si_sdr(clean, result), si_sdr(clean, result) < si_sdr(clean, noisy) + 1])
    for name, rows in sets.items():
        print("{} PESQ {:.2f} STOI {:.3f} SI-SDR {:.1f}".format(name, *np.mean(rows, axis=0)),
              f"unhelped {np.sum(rows, axis=0)[3]:.0f} of {len(rows)}")


if __name__ == "__main__":
    main()
