"""Voices over music, mixed from Debian's packages and generated notes."""
from dataclasses import replace

import numpy as np
from scipy import signal

from ..common.augmentation import Random, excerpt, resampled
from ..common.corpus import MUSIC, SPEECH, Corpus, Recording, Source

RATE = 16000
SOURCES = [
    *(replace(source, kind="speech", weight=1) for source in SPEECH
      if source.folder.startswith(("festvox", "fillets", "ktuberling"))),
    Source("speech", "klettres-data", r"klettres/(\w+)/.*ogg", 1, 300),
    Source("speech", "asterisk-core-sounds-en-g722", r"/(en_\w+)/[a-u]\w*-.*g722", 1, 80),
    *(Source("speech", f"asterisk-core-sounds-{language}-g722", rf"/({language}_\w+)/vm-.*g722", 1, 80)
      for language in ("fr", "it", "ru")),
    *(replace(source, weight=1, channels=2) for source in MUSIC if source.folder != "fillets-ng-data"),
    Source("music", "asterisk-moh-opsound-g722", r"\.g722", 1, channels=2),
    Source("music", "sonic-pi-samples", r"/loop_[^c].*flac", 1, channels=2),
]


class Scenes:
    def __init__(self, corpus: Corpus, rng: Random) -> None:
        self.corpus, self.rng = corpus, rng

    def varied(self, recording: Recording, frames: int, slowest: int, fastest: int) -> np.ndarray:
        """A part of it at RATE, at another speed and pitch, given in twentieths, and with another tone."""
        rate = recording.rate * int(self.rng.integers(slowest, fastest + 1)) // 20 // 100 * 100
        part = resampled(excerpt(self.rng, recording, frames * rate // RATE + 2), rate, RATE)[:frames]
        b, a = (np.r_[1, self.rng.uniform(-0.45, 0.45, 2)] for _ in range(2))
        part = signal.lfilter(b, a, part, axis=0)
        return part / (part.std() + 1e-9)

    def wander(self, frames: int, hertz: float) -> np.ndarray:
        """A smooth random curve, mostly within -1 and 1."""
        time = np.arange(frames)[:, None] / RATE
        return np.sin(2 * np.pi * (time * hertz * self.rng.uniform(0.3, 1.7, 2) + self.rng.random(2))).sum(1) / 1.5

    def vowels(self, frames: int) -> np.ndarray:
        """A voice that glides on without a pause, as a singer's does."""
        rng = self.rng
        pitch = rng.uniform(80, 280) * 2 ** (rng.uniform(0.05, 0.35) * self.wander(frames, 0.8) +
                                             rng.uniform(0, 0.04) * self.wander(frames, 5))
        pulses = signal.sawtooth(2 * np.pi * np.cumsum(np.repeat(pitch, 4)) / (4 * RATE))
        pulses, x = signal.resample_poly(pulses, 1, 4), np.zeros(frames)
        for _ in range(2):
            vowel = pulses
            for lowest, highest in (300, 800), (900, 2200), (2400, 3200):
                pole = np.exp(np.pi * (2j * rng.uniform(lowest, highest) - rng.uniform(70, 200)) / RATE)
                vowel = signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, vowel)
            x += vowel / vowel.std() * np.exp(rng.uniform(0, 1.5) * self.wander(frames, 2))
        return x

    def voice(self, frames: int, channels: int) -> np.ndarray:
        rng = self.rng
        group = self.corpus.pick("speech", rng)
        parts = [np.r_[group[n].samples, np.zeros(int(rng.exponential(0.2) * group[0].rate))]
                 for n in rng.integers(len(group), size=4)]
        speech = Recording(np.concatenate(parts), group[0].rate)
        x = self.vowels(frames) if rng.random() < 0.08 else self.varied(speech, frames, 13, 24)
        angle = np.pi / 4 + rng.normal(0, 0.2)
        voice = x[:, None] * np.array([np.cos(angle), np.sin(angle)])[:channels]
        if rng.random() < 0.3:
            time = np.arange(RATE // 4)[:, None] / RATE
            room = rng.standard_normal((len(time), channels)) * 10 ** (-time * rng.uniform(6, 20))
            room[time[:, 0] <= 0.005] = 0
            room *= rng.uniform(0.05, 0.4) / float(np.linalg.norm(room))
            voice += signal.fftconvolve(x[:, None], room, axes=0)[:frames]
        return voice / (voice.std() + 1e-9)

    def notes(self, frames: int) -> np.ndarray:
        """Held and struck notes, some with vibrato, each in a place of its own."""
        rng, x = self.rng, np.zeros((frames, 2), np.float32)
        held = rng.random() < 0.5
        for _ in range(rng.integers(1, 7) * (1 if held else 3)):
            start = 0 if held else rng.integers(frames)
            time = np.arange(frames - start if held else min(frames - start, int(rng.uniform(0.2, 2) * RATE))) / RATE
            hertz, tilt = 30 * 2 ** rng.uniform(0, 5), rng.uniform(0.3, 1.5)
            phase = 2 * np.pi * hertz * (time + (rng.random() < 0.2) * 2e-4 * np.sin(rng.uniform(25, 40) * time))
            note = sum(np.sin((n * phase % (2 * np.pi) + rng.uniform(0, 7)).astype(np.float32)) / n**tilt
                       for n in range(1, int(min(rng.integers(2, 14), 7000 / hertz))))
            note = note * np.exp(-time * (0 if held else rng.uniform(0, 5))) * np.minimum(1, (time[-1] - time) * 30)
            angle = rng.uniform(0, np.pi / 2)
            x[start:start + len(time)] += note[:, None] * [np.cos(angle), np.sin(angle)] * rng.uniform(0.3, 1)
        return x / (x.std() + 1e-9)

    def bed(self, frames: int, channels: int) -> np.ndarray:
        rng = self.rng
        if rng.random() < 0.15:
            x = self.notes(frames)
        else:
            x = self.varied(self.corpus.pick_one("music", rng), frames, 14, 28)
        if rng.random() < 0.15:
            decay = np.exp(-np.arange(RATE // 4) / RATE / 10 ** rng.uniform(-2.7, -1.3))
            hits = (rng.random(frames) < 3 / RATE) * rng.uniform(2, 20, frames)
            x = x + signal.fftconvolve(hits, decay * rng.standard_normal(len(decay)))[:frames, None]
        x = x if channels == 2 else x.mean(1, keepdims=True)
        return x / (x.std() + 1e-9)

    def draw(self, frames: int) -> tuple[np.ndarray, np.ndarray]:
        """The voice and the rest. Either may be missing, or the voice may come or go."""
        rng = self.rng
        channels, kind = int(rng.integers(1, 3)), rng.random()
        voice, bed = self.voice(frames, channels), self.bed(frames, channels) * 10 ** rng.uniform(-1.3, 0)
        if kind < 0.2:
            voice *= 0
        elif kind < 0.3:
            bed *= 0
        elif kind < 0.45:
            voice *= (rng.choice([-1, 1]) * (np.arange(frames) - rng.integers(frames)) / 800).clip(0, 1)[:, None]
        # A faint noise is best spliced along with the voice, and turned along with music.
        hiss = signal.lfilter([1], [1, -rng.uniform(0, 0.98)], rng.standard_normal((frames, channels)), axis=0)
        hiss *= 10 ** rng.uniform(-4, -1.5) / hiss.std()
        if bed.any():
            bed += hiss * bed.std()
        else:
            voice += hiss
        top = 8000 if rng.random() < 0.1 else RATE
        stems = (signal.resample_poly(signal.resample_poly(x, top, RATE), RATE, top)[:frames] for x in (voice, bed))
        voice, bed = ((0.03 * x).astype(np.float32) for x in stems)
        return voice, bed
