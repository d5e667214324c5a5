#!/usr/bin/python3
"""decision_picture.py BUILD AUDIO TEMPO OUT.png: the default stretcher's decisions under a spectrogram.

It plots the first 6 s of the first channel, and needs the target tests/lib/stretch/auto/print-decisions in BUILD.
"""
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile
from matplotlib.figure import Figure
from scipy import signal

RATE = 48000
BAND_HERTZ = RATE / 2048
TREATMENTS = ("copy", "splice", "hiss", "noise", "rotate")


def decisions(build: Path, x: np.ndarray, tempo: float) -> list[np.ndarray]:
    """For each grain: its centre in the output and the input, treatment, attack, speech, and any long shares."""
    command = [str(build / "tests/lib/stretch/auto/print-decisions"), str(RATE), str(tempo)]
    printed = subprocess.run(command, input=x.astype(np.float32).tobytes(), stdout=subprocess.PIPE, check=True).stdout
    return [np.array(line.split(), float) for line in printed.decode().splitlines()]


def main() -> None:
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    x, rate = soundfile.read(sys.argv[2], always_2d=True)
    x, tempo = signal.resample_poly(x[:6 * rate, 0], RATE, rate), float(sys.argv[3])
    grains = decisions(Path(sys.argv[1]), x, tempo)
    position, centre, treatment, attack, speech = np.array([grain[:5] for grain in grains]).T
    time = position * tempo / RATE
    shares = np.zeros((len(grains), 256))
    for n, grain in enumerate(grains):
        if TREATMENTS[int(grain[2])] == "rotate":
            shares[n] = grain[5:] if len(grain) > 5 else shares[n - 1]

    figure = Figure(figsize=(11, 7), layout="constrained")
    axes = figure.subplots(3, sharex=True, height_ratios=(3, 3, 1.5))
    hertz, times, power = signal.spectrogram(x, RATE, "hann", 2048, 1792)
    level = 10 * np.log10(power[:256] + 1e-16)
    axes[0].pcolormesh(times, hertz[:256], level, vmin=level.max() - 70)
    axes[0].set(ylabel="input (Hz)")
    axes[1].pcolormesh(time, np.arange(256) * BAND_HERTZ, shares.T, vmin=0, vmax=1, cmap="Greys")
    axes[1].set(ylabel="long window's share (Hz)")
    offset = 1000 * (centre / RATE - time)
    kinds = {name: (treatment == n) & (speech == 0) for n, name in enumerate(TREATMENTS)}
    for name, chosen in (kinds | {"rotate, with speech": speech == 1}).items():
        axes[2].plot(time[chosen], offset[chosen], ".", markersize=3, label=name)
    axes[2].plot(time[attack == 1], offset[attack == 1], "k|", markersize=14, label="attack")
    axes[2].set(xlabel="input time (s)", ylabel="ms off the map")
    figure.legend(loc="upper right", markerscale=2, fontsize="small")
    figure.savefig(sys.argv[4], dpi=80)


if __name__ == "__main__":
    main()
