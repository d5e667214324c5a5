"""Generated faults: clicks of many shapes, and what a digital chain does wrong."""
import numpy as np
from scipy import signal

from ..common.augmentation import Random, log_uniform

SHAPES = ("ring", "ring", "ring", "burst", "tick", "tick", "pulse", "decay", "samples")


def click(shape: str, longest: float, random: Random, rate: int) -> np.ndarray:
    n = np.arange(max(2, int(rate * log_uniform(random, 5e-5, longest))))
    fading = np.exp(-random.uniform(1.5, 5) * n / len(n))
    if shape == "ring":
        angle = 2 * np.pi * log_uniform(random, 1200, 10000) / rate
        ring = np.cos(angle * n + random.choice([0, 0, 1.2]))
        return (ring + random.uniform(0, 0.5) * random.normal(size=len(n))) * fading
    if shape == "burst":
        return random.normal(0, 0.6, len(n)) * (fading if random.random() < 0.7 else 1)
    if shape == "tick":
        return np.ones(1)
    if shape == "pulse":
        return np.hanning(2 + max(2, min(len(n) // 2, rate // 3000)))[1:-1]
    if shape == "samples":
        return np.full(random.integers(1, 5), 1.0) if random.random() < 0.5 else random.uniform(-1, 1, 3)
    t = np.arange(rate // 500) / rate  # a scratch after a record player's equaliser
    return np.exp(-t / random.uniform(3e-5, 1e-4)) - random.uniform(0, 0.15) * np.exp(-t / 4e-4)


def crackle(per_second: float, random: Random, frames: int, rate: int) -> np.ndarray:
    """Its loudest clicks are about 1 high."""
    shapes = random.choice(SHAPES, size=random.choice([1, 1, 2, 4]))
    longest = min(log_uniform(random, 7e-4, 2.5e-3), max(1e-4, 0.25 / per_second))
    spread = log_uniform(random, 3, 30)
    starts = random.integers(frames, size=max(1, random.poisson(per_second * frames / rate)))
    for side in (0, 1):
        if random.random() < (0.6 if frames < 0.3 * rate else 0.2):
            distance = int(log_uniform(random, 1, 0.006 * rate))
            starts = np.append(starts, np.clip(frames - distance if side else distance - 1, 0, frames - 1))
    kinds = [click(str(random.choice(shapes)), longest, random, rate) for _ in range(min(len(starts), 60))]
    heights = random.choice([-1, 1], len(starts)) * spread ** -random.random(len(starts))
    x = np.zeros(frames)
    for number, start in enumerate(starts):
        one = kinds[number % len(kinds)][:frames - start]
        x[start:start + len(one)] += heights[number] * one
    if random.random() < 0.15:  # the pickup or the slit of an optical reader
        cutoff = min(log_uniform(random, 4000, 14000), 0.45 * rate)
        x = signal.sosfilt(signal.butter(int(random.choice([1, 2, 4])), cutoff, fs=rate, output="sos"), x)
    return x


def wrong_samples(clean: np.ndarray, random: Random, rate: int) -> np.ndarray:
    """The audio with a few samples here and there that read zero, or that repeat the one before."""
    damaged, is_held = clean.copy(), random.random() < 0.4
    for start in random.integers(1, len(clean), 1 + random.poisson(log_uniform(random, 2, 150) * len(clean) / rate)):
        damaged[start:start + random.integers(1, 12 if is_held else 4)] = clean[start - 1] * is_held
    return damaged


def cuts(audio: np.ndarray, random: Random, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """The audio with parts lost or played twice: with a short cross-fade at each join, and with none."""
    half = max(4, rate // 1500)
    fade = np.sin(np.linspace(0, np.pi / 2, 2 * half)) ** 2
    usual_frames, place = int(rate / log_uniform(random, 1, 25)), min(len(audio) // 2, rate // 8)
    smooth, hard = [audio[:place - half]], [audio[:place]]
    while True:
        after = place + int(random.choice([-1, 1, 1, 1]) * log_uniform(random, 3e-4, 0.06) * rate)
        length = 2 * half + int(usual_frames * random.uniform(0.5, 1.5))
        if after < half or after + length + half > len(audio):
            return np.concatenate([*smooth, audio[place - half:]]), np.concatenate([*hard, audio[place:]])
        smooth += [audio[place - half:place + half] * (1 - fade) + audio[after - half:after + half] * fade,
                   audio[after + half:after + length - half]]
        hard.append(audio[after:after + length])
        place = after + length
        if sum(map(len, hard)) > len(audio):
            audio = audio[:place + half]
