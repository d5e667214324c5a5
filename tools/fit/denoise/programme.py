"""Sound that is to be kept: speech, music, synthetic notes and effects. Each has an RMS of 1."""
import numpy as np

from ..common.augmentation import (Random, Spectrum, add_at, amplitude, excerpt, log_uniform, source_frames, through,
                                   unit, wander, white)
from ..common.corpus import Corpus


def speech(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    wide = random.random() < (0.65 if rate > 24000 else 0.15)
    group = corpus.pick("wide speech" if wide else "speech", random)
    source_rate = group[0].rate
    track = np.zeros(source_frames(frames, rate, source_rate, log_uniform(random, 0.84, 1.2)), np.float32)
    start = 0
    while start < len(track):
        samples = group[random.integers(len(group))].samples
        length = min(len(samples), int(random.uniform(1.5, 9) * source_rate))
        first = random.integers(len(samples) - length + 1)
        phrase = samples[first:first + length].astype(np.float32)
        fade = np.linspace(0, 1, min(source_rate // 40, length), dtype=np.float32)
        phrase[:len(fade)] *= fade
        phrase[-len(fade):] *= fade[::-1]
        add_at(track, start, phrase * amplitude(random.normal(0, 2)))
        usual_pause = 1.5 if random.random() < 0.08 else 0.35 if length > 2 * source_rate else 0.1
        start += length + int(random.exponential(usual_pause) * source_rate)
    spectrum = Spectrum(track, frames, rate).colour(random, 3, random.normal(0, 1))
    if random.random() < 0.07:
        spectrum.limit(random.uniform(150, 350), random.uniform(3200, 6000), 12)
    else:
        spectrum.limit(random.uniform(45, 90), rate, 2)
    if random.random() < 0.2:
        spectrum.room(random, random.uniform(0.15, 0.7), random.uniform(3, 18))
    return spectrum.sound()


def music(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    recording = corpus.pick("music", random)[0]
    length = source_frames(frames, rate, recording.rate, log_uniform(random, 0.8, 1.25))
    spectrum = Spectrum(excerpt(random, recording, length), frames, rate).colour(random, 3, random.normal(0, 1))
    return spectrum.limit(log_uniform(random, 20, 120), rate * log_uniform(random, 0.15, 3), 6).sound()


def note(random: Random, hertz: float, frames: int, rate: int, partials: np.ndarray, vibrato: float) -> np.ndarray:
    table_size = 4096
    audible = partials[:max(1, int(0.45 * rate / hertz))]
    phases = np.exp(2j * np.pi * random.random(len(audible)))
    table = np.fft.irfft(np.concatenate([[0], audible * phases]), table_size).astype(np.float32) * table_size
    time = np.linspace(0, frames / rate, frames // 64 + 2)
    glide = random.normal(0, 0.7) if random.random() < 0.08 else 0
    octaves = vibrato * np.sin(2 * np.pi * random.uniform(4, 7) * time) + glide * time / max(time[-1], 1)
    place = np.cumsum(through(hertz * 2 ** octaves * table_size / rate, frames), dtype=np.float64)
    index = place.astype(np.int64)
    below = table[index & (table_size - 1)]
    return below + (table[(index + 1) & (table_size - 1)] - below) * (place - index).astype(np.float32)


def notes(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """From one tone held throughout to several voices of short notes."""
    track = np.zeros(frames, np.float32)
    held = random.random() < 0.45
    pure = random.random() < 0.35
    top = random.choice([350, 1100, 0.44 * rate if pure else 1500])
    for _ in range(random.choice([1, 1, 2, 3, 4, 6])):
        count = 1 if pure else int(log_uniform(random, 2, 50))
        partials = np.arange(1, count + 1) ** -random.uniform(0.5, 2.2) * 10 ** random.normal(0, 0.25, count)
        centre = log_uniform(random, 55, top)
        vibrato = random.choice([0, 0, 0.005, 0.04])
        decay = 0 if held else random.choice([0, 0, 1, 4])
        usual_seconds, level = log_uniform(random, 0.15, 2.5), amplitude(random.normal(0, 4))
        start = 0
        while start < frames:
            length = frames if held else int(usual_seconds * random.choice([0.5, 1, 1, 2]) * rate)
            hertz = min(centre * 2 ** (random.integers(-7, 8) / 12), 0.46 * rate)
            time = np.linspace(0, length / rate, length // 64 + 2)
            edge = np.minimum(1, np.minimum(time, time[-1] - time) / log_uniform(random, 0.005, 0.06))
            add_at(track, start, note(random, hertz, length, rate, partials, vibrato)
                   * through(level * edge * np.exp(-decay * time), length))
            start += length + (int(random.exponential(0.4) * rate) if random.random() < 0.15 else 0)
    if held or random.random() < 0.4:
        return unit(track)
    return Spectrum(track, frames, rate).room(random, random.uniform(0.3, 2.5), random.uniform(-3, 12)).sound()


def drone(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """An organ, a pad or a test tone: one to seven notes that do not change."""
    steps = random.choice([0, 4, 7, 12, 15, 16, 19, 22, 24, 28, 31, 36], random.integers(1, 8), replace=False)
    lone = random.random() < 0.3
    root = log_uniform(random, 40, 0.45 * rate if lone else 300)
    track = np.zeros(frames, np.float32)
    for step in [0] if lone else steps.tolist():
        partials = np.arange(1, random.choice([2, 2, 4, 12])) ** -random.uniform(1, 2)
        track += note(random, root * 2 ** (step / 12), frames, rate, partials, 0) * amplitude(random.normal(0, 3))
    return unit(track)


def incidents(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """Short sounds with long gaps: steps, doors and birds, or bursts in one band, as of brushes."""
    track = np.zeros(frames, np.float32)
    narrow = random.random() < 0.5
    start = int(random.uniform(0, 0.4) * frames)
    while start < frames:
        length = int(log_uniform(random, 0.05, 0.7) * rate)
        sound = white(random, length) if narrow else corpus.pick("event", random)[0].samples[:length]
        add_at(track, start, sound * np.linspace(1, 0, len(sound), dtype=np.float32) ** 0.5)
        start += length + int(random.uniform(0.1, 1.5) * rate)
    spectrum = Spectrum(track, frames, rate).colour(random, 3)
    if narrow:
        centre = rate * log_uniform(random, 0.04, 0.42)
        spectrum.limit(centre, centre, 8).limit(centre, rate, 2)
    return spectrum.sound()


def rumble(random: Random, frames: int, rate: int) -> np.ndarray:
    """Thunder or an explosion: noise that rolls as it dies away, the treble first."""
    time = np.linspace(0, frames / rate, frames // 64 + 2)
    fall = log_uniform(random, 1.5, 14)
    attack = np.minimum(1, time / log_uniform(random, 0.005, 1))
    track = np.zeros(frames, np.float32)
    for top, haste in (log_uniform(random, 80, 400), 1), (log_uniform(random, 500, 6000), random.uniform(1.1, 2.5)):
        layer = Spectrum(white(random, frames), frames, rate).colour(random, 3, -2).limit(25, top, 2).sound()
        layer *= wander(random, frames, rate, log_uniform(random, 1.5, 12), random.uniform(0.5, 5))
        track += layer * through(attack * 10 ** ((random.normal(0, 6) - fall * haste * time) / 20), frames)
    return track


def roll(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    recording = corpus.pick("drum", random)[0]
    track = np.zeros(source_frames(frames, rate, recording.rate, log_uniform(random, 0.6, 1.3)), np.float32)
    stroke = recording.samples[:recording.rate].astype(np.float32)
    stroke *= np.linspace(1, 0, len(stroke), dtype=np.float32)
    interval, end = recording.rate / log_uniform(random, 9, 45), len(track) * random.uniform(0.6, 1.5)
    for start in np.arange(0, min(end, len(track)), interval):
        add_at(track, int(start + random.uniform(0, 0.4) * interval), stroke * amplitude(random.normal(0, 2.5)))
    spectrum = Spectrum(track, frames, rate).colour(random, 3)
    if random.random() < 0.5:
        spectrum.room(random, random.uniform(0.3, 1.5), random.uniform(0, 12))
    return spectrum.sound() * wander(random, frames, rate, 0.4, 4)


def even_roll(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """A snare's strokes at one level, which only their beat tells from hiss."""
    interval = 1 / log_uniform(random, 8, 28)
    beats = np.arange(frames) / rate / interval
    beats += random.uniform(0, 0.25) * np.log(wander(random, frames, rate, 1 / interval, 8))
    strokes = random.uniform(0, 0.5) + np.exp(-random.uniform(1.5, 6) * (beats % 1)).astype(np.float32)
    spectrum = Spectrum(white(random, frames) * strokes, frames, rate).colour(random, 2, random.uniform(-3, 0.5))
    spectrum.limit(log_uniform(random, 60, 400), log_uniform(random, 2500, 16000), random.choice([2, 30]))
    return spectrum.sound()


def effect(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    choice = random.random()
    if choice < 0.3:
        return unit(rumble(random, frames, rate))
    if choice < 0.6:
        return unit(roll(random, corpus, frames, rate))
    recording = corpus.pick("effect", random)[0]
    track = np.zeros(source_frames(frames, rate, recording.rate, log_uniform(random, 0.5, 1.2)), np.float32)
    for start in range(0, len(track), int(len(recording.samples) * random.uniform(0.7, 1.5)) + recording.rate // 2):
        add_at(track, start, recording.samples.astype(np.float32))
    return Spectrum(track, frames, rate).colour(random, 3).sound()
