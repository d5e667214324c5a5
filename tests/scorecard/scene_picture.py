#!/usr/bin/python3
"""scene_picture.py SPEECH OUT.png: a chord under a recording of speech at film speed, beside SoundTouch."""
import sys
from pathlib import Path

sys.dont_write_bytecode = True

import numpy as np  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from scipy import signal  # noqa: E402

import scenes  # noqa: E402
from engines import COMMANDS, run  # noqa: E402
from signals import RATE  # noqa: E402

SPEED = 25 / 24
COLUMNS = {"input": "", "tsmstretch": "ours", "SoundTouch": "soundtouch"}
ROWS = {"stereo": "stereo, left channel (Hz)", "5.1": "5.1, front left (Hz)"}


def main() -> None:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    axes = figure.subplots(len(ROWS), len(COLUMNS), sharey=True)
    speech = scenes.stem(Path(sys.argv[1]))[:, 0]
    for row, (group, label) in enumerate(ROWS.items()):
        x = np.add(*scenes.arrange(group, speech, scenes.panned_chord(1) / 2, 1))
        for column, (title, engine) in enumerate(COLUMNS.items()):
            y = run(COMMANDS["scenes"][engine], x, RATE, speed=SPEED)[0] if engine else x
            hertz, times, power = signal.spectrogram(y[RATE // 2:4 * RATE, 0], RATE, "blackmanharris", 12288, 11520)
            axes[row, column].pcolormesh(times, hertz[:230], 10 * np.log10(power[:230] + 1e-16), vmin=-95, vmax=-45)
            axes[row, column].set(title="" if row else title, xlabel="s" if row else "")
        axes[row, 0].set(ylabel=label)
    figure.savefig(sys.argv[2], dpi=80)


if __name__ == "__main__":
    main()
