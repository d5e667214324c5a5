"""Random pairs of a film and a dub with the faults of real transfers, and the score of a fit against the truth."""
import functools
import glob
import os
import subprocess
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import soundfile
from scipy import signal

import dub_pairs
from dub_pairs import RATE, add, at_level, frames

# Debian's fillets-ng-data has the music, and fillets-ng-data-cs and -nl the same lines in two languages.
GAME = os.environ.get("TSM_FILLETS", "/usr/share/games/fillets-ng")
STEP = 0.01


class Generated:
    """Synthetic music and voices."""

    def __init__(self, random):
        self.random = random

    def seed(self):
        return int(self.random.integers(1 << 30))

    def music(self, seconds, foreign=False):
        return dub_pairs.music(seconds, self.seed(), self.random.uniform(113, 160) if foreign else 110)

    def line(self):
        """One line in both languages."""
        length = self.random.uniform(1, 4)
        lengths = length, length + self.random.normal(0, 0.15)
        return [dub_pairs.speech(own + 0.3, [(0, own)], self.seed(), hertz) for own, hertz in zip(lengths, (115, 190))]


@functools.lru_cache(None)
def recording(path):
    audio, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return signal.resample_poly(audio.mean(axis=1), RATE, rate) if len(audio) else audio[:, 0]


class Recorded:
    """Real music and actors. Their lines start together, and differ in length by up to a third."""

    def __init__(self, random):
        self.random = random
        tunes = [path for path in sorted(glob.glob(f"{GAME}/music/*.ogg")) if soundfile.info(path).duration > 90]
        self.tunes = list(random.permutation(tunes))
        self.lines = list(random.permutation(sorted(glob.glob(f"{GAME}/sound/*/nl/*.ogg"))))

    def music(self, seconds, foreign=False):
        self.tunes.append(self.tunes.pop(0))
        tune = recording(self.tunes[0])[frames(3):-frames(8)]
        start = self.random.integers(len(tune) - frames(seconds))
        return at_level(tune[start:start + frames(seconds)], -30)

    def line(self):
        while True:
            path = self.lines.pop()
            paths = [path.replace("/nl/", "/cs/"), path]
            if not os.path.exists(paths[0]) or min(len(recording(each)) for each in paths) < frames(1):
                continue
            lines = [self.trimmed(recording(each)) for each in paths]
            if 0.75 < len(lines[0]) / len(lines[1]) < 1.33 and len(lines[0]) < frames(6):
                return lines

    @staticmethod
    def trimmed(line):
        loud = np.flatnonzero(np.abs(line) > 0.03 * np.abs(line).max())
        return at_level(line[loud[0]:loud[-1]], -21)


def dialogue(material, seconds):
    random = material.random
    tracks = np.zeros((2, frames(seconds)), np.float32)
    time = random.uniform(0.2, 1)
    while time < seconds:
        lines = material.line()
        for track, line in zip(tracks, lines):
            add(track, max(time + random.normal(0, 0.03), 0), line * 10 ** (random.uniform(-3, 2) / 20))
        time += max(map(len, lines)) / RATE + random.uniform(0.2, 1.6)
    return tracks


def story(material, seconds):
    """Scenes with and without music, at several levels, each language with its own room tone."""
    random = material.random
    bed = np.zeros(frames(seconds), np.float32)
    time = 0 if random.random() < 0.8 else random.uniform(10, 25)
    while time < seconds:
        length = random.uniform(25, 60)
        music = material.music(length) * 10 ** (random.uniform(-8, 2) / 20)
        add(bed, time, music * signal.windows.tukey(len(music), 1 / length))
        time += length + (random.uniform(15, 45) if random.random() < 0.6 else 0)
    voices = dialogue(material, seconds)
    tone = signal.lfilter([1], [1, -0.9], random.standard_normal(voices.shape))
    return voices + bed + at_level(tone, random.uniform(-70, -52))


def advertisement(material, seconds):
    jingle = 1.5 * material.music(seconds + 1, foreign=True)[frames(1):]
    return jingle + dialogue(material, seconds + 1)[1][:len(jingle)]


def transferred(audio, speed, stretched):
    if stretched:
        raw = f"-f f32le -ar {RATE} -ac 1"
        line = f"ffmpeg -v error {raw} -i - -af aresample=48000,atempo={float(speed)} {raw} -"
        return np.frombuffer(subprocess.run(line.split(), input=audio.astype(np.float32).tobytes(), check=True,
                                            stdout=subprocess.PIPE).stdout, np.float32)
    return signal.resample_poly(audio, speed.denominator, speed.numerator)


@dataclass
class Case:
    film: np.ndarray
    dub: np.ndarray
    # For each STEP of the dub: its time in the film, or NaN if it is foreign.
    truth: np.ndarray
    description: str


SPEEDS = [Fraction(1), Fraction(1001, 960), Fraction(25, 24), Fraction(24, 25), Fraction(1001, 1000), Fraction(51, 50)]


def material_for(seed, recorded):
    return (Recorded if recorded else Generated)(np.random.default_rng([seed, 5]))


def random_case(seed, recorded, seconds=200):
    material = material_for(seed, recorded)
    random = material.random
    film, dubbed = story(material, seconds)
    logo = random.choice([0, random.uniform(3, 7)])
    film = np.concatenate([advertisement(material, logo), film]) if logo else film
    parts, times, words = [], [], []

    def keep(start, end):
        parts.append(dubbed[frames(start):frames(end)])
        times.append((len(film) - len(dubbed) + np.arange(frames(start), frames(end))) / RATE)

    def insert(length):
        parts.append(advertisement(material, length))
        times.append(np.full(len(parts[-1]), np.nan))

    if random.random() < 0.5:
        insert(random.uniform(2, 9))
    count = random.integers(1, 5)
    start = 0
    for number in range(count):
        time = seconds * (number + random.uniform(0.75, 1.15)) / (count + 1)
        kind = random.choice(["scene", "frames", "advertisement", "replacement"], p=[0.35, 0.25, 0.25, 0.15])
        keep(start, time)
        if kind in ("advertisement", "replacement"):
            insert(random.uniform(4, 12))
        start = time + {"frames": random.integers(2, 8) / 24, "advertisement": 0}.get(kind, random.uniform(0.5, 6))
        words.append(f"{kind} {logo + time:.2f}-{logo + start:.2f}")
    end = seconds - random.choice([0, random.uniform(5, 15)])
    keep(start, end)
    if random.random() < 0.4:
        insert(random.uniform(4, 10))
        words.append(f"trailer {logo + end:.2f}")

    dub, times = np.concatenate(parts), np.concatenate(times)
    speeds = [SPEEDS[index] for index in random.permutation(len(SPEEDS))[:2 if random.random() < 0.25 else 1]]
    changes = [0, *(int(len(dub) * random.uniform(0.35, 0.65)) for _ in speeds[1:]), len(dub)]
    reels, positions = [], []
    for speed, first, last in zip(speeds, changes, changes[1:]):
        stretched = speed != 1 and random.random() < 0.25
        reels.append(transferred(dub[first:last], speed, stretched))
        positions.append(np.minimum(first + np.arange(len(reels[-1])) * float(speed), last - 1).astype(int))
        words.append(f"{'stretched' if stretched else 'resampled'} {speed} from {times[first]:.2f}")
    truth = times[np.concatenate(positions)[frames(STEP / 2)::frames(STEP)]]
    return Case(film, np.concatenate(reels) * random.uniform(0.3, 1), truth, ", ".join([f"logo {logo:.2f}", *words]))


def unrelated_case(seed, recorded, seconds=90):
    """Two episodes, which may have the same titles."""
    material = material_for(seed, recorded)
    titles = material.music(15)[:frames(material.random.choice([0, 15]))]
    film, dub = (np.concatenate([titles, story(material, seconds)[side]]) for side in (0, 1))
    return Case(film, dub, np.array([]), "unrelated")


@dataclass
class Score:
    # The most seconds of audible good dub that were cut in one place.
    lost: float
    # Whole seconds of the film: those that are mostly over 50 ms off with no warning, those that are further off
    # than their warning says, those that are right, and those that are right and warned of.
    unwarned: list
    understated: list
    right: int
    right_but_warned: int


def score(case, match, key_points):
    """`match` is from the JSON report, and `key_points` are the rows of the saved map in seconds."""
    count = min(len(case.truth), len(case.dub) // frames(STEP))
    truth, times = case.truth[:count], (np.arange(count) + 0.5) * STEP
    audible = np.std(case.dub[:count * frames(STEP)].reshape(count, -1), axis=1) > 10 ** (-50 / 20)
    inputs, outputs = np.array([(0, 0), *key_points]).T
    placed = np.interp(times, inputs, outputs)
    cut = np.diff(outputs)[np.searchsorted(inputs, times) - 1] == 0
    places = np.cumsum(~cut)
    lost = np.bincount(places, cut & audible & ~np.isnan(truth)).max() * STEP

    errors = np.abs(placed - truth)
    seconds = placed.astype(int)
    played = np.bincount(seconds, ~cut & audible) * STEP
    off = np.bincount(seconds, ~cut & audible & ~(errors <= 0.05)) * STEP > 0.5
    warned, stated = np.zeros(len(off), bool), np.zeros(len(off))
    middles = np.arange(len(off)) + 0.5
    for doubt in match["doubts"]:
        inside = (middles >= doubt["film_start"]) & (middles <= doubt["film_end"])
        warned |= inside
        stated[inside] = np.maximum(stated[inside], doubt.get("max_error") or np.inf)
    beyond = np.bincount(seconds, ~cut & audible & (errors > stated[seconds] + 0.05)) * STEP > 0.5
    right = ~off & (played > 0)
    return Score(lost, list(np.flatnonzero(off & ~warned)), list(np.flatnonzero(beyond & warned)), int(right.sum()),
                 int((right & warned).sum()))
