"""Film sound: a voice over music, mixed from known stems, so that each can be judged inside the mix."""
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from scipy import ndimage, signal

import measures
import signals
from engines import run
from signals import RATE

Figures = dict[str, float]
FRAMES = 6 * RATE
FILM = (25 / 24, 24 / 25)
GROUPS = {"5.1": FILM, "spread": FILM, "stereo": FILM, "mono": FILM, "hurried": (1.5,)}
DECIBELS_UNDER = (6, 12, 20)
DOWNMIX = {1: [1], 2: [1, 1], 6: [1, 1, 1.414, 0, 0.707, 0.707]}


def stem(path: Path) -> np.ndarray:
    x, rate = soundfile.read(path, always_2d=True)
    x = signal.resample_poly(x, RATE, rate)
    x = np.resize(x, (FRAMES, x.shape[1]))
    return x * 0.04 / x.std()


def panned_chord(seed: int) -> np.ndarray:
    """Every partial has its own place and phase between two channels."""
    rng, partials = np.random.default_rng(seed), signals.chord_partials(seed)
    place = rng.uniform(0.15, 1.42, len(partials))
    angles = 2 * np.pi * np.arange(FRAMES)[:, None] / RATE * partials + rng.uniform(0, 7, len(partials))
    x = np.c_[np.sin(angles) @ (np.cos(place) / partials**0.5),
              np.sin(angles + rng.uniform(-0.7, 0.7, len(partials))) @ (np.sin(place) / partials**0.5)]
    return x * 0.04 / x.std()


def room(x: np.ndarray, seed: int) -> np.ndarray:
    """The reverberation of one channel, at its level."""
    t = np.arange(RATE // 3) / RATE
    response = np.random.default_rng(seed).standard_normal(len(t)) * 10 ** (-7.5 * t) * (t > 0.012)
    return signal.fftconvolve(x, response / np.linalg.norm(response))[:len(x)]


def arrange(group: str, voice: np.ndarray, music: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The voice's and the music's part in each channel."""
    left, right, none = music[:, 0], music[:, -1], np.zeros(FRAMES)
    if group == "mono":
        return voice[:, None], (left + right)[:, None] / 2
    if group in ("stereo", "hurried"):
        place = np.pi / 4 + (seed % 3 - 1) * 0.2
        return np.c_[np.cos(place) * voice, np.sin(place) * voice], np.c_[left, right]
    rumble = 0.01 * np.sin(2 * np.pi * (38 + seed % 17) * np.arange(FRAMES) / RATE)
    rear = [0.4 * room(left, seed), 0.4 * room(right, seed + 1)]
    if group == "5.1":
        return np.c_[none, none, voice, none, none, none], np.c_[left, right, none, rumble, *rear]
    wet = [0.1 * room(voice, seed + n) for n in range(2, 6)]
    return (np.c_[0.25 * voice + wet[0], 0.25 * voice + wet[1], voice, none, wet[2], wet[3]],
            np.c_[left, right, 0.35 * (left + right), rumble, *rear])


def where_heard(wanted: np.ndarray, other: np.ndarray, y: np.ndarray, speed: float, seconds: float,
                slack: int) -> float:
    """Spectrogram error in dB, over the cells in which `other` lies below what `wanted` has nearby.

    The two may meet in any phase, so every magnitude between their difference and their sum is right.
    """
    centres = np.arange(RATE // 2, len(y) - RATE // 2, RATE // 25)

    def magnitudes(v: np.ndarray, at: np.ndarray) -> np.ndarray:
        return np.abs(measures.spectra(v, at, RATE, seconds)[:, :int(8000 * seconds)])

    doubt = ndimage.maximum_filter(magnitudes(other, centres * speed), 3)
    near = [magnitudes(wanted, centres * speed + step * 0.006 * RATE) for step in range(-slack, slack + 1)]
    heard = doubt < 0.5 * ndimage.maximum_filter1d(near[slack], 13, axis=1)
    b = magnitudes(y, centres)
    residual = np.min([(heard * (b**0.6 - np.clip(b, a - doubt, a + doubt) ** 0.6) ** 2).sum(1) for a in near], axis=0)
    return measures.decibels(residual.sum() / (heard * near[slack] ** 1.2).sum(), -35)


def deepest_dip(y: np.ndarray) -> float:
    """Of a steady tone's level, in dB; the first half dB is free."""
    level = np.abs(signal.hilbert(y))[RATE:-RATE]
    return max(0.5, -measures.decibels((level.min() / np.median(level)) ** 2, -30))


def scene(group: str, speech: Path, bed: Path | None, under: float, speed: float, seed: int, command: str) -> Figures:
    music = (stem(bed) if bed else panned_chord(seed)) / 10 ** (under / 20)
    voice, music = arrange(group, stem(speech)[:, 0], music, seed)
    x = voice + music
    y = run(command, x, RATE, speed=speed)[0]
    down = np.array(DOWNMIX[x.shape[1]])
    y = measures.align((x @ down)[:, None], np.c_[y @ down, y], RATE, speed)[:, 1:]
    name = "music" if bed else "chord"
    figures = {f"{name} dB": where_heard(music[:, 0], voice[:, 0], y[:, 0], speed, 0.17, 0),
               "voice dB": where_heard(voice @ down, music @ down, y @ down, speed, 0.032, 1),
               "phasiness dB": measures.pulse_loss(x @ down, y @ down, RATE, speed)}
    if x.shape[1] > 1:
        figures["downmix dB"] = where_heard(music @ down, voice @ down, y @ down, speed, 0.17, 0)
        figures["image dB"] = measures.image(x[:, :2], y[:, :2], RATE, speed)
    if x.shape[1] == 6:
        figures["LFE dip dB"] = deepest_dip(y[:, 3])
    return figures


def low_note(hertz: float, speed: float, seed: int, command: str) -> Figures:
    x = 0.3 * np.sin(2 * np.pi * hertz * np.arange(FRAMES) / RATE) + 0.002 * signals.hiss(seed, FRAMES / RATE)
    return {"dip dB": deepest_dip(run(command, x, RATE, speed=speed)[0][:, 0])}


def cases(speakers: list[Path], mixes: list[Path], seed: int) -> Iterator[tuple[str, str, Callable[[str], Figures]]]:
    for group, speeds in GROUPS.items():
        for n, speech in enumerate(speakers):
            for k, bed in enumerate((None, mixes[n % len(mixes)]) if mixes else (None,)):
                under, speed = DECIBELS_UNDER[(n + k) % 3], speeds[n % len(speeds)]
                label = f"{group} {speech.stem} {under} dB over {bed.stem if bed else 'chord'}"
                yield group, label, partial(scene, group, speech, bed, under, speed, seed + n)
    for hertz, speed in ((31, FILM[0]), (41.2, FILM[1]), (50, FILM[0]), (46, 0.8)):
        yield "bass", f"{hertz} Hz", partial(low_note, hertz, speed, seed)
