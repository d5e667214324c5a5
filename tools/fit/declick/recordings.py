"""The recordings that the classifier is fitted to. README.md says where they come from."""
from math import gcd
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator
from scipy import signal

SOURCES = {
    "speech": ["Resemblyzer/audio_data", "dataset-voice-kerstin", "dataset-voice-nathalie", "dataset-voice-kathleen",
               "festvox-ru", "klettres-data", "ktuberling-data"],
    "music": ["wesnoth-1.16-music", "hyperrogue-music/usr/share/hyperrogue/music", "singularity-music",
              "colobot-common-sounds/usr/share/games/colobot/music", "planetblupi-music-ogg",
              "fillets-ng-data/usr/share/games/fillets-ng/music"],
    "drums": ["hydrogen-drumkits", "lmms-common/usr/share/lmms/samples/drums",
              "lmms-common/usr/share/lmms/samples/latin"],
    "instruments": [f"lmms-common/usr/share/lmms/samples/{name}"
                    for name in ("basses", "bassloops", "beats", "effects", "instruments", "stringsnpads")],
    "rain": ["ESC-10/002 - Rain", "ambientsounds"],
    "effects": ["ESC-10", "bucklespring-data", "mod-sounds", "hyperrogue-music/usr/share/hyperrogue/sounds"],
    "vinyl": ["Tumult/Samples/vinyl"],
}
# These two LibriSpeech speakers are in the scorecard's corpus.
LEFT_OUT = ("198-", "3436-")


def resampled(x: np.ndarray, rate: int, new_rate: int, beta: float = 5) -> np.ndarray:
    common = gcd(rate, new_rate)
    return signal.resample_poly(x, new_rate // common, rate // common, window=("kaiser", beta))


def is_readable(path: Path) -> bool:
    try:
        return soundfile.info(path).frames > 400
    except RuntimeError:
        return False


class Recordings:
    def __init__(self, data: Path) -> None:
        self.files = {kind: [self.listed(data / folder) for folder in folders] for kind, folders in SOURCES.items()}

    @staticmethod
    def listed(folder: Path) -> list[Path]:
        files = sorted(path for path in folder.rglob("*")
                       if path.suffix in (".flac", ".ogg", ".wav") and not path.name.startswith(LEFT_OUT))
        if not files:
            raise SystemExit(f"no recordings in {folder}")
        return files

    def excerpt(self, kind: str, seconds: float, random: Generator, from_start: bool = False) -> tuple[np.ndarray, int]:
        """One channel of a random file, for up to that long, and its sample rate."""
        while True:
            folder = self.files[kind][random.integers(len(self.files[kind]))]
            path = folder[random.integers(len(folder))]
            if not is_readable(path):
                continue
            with soundfile.SoundFile(path) as file:
                frames = min(int(seconds * file.samplerate), file.frames)
                file.seek(0 if from_start else int(random.integers(file.frames - frames + 1)))
                x = file.read(frames, always_2d=True)[:, random.integers(file.channels)]
                if 8000 <= file.samplerate <= 96000 and len(x) > 100 and x.std() > 1e-4:
                    return x, file.samplerate
