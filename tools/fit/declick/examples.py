"""Makes clean and damaged clips, and lists the library's candidates in them."""
import ctypes
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

import faults
import synthesis
from recordings import Recordings, resampled
from synthesis import log_uniform

SHARES = {"speech": 0.22, "music": 0.2, "drums": 0.11, "drum": 0.04, "instruments": 0.07, "rain": 0.06, "effects": 0.05,
          "synthesizer": 0.16, "percussion": 0.07, "made rain": 0.02}
MADE = {"synthesizer": synthesis.synthesizer, "percussion": synthesis.percussion, "made rain": synthesis.rain}
RATES = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000)


@dataclass
class Clip:
    """A row of each array is a candidate."""
    kind: str
    is_damaged: bool
    power: float
    rate: int
    features: np.ndarray
    seconds: np.ndarray
    # The squared error in the candidate's extent, as it is and with the candidate taken out.
    before: np.ndarray
    after: np.ndarray
    # As the weights that are built into the library give them.
    log_odds: np.ndarray


def programme(kind: str, seconds: float, recordings: Recordings, random: Generator) -> tuple[np.ndarray, int]:
    rate = int(random.choice([44100, 48000]))
    if kind in MADE:
        x = MADE[kind](random, int(seconds * rate), rate)
    elif kind == "drums":
        excerpts = [recordings.excerpt("drums", 0.6, random, from_start=True) for _ in range(3)]
        hits = [hit * np.minimum(1, np.linspace(4, 0, len(hit))) for hit, _ in excerpts]
        x = synthesis.pattern(hits, log_uniform(random, 3, 12), random, int(seconds * rate), rate)
    elif kind == "drum":
        return recordings.excerpt("drums", seconds, random, from_start=True)
    else:
        return recordings.excerpt(kind, seconds, random, from_start=random.random() < 0.1)
    if random.random() < 0.25:
        x = synthesis.reverberated(x, random, rate)
    if random.random() < 0.35:
        music = np.resize(recordings.excerpt("music", 1.1 * len(x) / 22050, random)[0], len(x))
        x = x + music * log_uniform(random, 0.1, 3) * x.std() / (music.std() + 1e-9)
    return x, rate


def damage(clean: np.ndarray, rate: int, per_second: float, recordings: Recordings, random: Generator) -> np.ndarray:
    if random.random() < 0.06:
        noise = np.resize(resampled(*recordings.excerpt("vinyl", len(clean) / rate + 0.1, random), rate), len(clean))
        return clean + noise * log_uniform(random, 1, 8) * clean.std() / np.abs(noise).max()
    height = log_uniform(random, 0.4, 4) if per_second > 150 else log_uniform(random, 1, 12)
    return clean + faults.crackle(per_second, random, len(clean), rate) * height * clean.std()


def pair(kind: str, is_damaged: bool, recordings: Recordings, random: Generator) -> tuple[np.ndarray, np.ndarray, int]:
    """The sound without and with its faults, if any, and their sample rate."""
    per_second = log_uniform(random, 1, 12) if random.random() < 0.45 else log_uniform(random, 12, 3500)
    seconds = float(np.clip(12 / per_second**0.55, 0.3, 3.5)) if is_damaged else log_uniform(random, 1, 4)
    if kind == "synthesizer":  # every pulse is a candidate, so a little is enough
        seconds *= 0.4
    if random.random() < 0.25:  # for more beginnings and ends
        seconds = random.uniform(0.06, 0.25)
    clean, rate = programme(kind, seconds, recordings, random)
    if random.random() < 0.22:
        new_rate = int(random.choice(RATES))
        clean, rate = resampled(clean, rate, new_rate), new_rate
    clean = clean / (np.abs(clean).max() + 1e-9)
    if random.random() < 0.04:
        clean = np.clip(clean * log_uniform(random, 1.2, 4), -1, 1)
    if random.random() < 0.35:
        clean = clean + random.standard_normal(len(clean)) * clean.std() * log_uniform(random, 3e-4, 0.1)
    damaged = damage(clean, rate, min(per_second, rate / 12), recordings, random) if is_damaged else clean
    both = np.stack([clean, damaged], axis=1) * log_uniform(random, 0.05, 0.8)
    if random.random() < (0.35 if rate < 44100 else 0.05):
        new_rate = int(random.choice([44100, 48000] if rate < 44100 else [48000, 96000]))
        both, rate = resampled(both, rate, new_rate, random.uniform(5, 12)), new_rate
    if random.random() < 0.4:
        both = np.round(both * 32768) / 32768
    return both[:, 0], both[:, 1], rate


class Library:
    def __init__(self, build: Path) -> None:
        self.module = ctypes.CDLL(str(build / "tools/fit/declick/libdeclick-candidates.so"))
        self.feature_count = self.module.candidate_feature_count()

    def clip(self, kind: str, is_damaged: bool, clean: np.ndarray, damaged: np.ndarray, rate: int) -> Clip:
        clean, damaged = (np.ascontiguousarray(x, np.float32) for x in (clean, damaged))
        rows = np.empty((len(clean) // 2 + 1, self.feature_count + 4), np.float32)
        count = self.module.list_candidates(clean.ctypes, damaged.ctypes, len(clean), rate, rows.ctypes, len(rows))
        rows = rows[:count].copy()
        return Clip(kind, is_damaged, float(np.mean(clean**2)), rate, rows[:, :-4], *rows[:, -4:].T)


def example(seed: int, number: int, recordings: Recordings, library: Library) -> Clip:
    random = np.random.default_rng([seed, number])
    kind = str(random.choice(list(SHARES), p=list(SHARES.values())))
    is_damaged = random.random() < {"speech": 0.6, "music": 0.65, "rain": 0.1, "made rain": 0.1}.get(kind, 0.35)
    return library.clip(kind, is_damaged, *pair(kind, is_damaged, recordings, random))
