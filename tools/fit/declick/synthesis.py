"""Sharp sounds that are no faults: synthesizers, percussion and rain."""
import numpy as np
from scipy import signal

from ..common.augmentation import Random, Spectrum, log_uniform, white


def resonator(x: np.ndarray, hertz: float, q: float, rate: int) -> np.ndarray:
    """A two-pole low-pass filter."""
    angle = 2 * np.pi * min(hertz / rate, 0.45)
    radius = np.exp(-angle / (2 * q))
    poles = [1, -2 * radius * np.cos(angle), radius**2]
    return signal.lfilter([sum(poles)], poles, x)


def oscillator(random: Random, frames: int, rate: int) -> np.ndarray:
    oversampling = int(random.choice([1, 3, 3]))  # at 1 it aliases, as cheap ones do
    t = np.arange(frames * oversampling) / (rate * oversampling)
    hertz = log_uniform(random, 26, 160 if random.random() < 0.7 else 700)
    glide = random.choice([0, 0, 1]) * random.normal(0, 0.7) * np.exp(-t / log_uniform(random, 0.03, 1))
    vibrato = random.choice([0, 0.01, 0.03]) * np.sin(2 * np.pi * random.uniform(3, 7) * t)
    cycles = np.cumsum(hertz * 2 ** (glide + vibrato)) / (rate * oversampling)
    width = log_uniform(random, 0.004, 0.5) * (1 + random.choice([0, 0.6]) * np.sin(random.uniform(1, 20) * t))
    shape, ratio = random.integers(6), random.uniform(1.2, 6)
    x = np.zeros(len(t))
    for voice in range(int(random.choice([1, 1, 1, 2, 3, 5]))):
        interval = random.choice([1, 1, 1, 2, 0.5, 1.5]) * (1 + random.normal(0, 0.006)) if voice else 1
        phase = (cycles * interval + random.random()) % 1
        if shape < 2:
            x += 2 * phase - 1
        elif shape < 4:
            x += (phase < width) - width
        elif shape == 4:
            x += np.sin(2 * np.pi * ratio * phase) if ratio > 3 else (ratio * phase) % 1 - 0.5  # hard sync
        else:
            x += np.diff(phase, prepend=phase[0]) < -0.5
    return signal.resample_poly(x, 1, oversampling)


def coloured(x: np.ndarray, random: Random, rate: int) -> np.ndarray:
    style = random.integers(5)
    if style == 0:
        return x
    if style == 1:
        return signal.sosfilt(signal.butter(1, log_uniform(random, 100, 3000), "high", fs=rate, output="sos"), x)
    if style == 2:
        formants = sum(resonator(np.diff(x, prepend=0), log_uniform(random, 300, 4000), random.uniform(2, 12), rate)
                       for _ in range(3))
        return formants + log_uniform(random, 0.003, 0.3) * x
    one, other = (resonator(x, log_uniform(random, 300, 16000), log_uniform(random, 0.6, 6), rate) for _ in range(2))
    return other + (one - other) * np.exp(-np.arange(len(x)) / rate / log_uniform(random, 0.05, 1))


def synthesizer(random: Random, frames: int, rate: int) -> np.ndarray:
    x = np.zeros(frames)
    start = 0
    while start < frames - 200:
        length = min(frames - start, int(log_uniform(random, 0.15, 3) * rate))
        t = np.arange(length) / rate
        envelope = np.minimum(1, t / log_uniform(random, 2e-4, 0.05)) * np.minimum(1, (t[-1] - t) / 0.01)
        note = coloured(oscillator(random, length, rate), random, rate) * envelope * np.exp(-t * random.choice([0, 4]))
        note /= note.std() + 1e-9
        x[start:start + length] = np.tanh(note * log_uniform(random, 0.5, 5)) if random.random() < 0.2 else note
        start += length + int(random.choice([0, 0.1]) * rate)
    if random.random() < 0.3:  # a chorus
        n = np.arange(frames)
        x += np.interp(n - rate * (0.012 + 0.004 * np.sin(n / rate * random.uniform(1, 8))), n, x)
    return x


def organ(random: Random, frames: int, rate: int) -> np.ndarray:
    """A few held partials over faint hiss, which hide less of a fault than any recording does."""
    t = np.arange(frames) / rate
    partials = sum(np.sin(2 * np.pi * (log_uniform(random, 60, 3000) * t + random.random())) * random.uniform(0.2, 1)
                   for _ in range(random.integers(1, 10)))
    return partials + white(random, frames) * log_uniform(random, 0.001, 0.05)


def strike(random: Random, rate: int, shortest: float) -> np.ndarray:
    """Noise and a few modes that die away, like wood or a drop."""
    decay = log_uniform(random, shortest, 0.015)
    t = np.arange(int(8 * decay * rate)) / rate
    x = log_uniform(random, 0.03, 2) * random.standard_normal(len(t)) * np.exp(-t / decay)
    for _ in range(random.integers(5)):
        hertz = min(log_uniform(random, 500, 9000), 0.45 * rate)
        x += np.sin(2 * np.pi * hertz * t + random.choice([0, 1.5])) * np.exp(-t / (decay * random.uniform(0.5, 1.3)))
    return x


def pattern(hits: list[np.ndarray], per_second: float, random: Random, frames: int, rate: int) -> np.ndarray:
    x = np.zeros(frames)
    for start in random.integers(frames, size=1 + int(per_second * frames / rate)):
        hit = hits[random.integers(len(hits))][:frames - start]
        x[start:start + len(hit)] += log_uniform(random, 0.15, 1) * hit / (np.abs(hit).max() + 1e-9)
    return x


def percussion(random: Random, frames: int, rate: int) -> np.ndarray:
    hits = [strike(random, rate, 0.0015) for _ in range(6)]
    return pattern(hits, log_uniform(random, 3, 20), random, frames, rate)


def reverberated(x: np.ndarray, random: Random, rate: int) -> np.ndarray:
    t = np.arange(rate // 8) / rate
    room = random.standard_normal(len(t)) * np.exp(-t / log_uniform(random, 0.005, 0.04))
    room *= t > random.uniform(0, 0.01)
    return x + signal.fftconvolve(x, room * log_uniform(random, 0.1, 1) / np.linalg.norm(room))[:len(x)]


def rain(random: Random, frames: int, rate: int) -> np.ndarray:
    kinds = [strike(random, rate, 0.0008) for _ in range(40)]
    drops = pattern(kinds, log_uniform(random, 20, 400), random, frames, rate)
    wash = resonator(random.standard_normal(frames), log_uniform(random, 1000, 12000), 0.6, rate)
    return reverberated(drops / drops.std(), random, rate) + log_uniform(random, 0.05, 1) * wash / wash.std()


def room_tone(random: Random, frames: int, rate: int) -> np.ndarray:
    """Rumble over faint hiss. It has nothing sharp, but it is where an edit is most easily heard."""
    rumble = Spectrum(white(random, frames), frames, rate).colour(random, 3, random.uniform(-6, 0))
    rumble.limit(log_uniform(random, 10, 60), log_uniform(random, 70, 900), random.choice([2, 4, 30]))
    return rumble.sound() + white(random, frames) * log_uniform(random, 0.003, 0.15)
