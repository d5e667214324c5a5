"""Mixes programme and noise. The recipes here are what makes one network differ from the other."""
from dataclasses import dataclass, replace
from typing import Callable, Optional

import numpy as np
from scipy import fft

from ..common.augmentation import Random, amplitude, choose, log_uniform, rms, spread, through, unit, wander, white
from ..common.corpus import Corpus
from . import noises, programme, voices

Maker = Callable[[Random, Corpus, int, int], np.ndarray]


@dataclass(frozen=True)
class Setting:
    """One kind of scene. Each dictionary gives the shares of its keys."""
    name: str
    programme: Optional[Maker]
    noises: dict[Maker, float]
    snr_db: dict[Optional[tuple[float, float]], float]  # None is no noise at all
    level_db: tuple[float, float]
    rates: dict[int, float]
    keeps_onsets: bool = True  # a noise that sets in counts as programme at first, since it could be any
    noise_jumps: bool = False  # always, and not only now and then


SPEECH_RATES = {8000: 0.5, 16000: 6, 22050: 1, 32000: 0.2, 44100: 1, 48000: 1.3}
MUSIC_RATES = {8000: 0.3, 16000: 2, 22050: 2, 32000: 0.5, 44100: 3.5, 48000: 1.7}
AMBIENCE: dict[Maker, float] = {noises.hiss: 1.7, noises.roar: 2, noises.recorded: 4.5, noises.babble: 1.5,
                                noises.murmur: 2}
MEDIUM: dict[Maker, float] = {noises.hiss: 5, noises.roar: 1, noises.recorded: 3.2, noises.babble: 0.6,
                              noises.murmur: 0.6}
ANYTHING: dict[Maker, float] = {noises.hiss: 1, noises.roar: 2, noises.recorded: 4.5, noises.babble: 2,
                                noises.murmur: 1.2, noises.clatter: 1.5, noises.hum: 0.25, noises.whine: 0.25,
                                programme.music: 0.5}
ROOMS: dict[Maker, float] = {noises.crowd: 1, noises.roar: 1}

SPEECH = Setting("speech", programme.speech, AMBIENCE, {(0, 22): 8, (22, 40): 0.8, None: 1.4}, (-38, -15), SPEECH_RATES)
MUSIC = Setting("music", programme.music, MEDIUM, {(3, 25): 6, (25, 45): 1.2, None: 2.8}, (-36, -10), MUSIC_RATES)
NOTES = Setting("notes", programme.notes, MEDIUM, {(3, 25): 5.5, (25, 50): 2.5, None: 2}, (-34, -8), MUSIC_RATES)
EFFECT = Setting("effect", programme.effect, MEDIUM, {(12, 45): 5, None: 5}, (-32, -10), MUSIC_RATES)
NOISE = Setting("noise", None, AMBIENCE, {(0, 0): 1}, (-65, -30), SPEECH_RATES)
VOICE = Setting("speech", programme.speech, ANYTHING, {(-5, 5): 2, (0, 22): 7, (22, 40): 0.5, None: 0.5}, (-42, -13),
                SPEECH_RATES, keeps_onsets=False)
SINGING = replace(VOICE, name="song", programme=voices.song, snr_db={(3, 22): 5, (22, 40): 3, None: 1})
LAUGHTER = replace(SINGING, name="laugh", programme=voices.laughter)
SIBILANTS = replace(VOICE, programme=voices.sibilant_speech, snr_db={(3, 22): 6, (22, 40): 2, None: 1},
                    rates={16000: 2, 32000: 1, 44100: 2, 48000: 2})
NO_VOICE = replace(VOICE, name="noise", programme=None, snr_db={(0, 0): 1}, level_db=(-60, -22))

# Hum is left to the hum tracker, since here it cannot be told from a drone.
HARD_CASES: list[tuple[float, Setting]] = [
    (5, replace(SPEECH, snr_db={(3, 25): 1}, noise_jumps=True)), (24, MUSIC), (7, NOTES),
    (8, replace(NOTES, programme=programme.drone, snr_db={(5, 45): 2, None: 1}, rates=SPEECH_RATES)),
    (6, EFFECT), (3, replace(EFFECT, programme=programme.incidents, snr_db={(0, 30): 5, None: 1}))]
CROWDS: list[tuple[float, Setting]] = [
    (37, SPEECH), *HARD_CASES, (7, replace(SPEECH, noises={noises.crowd: 1})), (8, NOISE),
    (6, replace(NOISE, noises={noises.crowd: 1}, level_db=(-60, -32)))]

# Each network is trained in stages: first, crowds and auto, or first, general, speech and voices.
RECIPES: dict[str, list[tuple[float, Setting]]] = {
    "first": [(45, replace(SPEECH, noises={**AMBIENCE, noises.hum: 0.25})), (27, MUSIC), (15, NOTES), (8, EFFECT),
              (7, NOISE)],
    "crowds": CROWDS,
    "auto": [*CROWDS, (5, replace(EFFECT, programme=programme.even_roll, rates=SPEECH_RATES))],
    "general": [(41, SPEECH), *HARD_CASES, (9, NOISE)],
    "speech": [(97, VOICE), (3, NO_VOICE)],
    "voices": [(58, VOICE), (14, replace(VOICE, noises=ROOMS, snr_db={(0, 20): 1})), (8, SIBILANTS), (12, SINGING),
               (4, LAUGHTER), (4, NO_VOICE)],
}
CHANNELS = {1: 7.5, 2: 2.3, 5: 0.2}
KNOWN_NOISE_SHARE = 0.12
SECONDS_AFTER_JUMP = 3  # added, so that the scene goes on after the noise has been met


@dataclass
class Scene:
    name: str
    rate: int
    clean: np.ndarray  # frames by channels
    mixture: np.ndarray
    noise_example: Optional[np.ndarray]  # what a user gave to learn from


def noise_bed(random: Random, corpus: Corpus, setting: Setting, frames: int, rate: int) -> np.ndarray:
    bed = choose(random, setting.noises)(random, corpus, frames, rate)
    if random.random() < 0.45:
        bed = bed + choose(random, setting.noises)(random, corpus, frames, rate) * amplitude(random.uniform(-15, 0))
    if setting.name == "speech" and random.random() < 0.25:
        bed = bed + noises.clatter(random, corpus, frames, rate) * amplitude(random.uniform(-20, -4))
    if setting.name in ("speech", "noise") and random.random() < 0.2:
        bed = bed + noises.bumps(random, frames, rate) * amplitude(random.uniform(-12, 3))
    return unit(bed)


def noise_course(random: Random, jumps: bool, frames: int, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """The noise's gain over time, and the part of that gain which has only just set in."""
    time = np.linspace(0, frames / rate, frames // 256 + 2)
    gain, new = np.ones_like(time), np.zeros_like(time)
    choice = 0.4 if jumps else random.random()
    if choice < 0.17:
        gain = 10 ** (random.uniform(-1.2, 2.5) * time / 20)
    elif choice < 0.3:
        gain = wander(random, len(time), int(len(time) / time[-1]), log_uniform(random, 0.2, 1), 3)
    elif choice < 0.44:
        since = time - random.uniform(0.08, 0.5) * time[-1]
        after = amplitude(random.choice([-1, 1, 1]) * log_uniform(random, 5, 60))
        gain = np.where(since > 0, after, 1)
        new = np.where(since > 0, max(after - 2, 0) * np.clip((1.6 - since) / 0.7, 0, 1), 0)
    elif choice < 0.48:  # a dropout
        inside = np.abs(time - random.uniform(0.1, 0.6) * time[-1]) < log_uniform(random, 0.03, 0.4)
        gain = np.where(inside, amplitude(random.uniform(-70, -10)), 1)
    return through(gain / rms(gain), frames)[:, None], through(new / rms(gain), frames)[:, None]


def wanted_sound(random: Random, corpus: Corpus, setting: Setting, frames: int, rate: int) -> np.ndarray:
    if setting.programme is None:
        return np.zeros(frames, np.float32)
    sound = setting.programme(random, corpus, frames, rate)
    if setting.keeps_onsets and random.random() < 0.12:
        other = choose(random, {programme.music: 1.0, programme.effect: 1.0, programme.speech: 0.5})
        sound = unit(sound + other(random, corpus, frames, rate) * amplitude(random.uniform(-12, 0)))
    if random.random() < (0.7 if setting.name == "speech" else 0.5):
        lead = int(min(random.uniform(0.1, 1.2 if setting.name == "speech" else 2), 0.3 * frames / rate) * rate)
        sound = np.concatenate([np.zeros(lead, np.float32), sound[:frames - lead]])
    return sound


def make_scene(random: Random, corpus: Corpus, recipe: str, seconds: float) -> Scene:
    setting = RECIPES[recipe][choose(random, {index: share for index, (share, _) in enumerate(RECIPES[recipe])})][1]
    channels, rate = choose(random, CHANNELS), choose(random, setting.rates)
    frames = fft.next_fast_len(int((seconds + SECONDS_AFTER_JUMP * setting.noise_jumps) * rate), True)
    level = amplitude(random.uniform(*setting.level_db) + (random.uniform(-30, 6) if random.random() < 0.08 else 0))
    clean = spread(random, wanted_sound(random, corpus, setting, frames, rate) * level, channels, rate)
    if random.random() < 0.6:
        clean = clean + white(random, frames)[:, None] * level * amplitude(random.uniform(-85, -62))
    snr_db = choose(random, setting.snr_db)
    if snr_db is None:
        return Scene(f"clean {setting.name}", rate, clean, clean, None)

    bed = noise_bed(random, corpus, setting, frames, rate)
    known = random.random() < KNOWN_NOISE_SHARE
    if known and random.random() < 0.3:
        bed = unit(bed + noises.whine(random, corpus, frames, rate) * amplitude(random.uniform(-15, 25)))
    apart = rate // 2 if random.random() < 0.7 else 0
    noise = np.stack([np.roll(bed, c * apart) for c in range(channels)], axis=1)
    noise *= level * amplitude(-random.uniform(*snr_db))
    if known:
        example = noise[-int(log_uniform(random, 0.4, 3) * rate):] * amplitude(random.normal(0, 1))
        return Scene(f"known {setting.name}", rate, clean, clean + noise, example)

    gain, new = noise_course(random, setting.noise_jumps, frames, rate)
    mixture = clean + noise * gain
    if setting.keeps_onsets:
        clean = clean + noise * new
    if random.random() < 0.14:  # a fade at the start, or a gap of digital silence
        edit = np.ones((frames, 1), np.float32)
        length = int(log_uniform(random, 0.02, 0.5) * rate)
        if random.random() < 0.5:
            edit[:length, 0] = np.linspace(0, 1, length)
        else:
            edit[random.integers(frames):][:length] = 0
        clean, mixture = clean * edit, mixture * edit
    return Scene(setting.name, rate, clean, mixture, None)
