"""What a voice does besides talking: songs, laughter, and a hissed start of a word. Each has an RMS of 1.

Few free recordings of these exist, so they are made by a source and a filter, with the vowels of recorded speakers.
"""
import numpy as np
from scipy import fft, ndimage, signal

from ..common.augmentation import (Random, Spectrum, add_at, amplitude, excerpt, log_uniform, source_frames, through,
                                   unit, white)
from ..common.corpus import Corpus, Group
from .programme import speech

# Pitch and level are given at points this many seconds apart.
POINT_SECONDS = 0.005
TABLE_SIZE = 8192


def drift(random: Random, points: int, seconds: float) -> np.ndarray:
    """A random curve with a deviation of 1, which changes in about that time."""
    width = seconds / POINT_SECONDS
    return ndimage.gaussian_filter1d(random.standard_normal(points), width / 2) * (1.8 * width) ** 0.5


def vowel_filter(random: Random, speaker: Group, rate: int, stretch: float) -> np.ndarray:
    """The impulse response of a loud moment of the speaker, with its formants raised by `stretch`."""
    recording = speaker[random.integers(len(speaker))]
    length = recording.rate // 60
    places = random.integers(len(recording.samples) - length, size=5)
    moment = max((recording.samples[at:at + length] for at in places), key=lambda x: float(x[1:] @ x[:-1]))
    size = fft.next_fast_len(rate // 60)
    power = np.abs(fft.rfft(moment * np.hanning(length))) ** 2
    # The smoothing takes out the speaker's own harmonics.
    levels = np.log(ndimage.gaussian_filter1d(power, 1.8) + 1e-7 * power.max() + 1e-12) / 2
    hertz = fft.rfftfreq(size, 1 / rate)
    response = np.exp(np.interp(hertz / stretch, fft.rfftfreq(length, 1 / recording.rate), levels))
    return unit(fft.fftshift(fft.irfft(response, size))).astype(np.float32)


def glottis(random: Random, hertz: np.ndarray, frames: int, rate: int, tilt: float, breath_db: float) -> np.ndarray:
    """Harmonics that fall by `tilt` times 6 dB an octave, with noise that pulses as they do."""
    numbers = np.arange(1, max(2, int(0.48 * rate / hertz.max())))
    table = fft.irfft(np.r_[0, numbers ** -tilt], TABLE_SIZE).astype(np.float32)
    place = np.cumsum(through(hertz * TABLE_SIZE / rate, frames), dtype=np.float64)
    index = place.astype(np.int64)
    below = table[index % TABLE_SIZE]
    pulses = below + (table[(index + 1) % TABLE_SIZE] - below) * (place - index).astype(np.float32)
    pulsing = 0.5 + (index % TABLE_SIZE).astype(np.float32) / TABLE_SIZE
    return unit(pulses) + white(random, frames) * pulsing * amplitude(breath_db)


def syllable(random: Random, source: np.ndarray, speaker: Group, rate: int, stretch: float) -> np.ndarray:
    """The source through one vowel, which may glide into another."""
    first, last = (unit(signal.oaconvolve(source, vowel_filter(random, speaker, rate, stretch), "same"))
                   for _ in range(2))
    return first + (last - first) * np.linspace(0, random.choice([0, 0.3, 1]), len(source), dtype=np.float32)


def in_a_room(random: Random, track: np.ndarray, frames: int, rate: int, share: float) -> np.ndarray:
    spectrum = Spectrum(track, frames, rate).colour(random, 3, random.normal(0, 1.5)).limit(60, rate, 2)
    if random.random() < share:
        spectrum.room(random, random.uniform(0.2, 1.8), random.uniform(0, 18))
    return spectrum.sound()


def song(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    speaker = corpus.pick("wide speech" if random.random() < 0.4 else "speech", random)
    centre, usual_seconds = log_uniform(random, 110, 720), log_uniform(random, 0.35, 2.5)
    tilt, breath_db, stretch = random.uniform(0, 2.2), random.uniform(-45, -15), random.uniform(0.9, 1.25)
    vibrato = random.choice([0, 1, 1]) * log_uniform(random, 0.004, 0.07)
    track, start = np.zeros(frames, np.float32), 0
    while start < frames:
        # One breath, with up to five notes on one syllable.
        lengths = usual_seconds * random.choice([0.25, 0.5, 1, 1, 2], random.choice([1, 1, 2, 3, 5]))
        octaves = np.repeat(np.cumsum(random.integers(-3, 4, len(lengths))) / 12, (lengths / POINT_SECONDS).astype(int))
        octaves = octaves[:min(int(7 / POINT_SECONDS), int((frames - start) / rate / POINT_SECONDS) + 40)]
        time = np.arange(len(octaves)) * POINT_SECONDS
        octaves = ndimage.gaussian_filter1d(octaves, random.uniform(2, 9)) + random.integers(-4, 5) / 12
        octaves -= random.uniform(0, 0.15) * np.exp(-time / 0.05)
        swing = np.sin(2 * np.pi * (random.uniform(4.5, 7) * time + 0.15 * drift(random, len(time), 0.4)))
        octaves += vibrato * swing * np.minimum(1, time / log_uniform(random, 0.05, 1.5))
        octaves += log_uniform(random, 0.002, 0.012) * drift(random, len(time), 0.2)
        octaves += log_uniform(random, 0.001, 0.004) * drift(random, len(time), 0.015)
        level_db = random.normal(0, 3) + random.uniform(0.5, 3) * drift(random, len(time), 0.5) + 20 * vibrato * swing
        edges = np.minimum(time / log_uniform(random, 0.015, 0.2), (time[-1] - time) / log_uniform(random, 0.03, 0.4))
        length = int(time[-1] * rate)
        source = glottis(random, centre * 2 ** octaves, length, rate, tilt, breath_db)
        add_at(track, start, syllable(random, source, speaker, rate, stretch)
               * through(np.minimum(edges, 1) * 10 ** (level_db / 20), length))
        start += length + int((random.exponential(0.5) if random.random() < 0.35 else 0.02) * rate)
    if random.random() < 0.25:  # between spoken words
        cut = random.integers(frames // 2)
        fade = np.clip((np.arange(frames, dtype=np.float32) - cut) / (0.1 * rate), -1, 1)
        track = unit(track) * fade.clip(0) - speech(random, corpus, frames, rate) * fade.clip(max=0)
    return in_a_room(random, track, frames, rate, 0.45)


def laugh(random: Random, speaker: Group, rate: int) -> np.ndarray:
    """A run of breathy calls, which slow down and sink in pitch and level."""
    calls, per_second = random.integers(3, 13), random.uniform(3.8, 7)
    time = np.arange(int(calls / per_second / POINT_SECONDS)) * POINT_SECONDS
    cycles = per_second * time * (1 - 0.1 * time / time[-1]) + 0.08 * drift(random, len(time), 0.2)
    within = np.minimum(cycles % 1 / random.uniform(0.35, 0.8), 1)
    call = np.sin(np.pi * within ** 0.6).clip(0)
    octaves = (random.uniform(-0.7, 0.1) * time / time[-1] + random.uniform(0, 0.35) * call
               + 0.1 * drift(random, len(time), 0.15) + 0.02 * drift(random, len(time), 0.01))
    length = int(time[-1] * rate)
    source = glottis(random, log_uniform(random, 130, 550) * 2 ** octaves, length, rate, random.uniform(0, 1),
                     random.uniform(-18, 6)) * through(call, length)
    source += white(random, length) * amplitude(random.uniform(-28, -8))
    level = np.minimum(1, np.minimum(time, time[-1] - time) / 0.03) * np.exp(-random.uniform(0, 1.5) * time / time[-1])
    return syllable(random, source, speaker, rate, random.uniform(0.95, 1.25)) * through(level, length)


def laughter(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    if random.random() < 0.15:
        recording = corpus.pick_one("laugh", random)
        length = source_frames(frames, rate, recording.rate, log_uniform(random, 0.85, 1.8))
        return in_a_room(random, excerpt(random, recording, length), frames, rate, 0.2)
    speaker = corpus.pick("wide speech" if random.random() < 0.4 else "speech", random)
    track, start = np.zeros(frames, np.float32), 0
    while start < frames:
        bout = laugh(random, speaker, rate)
        add_at(track, start, bout * amplitude(random.normal(0, 3)))
        start += len(bout) + int(random.uniform(0.1, 1) * rate)
    return in_a_room(random, track, frames, rate, 0.3)


def sibilant_speech(random: Random, corpus: Corpus, frames: int, rate: int) -> np.ndarray:
    """Phrases that each start with an "s" or "sh", after a pause."""
    words, track = speech(random, corpus, frames, rate), np.zeros(frames, np.float32)
    peak, level = min(log_uniform(random, 3000, 9000), 0.42 * rate), amplitude(random.uniform(-16, 0))
    spectrum = Spectrum(white(random, frames), frames, rate).colour(random, 3)
    hiss = spectrum.limit(peak, 1.5 * peak, 3).limit(0.7 * peak, rate, 2).sound() * level
    loud = np.flatnonzero(np.abs(words) > 1.5)
    start = 0
    while start < frames:
        length = int(random.uniform(0.08, 0.22) * rate)
        swell = np.sin(np.pi * np.linspace(0, 0.97, length, dtype=np.float32) ** random.uniform(0.8, 2))
        add_at(track, start, np.resize(hiss[start:], length) * swell * amplitude(random.normal(0, 3)))
        phrase = words[random.choice(loud):][:int(random.uniform(0.4, 1.5) * rate)]
        time = np.arange(len(phrase), dtype=np.float32) / rate
        add_at(track, start + length - rate // 100, phrase * np.minimum(1, np.minimum(4 * time, time[::-1]) / 0.08))
        start += length + len(phrase) + int(random.uniform(0.2, 1.2) * rate)
    return unit(track)
