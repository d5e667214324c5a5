"""Makes a film's audio and a dub of it from a seed, with the truth of how one lies on the other."""
from dataclasses import dataclass, field

import numpy as np
from scipy import signal

RATE = 16000


def frames(seconds):
    return round(seconds * RATE)


def at_level(audio, decibels):
    return (audio * 10 ** (decibels / 20) / max(np.sqrt(np.mean(audio ** 2)), 1e-12)).astype(np.float32)


def add(audio, start, part):
    room = audio[frames(start):frames(start) + len(part)]
    room += part[:len(room)]


def music(seconds, seed, keynote=110):
    """Plucked notes of one scale over a soft beat, and now and then a crash."""
    random = np.random.default_rng([seed, 1])
    audio = np.zeros(frames(seconds), np.float32)
    time = np.arange(frames(1.2), dtype=np.float32) / RATE
    notes = [sum(np.sin(2 * np.pi * keynote * 2 ** (step / 12) * k * time + k) / k for k in range(1, 7))
             * np.exp(-3 * time) * np.minimum(time * 200, 1)
             for step in range(36) if step % 12 in (0, 2, 3, 5, 7, 8, 10)]
    beat = random.uniform(0.22, 0.3)
    for start in np.arange(0, seconds, beat):
        add(audio, start, notes[random.integers(len(notes))] * random.uniform(0.4, 1))
        if random.random() < 0.4:
            decay = 5 if random.random() < 0.1 else 40
            add(audio, start, 0.5 * random.standard_normal(len(time), np.float32) * np.exp(-decay * time))
    return at_level(audio, -30)


def phrases(seconds, seed):
    random = np.random.default_rng([seed, 2])
    times = np.cumsum(np.column_stack([random.uniform(0.3, 1.5, int(seconds) + 1),
                                       random.uniform(1, 4, int(seconds) + 1)]))
    return [(start, end) for start, end in times.reshape(-1, 2) if start < seconds]


def speech(seconds, times, seed, hertz):
    """Syllables of buzz through two formants, and of hiss, within each phrase."""
    random = np.random.default_rng([seed, 3])
    audio = np.zeros(frames(seconds), np.float32)
    for start, end in times:
        start += random.uniform(0, 0.15)
        while start < end:
            length = random.uniform(0.1, 0.28)
            glide = np.linspace(*hertz * random.uniform(0.8, 1.3, 2), frames(length))
            part = np.diff(np.floor(np.cumsum(glide) / RATE), prepend=0) + 0.01 * random.standard_normal(len(glide))
            if random.random() < 0.2:
                part = 0.3 * random.standard_normal(len(glide))
            else:
                part = 0.3 * sum(signal.lfilter([1], [1, -1.92 * np.cos(2 * np.pi * formant / RATE), 0.9216], part)
                                 for formant in [random.uniform(300, 800), random.uniform(900, 2600)])
            add(audio, start, part * np.hanning(len(part)) ** 0.7 * random.uniform(0.4, 1))
            start += length + random.choice([-0.02, 0, 0.06])
    return at_level(audio, -22)


@dataclass
class Pair:
    """Both are at the film's speed. A piece is its start in the dub, its start in the film and its length."""
    film: np.ndarray
    dub: np.ndarray
    pieces: list = field(default_factory=list)


def edited(film, dubbed, edits, foreign, logos=(4.0, 6.5)):
    """Each edit is a time in the story, the seconds of it that the dub lacks, and the seconds that it has instead."""
    parts = [foreign(logos[1], 1)]
    pieces = []
    start = 0
    for number, (time, missing, extra) in enumerate([*edits, (len(film) / RATE, 0, 0)]):
        pieces.append((sum(map(len, parts)) / RATE, logos[0] + start / RATE, (frames(time) - start) / RATE))
        parts += [dubbed[start:frames(time)], foreign(extra, 2 + number)]
        start = frames(time + missing)
    return Pair(np.concatenate([foreign(logos[0], 0), film]), np.concatenate(parts), pieces)


def advertisement(seed):
    def make(seconds, number):
        own = 1000 * seed + number + 500
        longer = seconds + 5
        jingle = 1.5 * music(longer, own, 113 + 7 * number)
        return (jingle + speech(longer, phrases(longer, own), own, 170))[frames(5):][:frames(seconds)]
    return make


def random_edits(seconds, count, seed, avoid=()):
    random = np.random.default_rng([seed, 4])
    room = seconds / (count + 1)
    edits = []
    for number in range(count):
        time = room * (number + random.uniform(0.8, 1.0))
        missing, extra = random.uniform(0.5, 0.4 * room), random.uniform(3, 12)
        if not any(start - missing - 2 < time < end + 2 for start, end in avoid):
            kinds = [(time, missing, 0), (time, 0, extra), (time, missing, extra)]
            edits.append(kinds[random.choice(3, p=[0.4, 0.4, 0.2])])
    return edits


def story(seconds, seed, no_music=(), shared=None):
    """The same music and effects under two voices."""
    shared = music(seconds, seed) if shared is None else shared
    for start, end in no_music:
        shared[frames(start):frames(end)] = 0
    times = phrases(seconds, seed)
    return shared + speech(seconds, times, seed, 115), 0.7 * shared + speech(seconds, times, seed + 100, 190)


def make_pair(seconds, seed, cuts, no_music=()):
    return edited(*story(seconds, seed, no_music), random_edits(seconds, cuts, seed, no_music), advertisement(seed))
