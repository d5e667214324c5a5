#!/usr/bin/python3
"""picture.py OUT.png: a voice, a chord and a drum hit at half speed, beside scaletempo and Rubber Band."""
import sys

sys.dont_write_bytecode = True

import numpy as np  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from scipy import signal  # noqa: E402

import signals  # noqa: E402
from engines import COMMANDS, run  # noqa: E402
from signals import RATE  # noqa: E402

SPEED = 0.5
COLUMNS = {"input": "", "tsmstretch": "ours", "scaletempo": "scaletempo", "Rubber Band R3": "rubberband3"}


def around(x: np.ndarray, centre: float, before: float, after: float) -> tuple[np.ndarray, np.ndarray]:
    at = np.arange(-int(before * RATE), int(after * RATE))
    return at / RATE * 1000, x[int(centre * RATE) + at]


def main() -> None:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    axes = figure.subplots(3, len(COLUMNS), sharey="row")
    hits, starts = signals.hits(1)
    treble = signal.butter(6, 2500, "highpass", fs=RATE, output="sos")
    for column, (title, engine) in enumerate(COLUMNS.items()):
        speed = SPEED if engine else 1
        voice, chord, drum = (run(COMMANDS["stretch"][engine], x, RATE, speed=speed)[0][:, 0] if engine else x
                              for x in (signals.voice(2), signals.chord(1), hits))
        axes[0, column].plot(*around(voice, 2.02 / speed, 0, 0.025), linewidth=0.8)
        axes[0, column].set(title=title, xlabel="ms")
        hertz, times, power = signal.spectrogram(chord[RATE:3 * RATE], RATE, "blackmanharris", 16384, 15360)
        axes[1, column].pcolormesh(times, hertz[:240], 10 * np.log10(power[:240] / power.max() + 1e-12), vmin=-60)
        axes[1, column].set(xlabel="s")
        axes[2, column].plot(*around(signal.sosfilt(treble, drum), starts[3] / RATE / speed, 0.08, 0.08), linewidth=0.6)
        axes[2, column].set(xlabel="ms from where the hit belongs")
    for row, label in enumerate(("voice", "chord (Hz; 60 dB of colour)", "hit, above 2.5 kHz")):
        axes[row, 0].set(ylabel=label)
    figure.savefig(sys.argv[1], dpi=80)


if __name__ == "__main__":
    main()
