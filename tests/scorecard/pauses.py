#!/usr/bin/env python3
"""Score the pause detector of `pause-tempo` on speech in noise. See docs/benchmarks/uneven.md."""
import argparse
import ctypes
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

RATE = 16000
STEP = RATE // 100
PAUSE_STEPS = 150


def read(path: Path) -> np.ndarray:
    samples, rate = soundfile.read(path, always_2d=True)
    mono = resample_poly(samples.mean(axis=1), RATE, rate)
    return np.asarray(mono[:len(mono) // STEP * STEP])


def shortened_steps(library: ctypes.CDLL, audio: np.ndarray) -> np.ndarray:
    """For each 10 ms of the input, whether it plays at the pause tempo."""
    library.tsm_settings_new.restype = library.tsm_new.restype = ctypes.c_void_p
    library.tsm_output_position.restype = ctypes.c_double
    settings = ctypes.c_void_p(library.tsm_settings_new(b"stretcher", None))
    library.tsm_settings_set(settings, b"pause-tempo", ctypes.c_double(4), None)
    stretcher = ctypes.c_void_p(library.tsm_new(settings, RATE, 1, None))
    # The map is final 0.3 s behind the input.
    lag = 30
    steps = np.pad(audio, (0, (lag + 1) * STEP)).astype(np.float32).reshape(-1, STEP)
    output = np.empty(RATE, np.float32)
    places = []
    for index, step in enumerate(steps):
        assert library.tsm_write(stretcher, ctypes.c_void_p(step.ctypes.data), ctypes.c_size_t(STEP)) == STEP
        library.tsm_read(stretcher, ctypes.c_void_p(output.ctypes.data), ctypes.c_size_t(RATE))
        places.append(library.tsm_output_position(stretcher, ctypes.c_double((index - lag) * STEP)))
    library.tsm_free(stretcher)
    library.tsm_settings_free(settings)
    return np.asarray(np.diff(places[lag:]) < STEP / 2)


def score(library: ctypes.CDLL, speech: np.ndarray, noise: np.ndarray, snr: float) -> np.ndarray:
    """The shares of the pauses and of the words that are shortened."""
    # Rumble in a recording is not speech.
    voice = sosfiltfilt(butter(4, 125, "highpass", fs=RATE, output="sos"), speech)
    power = (voice.reshape(-1, STEP) ** 2).mean(axis=1)
    silence = np.zeros(PAUSE_STEPS * STEP)
    clean = np.concatenate([speech, silence, speech / 2, silence])
    noise = np.resize(noise, len(clean))
    shortened = shortened_steps(library, clean + noise * np.sqrt(power.mean() / np.mean(noise ** 2) / 10 ** (snr / 10)))
    is_pause = np.tile(np.arange(len(power) + PAUSE_STEPS) >= len(power), 2)
    is_word = np.tile(np.pad(power > power.mean() / 100, (0, PAUSE_STEPS)), 2)
    return np.array([shortened[is_pause].mean(), shortened[is_word].mean()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", help="the path of libtsmdsp.so")
    parser.add_argument("--speech", type=Path, nargs="+", required=True)
    parser.add_argument("--noise", type=Path, nargs="*", default=[])
    arguments = parser.parse_args()
    library = ctypes.CDLL(arguments.library)
    talks = [read(path) for path in arguments.speech]
    noises = {"white": np.random.default_rng(1).normal(size=60 * RATE)}
    noises |= {path.stem: read(path) for path in arguments.noise}
    print("| SNR |", " | ".join(noises), "|")
    for snr in 30, 20, 10:
        cells = [100 * np.mean([score(library, talk, noise, snr) for talk in talks], axis=0)
                 for noise in noises.values()]
        print(f"| {snr} dB |", " | ".join(f"{pauses:.0f} %, {words:.1f} %" for pauses, words in cells), "|")


if __name__ == "__main__":
    main()
