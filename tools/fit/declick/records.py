"""The noise of records: recorded surface noise, ticks cut from it, generated crackle, and groove wear."""
import numpy as np
from scipy import fft, ndimage, signal

from ..common.augmentation import (Random, Spectrum, add_at, amplitude, excerpt, log_uniform, rms, source_frames, unit,
                                   wander, white)
from ..common.corpus import Corpus

# Noise below this is rumble, which is no declicker's job.
RUMBLE_HERTZ = 200


def filtered(x: np.ndarray, order: int, kind: str, hertz: float, rate: int) -> np.ndarray:
    return signal.sosfilt(signal.butter(order, min(hertz, 0.47 * rate), kind, fs=rate, output="sos"), x)


def narrowed(x: np.ndarray, rate: int, random: Random) -> np.ndarray:
    """With the band of an old recording."""
    x = filtered(x, 2, "high", log_uniform(random, 60, 300), rate)
    return filtered(x, random.choice([4, 8]), "low", log_uniform(random, 3000, 9000), rate)


def surface(clean: np.ndarray, rate: int, corpus: Corpus, random: Random) -> np.ndarray:
    """One or two recordings of a silent groove, at another speed and with another colour."""
    frames, noise = fft.next_fast_len(len(clean), True), np.zeros(len(clean))
    for _ in range(random.choice([1, 1, 2])):
        recording = corpus.pick_one("surface", random)
        part = excerpt(random, recording, source_frames(frames, rate, recording.rate, log_uniform(random, 0.6, 1.7)))
        spectrum = Spectrum(part[::random.choice([1, 1, 1, -1]), random.integers(2)], frames, rate)
        spectrum.colour(random, 2, random.normal(0.5, 2))
        noise += random.choice([-1, 1]) * amplitude(random.normal(0, 4)) * spectrum.sound()[:len(clean)]
    return noise


def scatter(ticks: list[np.ndarray], chance: np.ndarray, per_second: float, rate: int, random: Random) -> np.ndarray:
    """Ticks at random places, where `chance` is high. A few are loud and many faint, and some come in bunches."""
    total = np.cumsum(chance)
    places = np.searchsorted(total, total[-1] * random.random(1 + random.poisson(per_second * len(chance) / rate)))
    bunched = places[random.random(len(places)) < random.uniform(0, 0.5)]
    places = np.minimum(np.r_[places, bunched + random.exponential(0.001 * rate, len(bunched)).astype(int)],
                        len(chance) - 1)
    heights = np.minimum(random.pareto(random.uniform(1.3, 3.5), len(places)) + 0.1, 40)
    heights *= np.where(random.random(len(places)) < random.choice([0.5, 0.5, 0.1, 0.9]), 1, -1)
    track = np.zeros(len(chance))
    if len(places) < 600:
        for place, height in zip(places, heights):
            add_at(track, place, height * ticks[random.integers(len(ticks))])
        return track
    for number, tick in enumerate(ticks[:6]):
        track += np.convolve(np.bincount(places[number::6], heights[number::6], len(chance)), tick)[:len(chance)]
    return track


def cut_ticks(clean: np.ndarray, rate: int, corpus: Corpus, random: Random) -> np.ndarray:
    """The loudest ticks of recorded noise, without the hiss between them."""
    noise = filtered(surface(np.zeros(2 * rate), rate, corpus, random), 2, "high", RUMBLE_HERTZ, rate)
    reach = rate // 700
    sharpness = np.abs(np.diff(noise[reach:-reach]))
    peaks = signal.find_peaks(sharpness, distance=4 * reach)[0]
    window = signal.windows.tukey(2 * reach, 0.7)
    ticks = [unit(noise[at:at + 2 * reach] * window) for at in peaks[np.argsort(-sharpness[peaks])[:20]]]
    return scatter(ticks, np.ones(len(clean)), log_uniform(random, 2, 300), rate, random)


def stylus_ticks(rate: int, random: Random) -> list[np.ndarray]:
    """A stylus rides up a grain and down again, so a tick rises gradually and swings both ways."""
    time = np.arange(rate // 400) / rate
    usual_width, ticks = log_uniform(random, 1.2e-5, 1e-4), []
    for _ in range(12):
        width = max(usual_width * log_uniform(random, 0.5, 2), 0.4 / rate)
        place = (time - 5e-4 - random.random() / rate) / width
        place = np.where(place > 0, place * log_uniform(random, 0.4, 2), place)
        bump = np.exp(-place**2 / 2)
        tick = bump * (random.normal(0, 0.5) + place + random.normal(0, 0.4) * (1 - place**2))
        ticks.append(tick / np.abs(tick).max())
    return ticks


def through_pickup(x: np.ndarray, rate: int, random: Random) -> np.ndarray:
    """With a cartridge's resonance, and at times the falling treble of a record player's equaliser."""
    angle = 2 * np.pi * min(log_uniform(random, 3000, 18000) / rate, 0.45)
    radius = np.exp(-angle / (2 * log_uniform(random, 0.6, 4)))
    x = unit(x) * random.uniform(0, 1) + unit(signal.lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], x))
    return filtered(x, 1, "low", log_uniform(random, 800, 6000), rate) if random.random() < 0.5 else x


def crackle(clean: np.ndarray, rate: int, corpus: Corpus, random: Random) -> np.ndarray:
    chance = wander(random, len(clean), rate, log_uniform(random, 1, 30), random.uniform(0, 9))
    ticks = scatter(stylus_ticks(rate, random), chance, log_uniform(random, 10, 4000), rate, random)
    return through_pickup(unit(ticks) + white(random, len(clean)) * log_uniform(random, 0.03, 1), rate, random)


def wear(clean: np.ndarray, rate: int, corpus: Corpus, random: Random) -> np.ndarray:
    """A worn groove crackles more, and louder, where the music is loud."""
    level = np.sqrt(ndimage.uniform_filter1d(unit(clean)**2, int(log_uniform(random, 0.001, 0.05) * rate)).clip(0))
    ticks = scatter(stylus_ticks(rate, random), level**2 + 0.05, log_uniform(random, 50, 3000), rate, random)
    hiss = white(random, len(clean)) * log_uniform(random, 0.05, 0.7)
    return through_pickup(unit(ticks * (level + 0.2)) + hiss, rate, random)


NOISES = {"surface": surface, "cut ticks": cut_ticks, "crackle": crackle, "wear": wear}


def played(kind: str, clean: np.ndarray, rate: int, corpus: Corpus, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """The audio with only the rumble of that kind of noise, and with all of it."""
    noise = NOISES[kind](clean, rate, corpus, random)
    if random.random() < 0.4:  # the filter of a transfer, or of lossy coding
        noise = filtered(noise, random.choice([4, 8, 16]), "low", log_uniform(random, 7000, 18000), rate)
    if random.random() < 0.08:  # the damage starts or ends
        noise *= np.clip(random.choice([-1, 1]) * (np.arange(len(noise)) - random.integers(len(noise))) / 1000, 0.01, 1)
    rumble = signal.sosfiltfilt(signal.butter(4, RUMBLE_HERTZ, fs=rate, output="sos"), noise)
    gain = rms(clean) * amplitude(-random.uniform(10, 38)) / rms(noise - rumble)
    return clean + gain * rumble, clean + gain * noise
