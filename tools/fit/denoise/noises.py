"""Sound that is to be removed. Each has an RMS of 1."""
import numpy as np

from ..common.augmentation import (Random, Spectrum, add_at, amplitude, excerpt, log_uniform, source_frames, unit,
                                   wander, white)
from ..common.corpus import Corpus
from . import programme


def coloured(random: Random, spectrum: Spectrum, spread_db: float, tilt: float) -> np.ndarray:
    spectrum.colour(random, spread_db, tilt)
    if random.random() < 0.15:  # leaves some bands with no noise at all
        top = log_uniform(random, 400, spectrum.rate / 2)
        spectrum.limit(log_uniform(random, 10, top / 4), top, random.choice([4, 12, 200]))
    else:
        spectrum.limit(log_uniform(random, 5, 80), spectrum.rate, 2)
    return spectrum.sound()


def hiss(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    if random.random() < 0.25:
        return white(random, frames)
    return coloured(random, Spectrum(white(random, frames), frames, rate), random.uniform(0, 4), random.uniform(-5, 1))


def roar(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """Traffic, wind or a room: layers of mostly low noise, whose levels waver apart."""
    track = np.zeros(frames, np.float32)
    for _ in range(2):
        layer = coloured(random, Spectrum(white(random, frames), frames, rate), 4, random.uniform(-10, -2))
        gain = wander(random, frames, rate, log_uniform(random, 0.3, 8), random.uniform(0, 3))
        track += layer * gain * amplitude(random.normal(0, 5))
    return unit(track)


def recorded(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    recording = corpus.pick("noise", random)[0]
    length = source_frames(frames, rate, recording.rate, log_uniform(random, 0.65, 1.4))
    spectrum = Spectrum(excerpt(random, recording, length), frames, rate)
    return coloured(random, spectrum, random.uniform(1, 5), random.normal(-1, 2))


def talkers(random: Random, corpus: Corpus, frames: int, rate: int, count: float) -> Spectrum:
    source_rate = 16000  # a voice at another rate merely changes its pitch
    track = np.zeros(source_frames(frames, rate, source_rate, log_uniform(random, 0.9, 1.2)), np.float32)
    for _ in range(int(count)):
        group = corpus.pick("speech", random)
        track += excerpt(random, group[random.integers(len(group))], len(track)) * amplitude(random.normal(0, 3))
    return Spectrum(track, frames, rate)


def babble(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    spectrum = talkers(random, corpus, frames, rate, log_uniform(random, 5, 24))
    spectrum.room(random, random.uniform(0.4, 1.5), random.uniform(-12, 2))
    return coloured(random, spectrum, 3, random.normal(-0.5, 1.5))


def murmur(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """A few people across a room: muffled, mostly reverberation, and over the room's own noise."""
    spectrum = talkers(random, corpus, frames, rate, log_uniform(random, 3, 12))
    spectrum.room(random, random.uniform(0.5, 1.6), random.uniform(-20, -5))
    voices = coloured(random, spectrum, random.uniform(3, 6), random.uniform(-7, 0))
    return unit(voices + roar(random, corpus, frames, rate) * amplitude(random.uniform(-20, -2)))


def crowd(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """A busy room: talk that swells and ebbs, and at times dishes, or music from far off."""
    talk = babble if random.random() < 0.3 else murmur
    track = talk(random, corpus, frames, rate)
    track = unit(track * wander(random, frames, rate, log_uniform(random, 0.5, 3), random.uniform(1, 4)))
    for source in programme.music, clatter:
        if random.random() < 0.45:
            spectrum = Spectrum(source(random, corpus, frames, rate), frames, rate)
            spectrum.room(random, random.uniform(0.5, 1.5), random.uniform(-15, 0))
            track += coloured(random, spectrum, 4, random.uniform(-6, 0)) * amplitude(random.uniform(-18, -4))
    return unit(track)


def bumps(random: Random, frames: int, rate: int) -> np.ndarray:
    """A microphone that is knocked or blown on: short, dull thumps."""
    track = np.zeros(frames, np.float32)
    for start in random.integers(0, frames, 1 + int(log_uniform(random, 0.2, 1.5) * frames / rate)):
        age = np.linspace(0, 6, int(log_uniform(random, 0.08, 0.5) * rate), dtype=np.float32)
        add_at(track, start, white(random, len(age)) * age * np.exp(-age) * amplitude(random.normal(0, 4)))
    spectrum = Spectrum(track, frames, rate).colour(random, 3, -2)
    return spectrum.limit(log_uniform(random, 10, 70), log_uniform(random, 70, 300), random.choice([2, 3])).sound()


def hum(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """Mains hum up to 4 % off its frequency."""
    count = int(log_uniform(random, 2, 60))
    partials = np.arange(1, count + 1) ** -random.uniform(0.3, 1.8) * 10 ** random.normal(0, 0.4, count)
    partials[1::2] *= random.choice([0.05, 1, 4])
    hertz = random.choice([50, 60]) * random.uniform(0.96, 1.04)
    return unit(programme.note(random, hertz, frames, rate, partials, 0))


def whine(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    partials = 10 ** random.normal(0, 0.5, random.integers(1, 8))
    return unit(programme.note(random, log_uniform(random, 80, 0.3 * rate), frames, rate, partials, 0))


def clatter(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """Steps, keys, doors, dishes and animals."""
    source_rate = 44100
    track = np.zeros(source_frames(frames, rate, source_rate, log_uniform(random, 0.7, 1.4)), np.float32)
    for _ in range(random.integers(1, 4)):
        samples = corpus.pick("event", random)[0].samples[:len(track)].astype(np.float32)
        times = np.clip(log_uniform(random, 0.1, 1) * len(track) / len(samples), 1, 5 * frames / rate)
        for start in random.integers(0, len(track) - len(samples) // 2, int(times)):
            add_at(track, start, samples * amplitude(random.normal(0, 4)))
    spectrum = Spectrum(track, frames, rate)
    if random.random() < 0.6:
        spectrum.room(random, random.uniform(0.2, 1), random.uniform(-8, 10))
    return coloured(random, spectrum, 4, random.normal(0, 1.5))
