"""The cases of each suite. A case runs one command on one input and returns named figures."""
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

import details
import measures
import scenes
import signals
from engines import run
from signals import RATE

Figures = dict[str, float]
Case = tuple[str, str, Callable[[str], Figures]]  # row prefix, label, function of the command
SPEEDS = {"film": (24 / 25, 25 / 24), "slow": (0.5, 0.8), "fast": (1.5, 2.0)}
# The windows and the slack of measures.spectrum, for the kinds of sound that do not take its defaults.
HEARING = {"speech": ((0.023, 0.046), 1), "drums": ((0.023, 0.046), 0)}


def clips(corpus: Path, *kinds: str) -> list[Path]:
    return [path for kind in kinds for path in sorted((corpus / kind).glob("*"))
            if path.suffix.lower() in (".flac", ".wav", ".ogg")]


def load(path: Path) -> tuple[np.ndarray, int]:
    x, rate = soundfile.read(path, always_2d=True)
    x = x[:8 * rate]
    if len(x) < 2 * rate or not x.any():
        raise ValueError(f"{path} must have sound, and be at least 2 s long")
    return 0.5 * x / np.abs(x).max(), rate


def stretch_synthetic(seed: int, speed: float, command: str) -> Figures:
    def stretched(x: np.ndarray) -> np.ndarray:
        return run(command, x, RATE, speed=speed)[0][:, 0]

    x, starts = signals.hits(seed)
    y = stretched(x)
    shape, offset = measures.attacks(x, y, RATE, speed, starts, (0.06, 0.06))
    ideal = signals.voice(seed, speed)
    spoken = measures.align(ideal[:, None], stretched(signals.voice(seed))[:, None], RATE, 1)[:, 0]
    chord = signals.chord(seed)
    return {"tones dB": measures.spurious(chord, stretched(chord), RATE, signals.chord_partials(seed)),
            "glide dB": measures.spectrum(ideal, spoken, RATE, 1, *HEARING["speech"]),
            "hits dB": shape,
            "hiss dB": measures.colouring(signals.hiss(seed), stretched(signals.hiss(seed)), RATE),
            "sync ms": offset,
            "length ms": abs(len(y) - round(len(x) / speed)) / RATE * 1000}


def stretch_recording(path: Path, speed: float, command: str) -> Figures:
    (x, rate), kind = load(path), path.parent.name
    y = measures.align(x, run(command, x, rate, speed=speed)[0], rate, speed)
    figures = {f"{kind} dB": measures.spectrum(x[:, 0], y[:, 0], rate, speed, *HEARING.get(kind, ())),
               "worst click dB": measures.worst_click(x[:, -1], y[:, -1], rate, speed)}
    if kind == "speech":
        figures["phasiness dB"] = measures.pulse_loss(x[:, 0], y[:, 0], rate, speed)
    if kind == "mix" and x.shape[1] == 2:
        figures["image dB"] = measures.image(x, y, rate, speed)
    if kind == "drums" and len(starts := measures.onsets(x[:, 0], rate)):
        figures["attacks dB"] = measures.attacks(x[:, 0], y[:, 0], rate, speed, starts, (0.025, 0.012))[0]
    return figures


def stretch(corpus: Path, seed: int) -> Iterator[Case]:
    for group, speeds in SPEEDS.items():
        for speed in speeds:
            for n in (seed, seed + 1):
                yield group, f"synthetic {n} x{speed:.3f}", partial(stretch_synthetic, n, speed)
            for path in clips(corpus, "speech", "solo", "mix", "drums"):
                yield group, f"{path.stem} x{speed:.3f}", partial(stretch_recording, path, speed)


def fine_structure(corpus: Path, seed: int) -> Iterator[Case]:
    return details.cases({kind: clips(corpus, kind) for kind in details.KINDS}, seed)


def voice_over_music(corpus: Path, seed: int) -> Iterator[Case]:
    return scenes.cases(clips(corpus, "speech"), clips(corpus, "mix"), seed)


def shifted(command: str, x: np.ndarray, rate: int, semitones: float, formants: bool) -> np.ndarray:
    return run(command, x, rate, semitones=semitones, ratio=2 ** (semitones / 12), formants=str(formants).lower())[0]


def pitch_synthetic(seed: int, semitones: float, command: str) -> Figures:
    x, starts = signals.hits(seed)
    y = shifted(command, x, RATE, semitones, False)[:, 0]
    shape, offset = measures.attacks(x, y, RATE, 1, starts, (0.06, 0.06))
    chord = signals.chord(seed)
    moved = shifted(command, chord, RATE, semitones, False)[:, 0]
    return {"tones dB": measures.spurious(chord, moved, RATE, signals.chord_partials(seed), 2 ** (semitones / 12)),
            "hits dB": shape, "sync ms": offset, "length ms": abs(len(y) - len(x)) / RATE * 1000}


def pitch_recording(path: Path, semitones: float, command: str) -> Figures:
    (x, rate), speech = load(path), path.parent.name == "speech"
    y = measures.align(x, shifted(command, x, rate, semitones, speech), rate, 1)[:, 0]
    if speech:
        return {"formants dB": measures.formant_error(x[:, 0], y, rate),
                "tuning cents": measures.mistuning(x[:, 0], y, rate, semitones),
                "phasiness dB": measures.pulse_loss(x[:, 0], y, rate, 1)}
    ratio = 2 ** (semitones / 12)
    played_faster = signal.resample(x[:, 0], round(len(x) / ratio))
    return {"music dB": measures.spectrum(played_faster, y, rate, 1 / ratio)}


def pitch(corpus: Path, seed: int) -> Iterator[Case]:
    for semitones in (-5, -12 * np.log2(25 / 24), 4):
        for n in (seed, seed + 1):
            yield "pitch", f"synthetic {n} {semitones:+.1f}", partial(pitch_synthetic, n, semitones)
        for path in clips(corpus, "speech", "solo", "mix"):
            yield "pitch", f"{path.stem} {semitones:+.1f}", partial(pitch_recording, path, semitones)


def load_noise(path: Path | None, rate: int, shape: tuple[int, ...], seed: int) -> np.ndarray:
    if path is None:
        return np.random.default_rng(seed).standard_normal(shape)
    noise, noise_rate = soundfile.read(path, always_2d=True)
    noise = np.resize(signal.resample_poly(noise[:, 0], rate, noise_rate), shape[0])
    return np.stack([np.roll(noise, c * rate) for c in range(shape[1])], axis=1)


def denoise_mixture(path: Path, noise_path: Path | None, snr: float, seed: int, cold: bool, command: str) -> Figures:
    """One second of noise alone comes first, for the tools that need a profile, unless the start is cold."""
    clean, rate = load(path)
    level = np.sqrt(np.mean(clean**2)) / 10 ** (snr / 20)
    clean = clean[rate:] if cold else np.pad(clean, ((rate, 0), (0, 0)))
    noise = load_noise(noise_path, rate, clean.shape, seed)
    x = clean + noise * level / np.sqrt(np.mean(noise**2))
    y = measures.undelay(clean, run(command, x, rate)[0], rate)
    clean, x, y = (v[0 if cold else rate:-rate // 5, -1] for v in (clean, x, y))
    loudness = measures.loudness_error(clean, y, rate) - measures.loudness_error(clean, x, rate)
    if cold:
        return {"cold start dB": loudness}
    kind = "speech" if path.parent.name == "speech" else "music"
    return {f"{kind} waveform dB": measures.error(clean, y) - measures.error(clean, x), f"{kind} loudness dB": loudness}


def denoise_clean(path: Path, command: str) -> Figures:
    x, rate = load(path)
    y = measures.undelay(x, run(command, x, rate)[0], rate)
    return {"harm to clean dB": measures.loudness_error(x[:, 0], y[:, 0], rate)}


def denoise_alone(noise_path: Path | None, seed: int, command: str) -> Figures:
    noise = load_noise(noise_path, RATE, (6 * RATE, 1), seed)
    x = 0.01 * noise / np.sqrt(np.mean(noise**2))
    x, y = x[:, 0], measures.fit_length(run(command, x, RATE)[0], len(x))[:, 0]
    late = slice(3 * RATE, 5 * RATE)
    return {"noise left dB": measures.decibels((y[late] ** 2).sum() / (x[late] ** 2).sum(), -15),
            "musical noise dB": measures.twinkle(x, y, RATE)}


def denoise(corpus: Path, seed: int) -> Iterator[Case]:
    noises: list[Path | None] = [None, *(p for p in clips(corpus, "noise") if "vinyl" not in p.stem)]
    for n, path in enumerate(clips(corpus, "speech", "solo", "mix")):
        yield "denoise", f"{path.stem} clean", partial(denoise_clean, path)
        for k, snr in enumerate((5, 10, 20, 10)):
            noise = noises[(n + k) % len(noises)]
            label = f"{path.stem} + {noise.stem if noise else 'white'} {snr} dB" + " cold" * (k == 3)
            yield "denoise", label, partial(denoise_mixture, path, noise, snr, seed, k == 3)
    for noise in noises:
        yield "denoise", f"{noise.stem if noise else 'white'} alone", partial(denoise_alone, noise, seed)


def declick_recording(path: Path, seed: int, command: str) -> Figures:
    clean, rate = load(path)

    def left_after_repair(x: np.ndarray) -> float:
        return measures.error(clean, measures.undelay(clean, run(command, x, rate)[0], rate))

    faults = {"clicks dB": signals.add_clicks(clean, rate, seed, 4),
              "crackle dB": signals.add_clicks(clean, rate, seed, 60),
              "dropouts dB": signals.add_dropouts(clean, rate, seed)}
    figures = {name: left_after_repair(x) - measures.error(clean, x) for name, x in faults.items()}
    return figures | {f"harm to clean {path.parent.name} dB": left_after_repair(clean)}


def declick(corpus: Path, seed: int) -> Iterator[Case]:
    for n, path in enumerate(clips(corpus, "speech", "solo", "mix", "drums")):
        yield "declick", path.stem, partial(declick_recording, path, seed + n)


SUITES = {"stretch": stretch, "scenes": voice_over_music, "details": fine_structure, "pitch": pitch,
          "denoise": denoise, "declick": declick}
