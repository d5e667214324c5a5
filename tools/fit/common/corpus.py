"""Reads the public recordings that the models learn from. ../README.md credits them and says how to get them."""
import json
import re
import subprocess
import zlib
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Iterator, Optional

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
    channels: int = 1


@dataclass
class Recording:
    samples: np.ndarray  # with an RMS of 1; frames by channels if its source has two
    rate: int


# One speaker's utterances, or one file.
Group = list[Recording]
# Gives the kind that a source's recording proves to be, or nothing if it is of no use.
Screen = Callable[[str, Recording], Optional[str]]

SPEECH = [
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
]
MUSIC = [
    Source("music", "wesnoth-1.16-music", r"music/(?!silence).*ogg", 4),
    Source("music", "hyperrogue-music", r"music/.*ogg", 1.5),
    Source("music", "singularity-music", r"music/.*ogg", 1),
    Source("music", "colobot-common-sounds", r"music/.*ogg", 1.5),
    Source("music", "planetblupi-music-ogg", r"music/.*ogg", 1),
    Source("music", "drascula-music", r"audio/.*ogg", 2.5),
    Source("music", "fillets-ng-data", r"music/.*ogg$", 1),
]

# The project's figures are measured on recordings of these LibriSpeech speakers.
JUDGING_SPEAKERS = {"198", "3436"}
ALWAYS_HELD_OUT = {"boat.ogg", "train.ogg", "wind.ogg"}
HELD_OUT_ONE_IN = 8
G722_RATE = 16000


def read(path: Path, source: Source) -> Optional[Recording]:
    """The middle of the file, or nothing if it is too short or libsndfile cannot read it."""
    if path.suffix == ".g722":
        raw = subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-f", "g722", "-i", f"file:{path}", "-t",
                              str(source.most_seconds), "-f", "f32le", "-"], check=True, capture_output=True).stdout
        samples, rate = np.frombuffer(raw, np.float32)[:, None], G722_RATE
    else:
        try:
            with soundfile.SoundFile(path) as file:
                rate = file.samplerate
                frames = min(file.frames, int(source.most_seconds * rate))
                file.seek((file.frames - frames) // 2)
                samples = file.read(frames, "float32", always_2d=True)
        except soundfile.LibsndfileError:
            return None
    audible = np.flatnonzero(samples[:, 0])
    if len(audible) < rate // 50:
        return None
    samples = samples[audible[0]:audible[-1] + 1, 0 if source.channels == 1 else [0, -1]]
    return Recording(samples / np.sqrt(np.mean(samples ** 2)), rate)


def named_files(data: Path, source: Source) -> Iterator[tuple[str, Path]]:
    matches = [(found, path) for path in sorted((data / source.folder).rglob("*"))
               if (found := re.search(source.pattern, "/" + path.relative_to(data).as_posix())) and path.is_file()]
    if not matches:
        raise SystemExit(f"no recordings in {data / source.folder}: see tools/fit/README.md")
    for found, path in matches[::-(-len(matches) // source.most_files)]:
        name = found.group(1) if found.groups() else path.name
        if name not in JUDGING_SPEAKERS:
            yield name, path


def decoded(data: Path, source: Source) -> Iterator[tuple[str, Recording]]:
    """Each source is decoded once into DATA/decoded, from where all runs map it into memory."""
    key = zlib.crc32(repr(replace(source, kind="", weight=0)).encode())
    index = data / "decoded" / f"{source.folder}-{key:08x}.json"
    if not index.exists():
        index.parent.mkdir(exist_ok=True)
        entries = []
        with index.with_suffix(".f32").open("wb") as file:
            for name, path in named_files(data, source):
                if recording := read(path, source):
                    file.write(recording.samples.tobytes())
                    entries.append([name, recording.rate, recording.samples.shape])
        index.write_text(json.dumps(entries))
    values = np.asarray(np.memmap(index.with_suffix(".f32"), np.float32, "r"))
    for name, rate, shape in json.loads(index.read_text()):
        samples, values = np.split(values, [np.prod(shape)])
        yield name, Recording(samples.reshape(shape), rate)


def is_held_out(name: str, source: Source) -> bool:
    if "speech" in source.kind and not name.isdigit():
        return name in ("el", "gl", "sl")  # voices outside LibriSpeech are too few to spare more
    return name in ALWAYS_HELD_OUT or zlib.crc32(name.encode()) % HELD_OUT_ONE_IN == 0


class Corpus:
    """The recordings for training, or those held out from it."""

    def __init__(self) -> None:
        self.groups: dict[str, list[Group]] = defaultdict(list)
        self.weights: dict[str, list[float]] = defaultdict(list)

    def pick(self, kind: str, random: np.random.Generator) -> Group:
        weights = np.array(self.weights[kind])
        return self.groups[kind][random.choice(len(weights), p=weights / weights.sum())]

    def pick_one(self, kind: str, random: np.random.Generator) -> Recording:
        group = self.pick(kind, random)
        return group[random.integers(len(group))]


def load(data: Path, sources: list[Source], screen: Screen = lambda kind, _: kind) -> tuple[Corpus, Corpus]:
    """The corpus for training, and that for validation. They share a kind of which nothing is held out."""
    training, held_out = Corpus(), Corpus()
    for source in sources:
        groups: dict[tuple[str, str], Group] = defaultdict(list)
        for name, recording in decoded(data, source):
            if kind := screen(source.kind, recording):
                groups[kind, name].append(recording)
        for (kind, name), group in groups.items():
            corpus = held_out if is_held_out(name, source) else training
            corpus.groups[kind].append(group)
            corpus.weights[kind].append(source.weight / len(groups))
    for kind in training.groups.keys() - held_out.groups.keys():
        held_out.groups[kind], held_out.weights[kind] = training.groups[kind], training.weights[kind]
    return training, held_out
