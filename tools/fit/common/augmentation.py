"""Ways to make many sounds of one: speed, colour, rooms, channels and level."""
from typing import TypeVar

import numpy as np
from scipy import fft, signal

from .corpus import Recording

Random = np.random.Generator
Choice = TypeVar("Choice")


def choose(random: Random, shares: dict[Choice, float]) -> Choice:
    weights = np.array(list(shares.values()))
    return list(shares)[random.choice(len(weights), p=weights / weights.sum())]


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def rms(samples: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def unit(samples: np.ndarray) -> np.ndarray:
    return samples / np.float32(rms(samples))


def white(random: Random, frames: int) -> np.ndarray:
    return random.standard_normal(frames, np.float32)


def through(points: np.ndarray, frames: int) -> np.ndarray:
    """Straight lines through evenly spaced points."""
    each = -(-frames // (len(points) - 1))
    points = points.astype(np.float32)
    return (points[:-1, None] + np.diff(points)[:, None] * (np.arange(each, dtype=np.float32) / each)).ravel()[:frames]


def wander(random: Random, frames: int, rate: int, hertz: float, depth_db: float) -> np.ndarray:
    """A gain that takes a new random value `hertz` times a second."""
    return through(10 ** (random.normal(0, depth_db, int(frames / rate * hertz) + 2) / 20), frames)


def excerpt(random: Random, recording: Recording, frames: int) -> np.ndarray:
    """From a random place; a short recording goes on backwards and forwards, which leaves no jump."""
    samples = recording.samples
    if len(samples) < frames:
        samples = np.concatenate([samples, samples[::-1]] * (frames // (2 * len(samples)) + 2))
    start = random.integers(len(samples) - frames + 1)
    return samples[start:start + frames].astype(np.float32)


def add_at(track: np.ndarray, start: int, sound: np.ndarray) -> None:
    part = track[start:start + len(sound)]
    part += sound[:len(part)]


def resampled(samples: np.ndarray, rate: int, new_rate: int, beta: float = 5) -> np.ndarray:
    """As a converter does it, with the ringing of its filter. Spectrum is cheaper where that does not matter."""
    return signal.resample_poly(samples, new_rate, rate, window=("kaiser", beta))


def source_frames(frames: int, rate: int, source_rate: int, speed: float) -> int:
    """How much of a source fills `frames` when it is played at about that speed."""
    return fft.next_fast_len(int(frames * source_rate / rate * speed), True)


class Spectrum:
    """A whole sound as one spectrum, in which resampling and filters cost one product each."""

    def __init__(self, samples: np.ndarray, frames: int, rate: int) -> None:
        """`samples` are stretched or squeezed to `frames`."""
        self.frames, self.rate = frames, rate
        self.bins = np.zeros(frames // 2 + 1, np.complex64)
        given = fft.rfft(samples)[:len(self.bins)]
        self.bins[:len(given)] = given

    def colour(self, random: Random, spread_db: float, tilt_db_per_octave: float = 0) -> "Spectrum":
        octaves = np.linspace(-6, 5, random.integers(5, 22))
        levels = random.normal(0, spread_db, len(octaves))
        grid = np.log2(np.linspace(1, self.rate / 2, 2049) / 1000)
        # The tilt levels off in the bass, as that of rumble does.
        corner = random.uniform(-5.5, -2.5)
        curve = np.interp(grid, octaves, levels) + tilt_db_per_octave * np.maximum(grid, corner)
        self.bins *= through(10 ** (curve / 20), len(self.bins))
        return self

    def limit(self, low_hertz: float, high_hertz: float, order: int) -> "Spectrum":
        hertz = np.linspace(1e-3, self.rate / 2, 4097)
        steep = np.minimum(hertz / high_hertz, 10 ** (8 / order)) ** order
        self.bins *= through(1 / np.hypot(1, (low_hertz / hertz) ** 3) / np.hypot(1, steep), len(self.bins))
        return self

    def room(self, random: Random, seconds: float, direct_db: float) -> "Spectrum":
        length = min(int(seconds * self.rate), self.frames)
        response = white(random, length) * np.exp(np.linspace(0, -6.9, length, dtype=np.float32))
        response[:self.rate // 300] = 0
        response[0] = np.linalg.norm(response) * amplitude(direct_db)
        self.bins *= fft.rfft(response, self.frames)
        return self

    def sound(self) -> np.ndarray:
        return unit(fft.irfft(self.bins, self.frames))


def spread(random: Random, samples: np.ndarray, channels: int, rate: int) -> np.ndarray:
    """The same sound in each channel, with its own level and early reflection."""
    if channels == 1:
        return samples[:, None]
    echo = random.choice([0, 0.3, 0.8])
    return np.stack([random.uniform(0.6, 1) * (samples + float(echo) * np.roll(samples, random.integers(rate // 50)))
                     for _ in range(channels)], axis=1)
