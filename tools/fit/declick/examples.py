"""Makes clean and damaged clips, and lists the library's candidates in them."""
from dataclasses import dataclass

import numpy as np
from scipy import signal

from ..common.augmentation import Random, choose, excerpt, log_uniform, resampled, rms, white
from ..common.corpus import Corpus, Recording
from . import faults, records, synthesis
from .probe import Probe

# For each kind of audio, its share of the clips and the share of those that are damaged.
Kinds = dict[str, tuple[float, float]]
KINDS: Kinds = {
    "speech": (0.07, 0.55), "wide speech": (0.14, 0.55), "music": (0.24, 0.65), "drums": (0.1, 0.3),
    "drum": (0.03, 0.2), "instrument": (0.07, 0.45), "rain": (0.03, 0.1), "effect": (0.05, 0.25),
    "synthesizer": (0.15, 0.2), "organ": (0.04, 0.9), "percussion": (0.04, 0.25), "made rain": (0.02, 0.05),
    "room": (0.02, 0.9)}
MADE = {"synthesizer": synthesis.synthesizer, "organ": synthesis.organ, "percussion": synthesis.percussion,
        "made rain": synthesis.rain, "room": synthesis.room_tone}
FAULTS = {"surface": 0.22, "cut ticks": 0.1, "crackle": 0.17, "wear": 0.07, "clicks": 0.35, "cuts": 0.06,
          "samples": 0.03}
RATES = {8000: 2.0, 11025: 1.0, 16000: 1.5, 22050: 1.0, 32000: 1.0, 48000: 1.0, 96000: 2.0, 192000: 0.5}
MOST_FRAMES = 240000
# Error above this frequency counts so many times as well, since the audio masks less of it.
TREBLE_HERTZ, TREBLE_WEIGHT = 3000, 4


@dataclass(frozen=True)
class Recipe:
    """A number of clips, and the shares of them that are treated in each way."""
    clips: int
    kinds: Kinds
    faults: dict[str, float]
    rates: dict[int, float]
    longest_seconds: float = 6
    short: float = 0.3  # for more beginnings and ends; their fault is clicks, some of them at an end
    converted: float = 0.25  # to one of `rates`, before the fault
    upsampled: float = 0.45  # after the fault, if the rate is low
    clipped: float = 0.04


def tonal(damaged: float) -> Kinds:
    return {"organ": (2, damaged), "music": (1, damaged), "wide speech": (1, damaged)}


# After the first come cases that it has too few of.
RECIPES = {
    "usual": Recipe(9000, KINDS, FAULTS, RATES),
    "clipped": Recipe(250, tonal(0.15), FAULTS, RATES, 1.2, short=0, clipped=1),
    "upsampled": Recipe(450, tonal(0.8), {"clicks": 1}, {8000: 2, 11025: 1}, 1.5, short=0, converted=1, upsampled=1),
    "ends": Recipe(1200, tonal(0.8), FAULTS, RATES, short=1),
    "notes": Recipe(500, {"synthesizer": (1, 0)}, FAULTS, RATES, short=1),
}


@dataclass
class Clip:
    """A row of each array is a candidate."""
    kind: str
    fault: str  # empty if the clip is clean
    power: float
    rate: int
    features: np.ndarray
    seconds: np.ndarray
    # The squared error at the candidate, before and after its repair.
    before: np.ndarray
    after: np.ndarray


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


def with_fault(fault: str, clean: np.ndarray, rate: int, corpus: Corpus,
               random: Random) -> tuple[np.ndarray, np.ndarray]:
    """What the repair should give, and the damaged audio."""
    if fault == "cuts":
        return faults.cuts(clean, random, rate)
    if fault == "samples":
        return clean, faults.wrong_samples(clean, random, rate)
    if fault == "clicks":
        per_second = log_uniform(random, 1, 12) if random.random() < 0.5 else log_uniform(random, 12, 3500)
        clean = clean[:int(np.clip(20 / per_second**0.55, 0.3, 5) * rate)]
        height = log_uniform(random, 0.3, 4) if per_second > 150 else log_uniform(random, 1, 12)
        clicks = faults.crackle(min(per_second, rate / 12), random, len(clean), rate)
        return clean, clean + clicks * height * rms(clean)
    return records.played(fault, clean, rate, corpus, random) if fault else (clean, clean)


def pair(recipe: Recipe, kind: str, fault: str, seconds: float, corpus: Corpus,
         random: Random) -> tuple[np.ndarray, np.ndarray, int]:
    """What the repair should give, the audio with its fault, if any, and their sample rate."""
    # Each pulse of a synthesizer is a candidate, so a little is enough.
    clean, rate = programme(kind, min(seconds, 2) if kind == "synthesizer" else seconds, corpus, random)
    is_transfer = rate < 32000 and fault in records.NOISES
    if random.random() < (0.6 if is_transfer else recipe.converted):
        new_rate = 44100 if is_transfer else choose(random, recipe.rates)
        clean, rate = resampled(clean[:MOST_FRAMES * rate // new_rate], rate, new_rate), new_rate
    clean = clean / (np.abs(clean).max() + 1e-9)
    if random.random() < recipe.clipped:
        clean = np.clip(clean * log_uniform(random, 1.2, 4), -1, 1)
    if random.random() < (0.3 if fault in records.NOISES else 0.04):
        clean = records.narrowed(clean, rate, random)
    if random.random() < 0.3:
        clean = clean + white(random, len(clean)) * rms(clean) * log_uniform(random, 3e-4, 0.1)
    both = np.stack(with_fault(fault, clean, rate, corpus, random), axis=1) * log_uniform(random, 0.05, 0.8)
    if random.random() < (recipe.upsampled if rate < 44100 else 0.05 if rate <= 48000 else 0):
        new_rate = int(random.choice([44100, 48000] if rate < 44100 else [48000, 96000]))
        both, rate = resampled(both, rate, new_rate, random.uniform(5, 12)), new_rate
    if random.random() < 0.4:
        both = np.round(both * 32768) / 32768
    return both[:, 0], both[:, 1], rate


def example(recipe: Recipe, random: Random, corpus: Corpus, probe: Probe) -> Clip:
    kind = choose(random, {name: share for name, (share, _) in recipe.kinds.items()})
    fault = "cuts" if kind == "room" and random.random() < 0.7 else choose(random, recipe.faults)
    seconds = log_uniform(random, 1.2, recipe.longest_seconds)
    if random.random() < recipe.short:
        fault, seconds = "clicks", random.uniform(0.06, 0.29)
    fault = fault if random.random() < recipe.kinds[kind][1] else ""
    wanted, damaged, rate = pair(recipe, kind, fault, seconds, corpus, random)
    features, starts, ends, repaired = probe.candidates(damaged, rate)
    high_pass = signal.butter(2, TREBLE_HERTZ, "high", fs=rate, output="sos")

    def errors(audio: np.ndarray) -> np.ndarray:
        error: np.ndarray = audio - wanted.astype(np.float32)
        # Any smooth join is as good as the cross-fade, so only the treble tells a good one.
        power = (fault != "cuts") * error**2 + (TREBLE_WEIGHT * signal.sosfilt(high_pass, error)**2 if fault else 0)
        total = np.cumsum(np.r_[0, power], dtype=float)
        return total[np.minimum(ends + rate // 10000, len(error))] - total[starts]

    return Clip(kind, fault, rms(wanted)**2, rate, features, starts / rate, errors(damaged.astype(np.float32)),
                errors(repaired))
