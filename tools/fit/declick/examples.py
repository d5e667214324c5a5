"""Makes clean and damaged clips, and lists the library's candidates in them."""
from dataclasses import dataclass

import numpy as np

from ..common.augmentation import Random, choose, excerpt, log_uniform, resampled
from ..common.corpus import Corpus, Recording
from . import faults, synthesis
from .probe import Candidates, Probe

SHARES = {"speech": 0.1, "wide speech": 0.12, "music": 0.2, "drums": 0.11, "drum": 0.04, "instrument": 0.07,
          "rain": 0.06, "effect": 0.05, "synthesizer": 0.16, "percussion": 0.07, "made rain": 0.02}
MADE = {"synthesizer": synthesis.synthesizer, "percussion": synthesis.percussion, "made rain": synthesis.rain}
RATES = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000)


@dataclass
class Clip:
    kind: str
    is_damaged: bool
    power: float
    rate: int
    candidates: Candidates


def part_of(recording: Recording, seconds: float, random: Random, from_start: bool = False) -> np.ndarray:
    frames = min(int(seconds * recording.rate), len(recording.samples))
    return recording.samples[:frames] if from_start else excerpt(random, recording, frames)


def programme(kind: str, seconds: float, corpus: Corpus, random: Random) -> tuple[np.ndarray, int]:
    rate = int(random.choice([44100, 48000]))
    if kind in MADE:
        x = MADE[kind](random, int(seconds * rate), rate)
    elif kind == "drums":
        parts = [part_of(corpus.pick_one("drum", random), 0.6, random, from_start=True) for _ in range(3)]
        hits = [hit * np.minimum(1, np.linspace(4, 0, len(hit))) for hit in parts]
        x = synthesis.pattern(hits, log_uniform(random, 3, 12), random, int(seconds * rate), rate)
    else:
        recording = corpus.pick_one(kind, random)
        return part_of(recording, seconds, random, kind == "drum" or random.random() < 0.1), recording.rate
    if random.random() < 0.25:
        x = synthesis.reverberated(x, random, rate)
    if random.random() < 0.35:
        music = excerpt(random, corpus.pick_one("music", random), len(x))
        x = x + music * log_uniform(random, 0.1, 3) * x.std() / (music.std() + 1e-9)
    return x, rate


def damage(clean: np.ndarray, rate: int, per_second: float, corpus: Corpus, random: Random) -> np.ndarray:
    if random.random() < 0.06:
        noise = excerpt(random, corpus.pick_one("surface", random), len(clean))[:, 0]
        return clean + noise * log_uniform(random, 1, 8) * clean.std() / np.abs(noise).max()
    height = log_uniform(random, 0.4, 4) if per_second > 150 else log_uniform(random, 1, 12)
    return clean + faults.crackle(per_second, random, len(clean), rate) * height * clean.std()


def pair(kind: str, is_damaged: bool, corpus: Corpus, random: Random) -> tuple[np.ndarray, np.ndarray, int]:
    """The sound without and with its faults, if any, and their sample rate."""
    per_second = log_uniform(random, 1, 12) if random.random() < 0.45 else log_uniform(random, 12, 3500)
    seconds = float(np.clip(12 / per_second**0.55, 0.3, 3.5)) if is_damaged else log_uniform(random, 1, 4)
    if kind == "synthesizer":  # every pulse is a candidate, so a little is enough
        seconds *= 0.4
    if random.random() < 0.25:  # for more beginnings and ends
        seconds = random.uniform(0.06, 0.25)
    clean, rate = programme(kind, seconds, corpus, random)
    if random.random() < 0.22:
        new_rate = int(random.choice(RATES))
        clean, rate = resampled(clean, rate, new_rate), new_rate
    clean = clean / (np.abs(clean).max() + 1e-9)
    if random.random() < 0.04:
        clean = np.clip(clean * log_uniform(random, 1.2, 4), -1, 1)
    if random.random() < 0.35:
        clean = clean + random.standard_normal(len(clean)) * clean.std() * log_uniform(random, 3e-4, 0.1)
    damaged = damage(clean, rate, min(per_second, rate / 12), corpus, random) if is_damaged else clean
    both = np.stack([clean, damaged], axis=1) * log_uniform(random, 0.05, 0.8)
    if random.random() < (0.35 if rate < 44100 else 0.05):
        new_rate = int(random.choice([44100, 48000] if rate < 44100 else [48000, 96000]))
        both, rate = resampled(both, rate, new_rate, random.uniform(5, 12)), new_rate
    if random.random() < 0.4:
        both = np.round(both * 32768) / 32768
    return both[:, 0], both[:, 1], rate


def example(random: Random, corpus: Corpus, probe: Probe) -> Clip:
    kind = choose(random, SHARES)
    is_damaged = random.random() < (0.6 if "speech" in kind or kind == "music" else 0.1 if "rain" in kind else 0.35)
    clean, damaged, rate = pair(kind, is_damaged, corpus, random)
    return Clip(kind, is_damaged, float(np.mean(clean**2)), rate, probe.candidates(clean, damaged, rate))
