"""The public recordings that the networks learn from. ../README.md credits them and says how to get them."""
import pickle
import re
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

import numpy as np
import soundfile


@dataclass(frozen=True)
class Source:
    kind: str
    folder: str
    pattern: str  # a regular expression, sought in the path; its group, if it has one, names the speaker
    weight: float  # its share among the sources of its kind
    most_files: int = 1000
    most_seconds: float = 40


SOURCES = [
    Source("speech", "Resemblyzer", r"librispeech_train-clean-100/(\d+)-.*flac", 7),
    Source("speech", "Voice-Age", r"train-clean-5/(\d+)/.*flac", 4, 500),
    Source("speech", "festvox-ru", r"(msu_ru_nsh).*wav", 0.7, 60),
    Source("speech", "fillets-ng-data-cs", r"/cs/\w+-([mv])-.*ogg", 1, 300),
    Source("speech", "fillets-ng-data-nl", r"/nl/\w+-([mv])-.*ogg", 0.7, 150),
    Source("speech", "dataset-voice-flemishguy", r"(wavs)/.*wav", 0.7, 400),
    Source("wide speech", "dataset-voice-kerstin", r"(verified)/.*flac", 2, 200),
    Source("wide speech", "dataset-voice-nathalie", r"(verified)/.*flac", 1.5, 500),
    Source("wide speech", "dataset-voice-kathleen", r"(data)/arctic_a0[01].*wav", 1),
    Source("wide speech", "ktuberling-data", r"sounds/(ca|da|de|el|en|fr|ga|gl|lt|ru|sl|uk|wa)/.*(?:ogg|wav)", 3),
    Source("music", "wesnoth-1.16-music", r"music/(?!silence).*ogg", 4),
    Source("music", "hyperrogue-music", r"music/.*ogg", 1.5),
    Source("music", "singularity-music", r"music/.*ogg", 1),
    Source("music", "colobot-common-sounds", r"music/.*ogg", 1.5),
    Source("music", "planetblupi-music-ogg", r"music/.*ogg", 1),
    Source("music", "drascula-music", r"audio/.*ogg", 2.5),
    Source("music", "fillets-ng-data", r"music/.*ogg$", 1),
    Source("music", "sonic-pi-samples", r"/(?:loop_(?!compus|3d)|guit_|ambi_(?:choir|piano|glass|drone)).*flac", 1.5),
    Source("drum", "sonic-pi-samples", r"/(?:drum_(?:snare|tom|cymbal|splash|bass)|sn_|tabla_ghe).*flac", 1),
    Source("effect", "mod-sounds", r"sounds/sounds_(?:thunder|explosion|fireworks|fireball|church|rifle_fire)", 2),
    Source("effect", "ufoai-sound", r"sound/(?:ambience/thunder|weapons/explosion).*ogg", 2),
    Source("effect", "sonic-pi-samples", r"/(?:drum_(?:cymbal|splash)|perc_(?:impact|bell)|ambi_(?:lun|dark))", 1),
    Source("noise", "Tumult", r"Samples/(?:machine/|hum/hum[35]|static/static[236]|vinyl/).*wav", 3),
    Source("noise", "Tumult", r"Samples/world/(?!rain[35]).*wav", 3),
    Source("noise", "ESC-10", r"(?:Rain|Sea waves|Helicopter|Fire crackling)/.*ogg", 2.5),
    Source("noise", "blanket", r"/(?:boat|fireplace|rain|summer-night|train|waves|wind)\.ogg", 1, most_seconds=90),
    Source("noise", "ambientsounds", r"/(?:fireplace|forest-rain|heavy-rain|stream|wind)\.ogg", 0.7),
    Source("noise", "lincity-ng-data", r"sounds/(?:Indus|Market|Trafic|PowerCoal|Sports|Rail|Harbor|Resid|Water)", 2),
    Source("noise", "ufoai-sound", r"ambience/(?:arctic|city|hum|lights|machine|minep|sand|steam|water|wind)", 1),
    Source("noise", "mod-sounds", r"sounds/sounds_(?:airplane|.*motor|jet_amb|rain|wind|helicopter)", 0.7),
    Source("event", "ESC-10", r"(?:Dog bark|Clock tick|Chainsaw|Rooster|Baby cry)/.*ogg", 2),
    Source("event", "mod-sounds", r"sounds/sounds_(?:node|door|bicycle|coin|tool|pencil|chalk|bird|seagull|zip)", 3),
    Source("event", "ufoai-sound", r"sound/(?:doors|footsteps|impact)/.*ogg", 1.5),
    Source("event", "bucklespring-data", r"\.wav", 1),
    Source("event", "sonic-pi-samples", r"/(?:perc_|elec_|glitch_|mehackit_phone).*flac", 1),
    Source("event", "Tumult", r"noiseplethora/.*wav", 0.5, most_seconds=6),
    Source("event", "blanket", r"/birds\.ogg", 0.3),
]

# The project's figures are measured on recordings of these LibriSpeech speakers.
JUDGING_SPEAKERS = {"198", "3436"}
ALWAYS_HELD_OUT = {"boat.ogg", "train.ogg", "wind.ogg"}
HELD_OUT_ONE_IN = 8
# A recording whose pauses are louder than this below its vowels would teach that noise is speech.
LEAST_SPEECH_RANGE_DB = 33
# Noise whose level ranges over more than this is a series of events.
WIDEST_NOISE_RANGE_DB = 14


@dataclass
class Recording:
    samples: np.ndarray  # mono, with an RMS of 1, in half precision
    rate: int


# One speaker's utterances, or one file.
Group = list[Recording]


def level_range_db(samples: np.ndarray, length: int) -> float:
    levels = np.mean(samples[:len(samples) // length * length].reshape(-1, length) ** 2, axis=1) + 1e-12
    return float(10 * np.log10(np.percentile(levels, 92) / np.percentile(levels, 5))) if len(levels) else 0


def read(path: Path, source: Source) -> Optional[tuple[str, Recording]]:
    """The middle of the file and the kind that it proves to be, or nothing if it is of no use."""
    with soundfile.SoundFile(path) as file:
        rate = file.samplerate
        frames = min(file.frames, int(source.most_seconds * rate))
        file.seek((file.frames - frames) // 2)
        samples = np.trim_zeros(file.read(frames, "float32", always_2d=True)[:, 0])
    if len(samples) < rate // 50:
        return None
    kind = source.kind
    if "speech" in kind and level_range_db(samples, rate // 40) < LEAST_SPEECH_RANGE_DB:
        return None
    if kind == "noise" and (len(samples) < 1.5 * rate or level_range_db(samples, rate // 5) > WIDEST_NOISE_RANGE_DB):
        kind = "event"
    return kind, Recording((samples / np.sqrt(np.mean(samples ** 2))).astype(np.float16), rate)


def named_files(data: Path, source: Source) -> Iterator[tuple[str, Path]]:
    matches = [(found, path) for path in sorted((data / source.folder).rglob("*"))
               if (found := re.search(source.pattern, "/" + path.relative_to(data).as_posix())) and path.is_file()]
    if not matches:
        raise SystemExit(f"no recordings in {data / source.folder}: see tools/fit/README.md")
    for found, path in matches[::-(-len(matches) // source.most_files)]:
        name = found.group(1) if found.groups() else path.name
        if name not in JUDGING_SPEAKERS:
            yield name, path


def is_held_out(name: str, source: Source) -> bool:
    if "speech" in source.kind and not name.isdigit():
        return name in ("el", "gl", "sl")  # voices outside LibriSpeech are too few to spare more
    return name in ALWAYS_HELD_OUT or zlib.crc32(name.encode()) % HELD_OUT_ONE_IN == 0


class Library:
    """The recordings for training, or those held out from it."""

    def __init__(self) -> None:
        self.groups: dict[str, list[Group]] = defaultdict(list)
        self.weights: dict[str, list[float]] = defaultdict(list)

    def pick(self, kind: str, random: np.random.Generator) -> Group:
        weights = np.array(self.weights[kind])
        return self.groups[kind][random.choice(len(weights), p=weights / weights.sum())]

    def summary(self) -> str:
        return ", ".join(f"{kind}: {len(groups)} with {sum(len(r.samples) / r.rate for g in groups for r in g):.0f} s"
                         for kind, groups in self.groups.items())


def gather(data: Path) -> tuple[Library, Library]:
    libraries = Library(), Library()
    for source in SOURCES:
        groups: dict[tuple[str, str], Group] = defaultdict(list)
        for name, path in named_files(data, source):
            if usable := read(path, source):
                groups[usable[0], name].append(usable[1])
        for (kind, name), group in groups.items():
            library = libraries[is_held_out(name, source)]
            library.groups[kind].append(group)
            library.weights[kind].append(source.weight / len(groups))
    return libraries


def load(data: Path) -> tuple[Library, Library]:
    """The libraries for training and for validation. They are decoded once, and kept beside the recordings."""
    cache = data / f"decoded-{zlib.crc32(repr(SOURCES).encode()):08x}.pickle"
    if not cache.exists():
        partial = cache.with_suffix(".partial")
        partial.write_bytes(pickle.dumps(gather(data)))
        partial.rename(cache)
    with cache.open("rb") as file:
        return pickle.load(file)
