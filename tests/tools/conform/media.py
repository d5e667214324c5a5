"""Makes small films, runs tsm-conform, and measures what it wrote."""
import functools
import json
import os
import re
import struct
import subprocess
import wave
from fractions import Fraction

import numpy as np

RATE = 48000
SECONDS = 4
# Whole frames at 24 fps, none of them near the ends or the late track's start.
MARKS = np.array([12, 37, 61, 84]) / 24
PAL = Fraction(24, 25)
SRT = "1\n00:00:01,000 --> 00:00:02,000\nOne\n\n2\n00:00:02,500 --> 00:00:03,500\n<i>Två</i>\n"
ASS = """[Script Info]
ScriptType: v4.00+

[V4+ Styles]
Format: Name, Fontname, Fontsize
Style: Default,Sans,20

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:01.00,0:00:03.00,Default,,0,0,0,,{\\k50}One
Dialogue: 0,0:00:02.00,0:00:02.50,Default,,0,0,0,,Two
"""
H264 = ["-c:v", "libx264", "-threads", "1", "-x264-params", "bframes=3:b-adapt=0:scenecut=0:keyint=24"]


def command(*arguments):
    return [os.environ["TSM_CONFORM"], *map(str, arguments)]


def conform(*arguments, status=0, **options):
    if any(str(argument).lower().endswith((".mp4", ".mov", ".m4a")) for argument in arguments):
        # Fast unwinding stops inside FFmpeg, short of the function that ffmpeg.supp names.
        options["env"] = {**options.get("env", os.environ), "ASAN_OPTIONS": "fast_unwind_on_malloc=0"}
    result = subprocess.run(command(*arguments), capture_output=True, text=True, errors="replace", timeout=300,
                            **options)
    assert result.returncode == status, result.stderr
    return result


def resample(source, output, fps=25):
    """Converts by resampling, which moves each beep exactly, so that any offset is the codec's or container's."""
    return conform(source, output, "--fps", fps, "--pitch", "follow")


def warnings(result):
    return [line for line in result.stderr.splitlines() if "warning" in line]


def ffmpeg(*arguments):
    return subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)], check=True,
                          stdout=subprocess.PIPE).stdout


def mkvmerge(output, *arguments):
    subprocess.run(["mkvmerge", "-q", "-o", output, *arguments], check=True)


def flashes(size="64x48", rate="24"):
    """ffmpeg's arguments for a black picture with a white frame at each mark."""
    when = "+".join(f"eq(n,{round(mark * 24)})" for mark in MARKS)
    return ["-f", "lavfi", "-i", f"color=black:s={size}:r={rate}:d={SECONDS},drawbox=c=white:t=fill:enable='{when}'"]


def write_wav(path, samples, rate=RATE):
    with wave.open(str(path), "wb") as file:
        file.setparams((samples.shape[1], 2, rate, 0, "NONE", ""))
        file.writeframes(np.round(samples * 32767).astype("<i2").tobytes())
    return path


def tone(seconds, hertz=1000, channels=1, rate=RATE):
    samples = 0.5 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)
    return np.repeat(samples[:, None], channels, axis=1)


def beeps(channels, start=0.0):
    """A beep at each mark, for a track that begins `start` seconds into the film."""
    samples = np.zeros((round((SECONDS - start) * RATE), channels))
    for mark in MARKS:
        first = round((mark - start) * RATE)
        samples[first:first + RATE // 24] = tone(1 / 24, channels=channels)
    return samples


def onsets(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.2)
    return loud[np.diff(loud, prepend=-RATE) > RATE // 10] / RATE


def frequency(samples, rate=RATE):
    size = 1 << 20
    return np.argmax(np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size))) * rate / size


def decode(path):
    """The first channel of an audio file. A WAV file must be 16-bit mono or stereo."""
    if path.suffix == ".wav":
        with wave.open(str(path)) as file:
            return np.frombuffer(file.readframes(file.getnframes()), "<i2")[::file.getnchannels()] / 32768
    return np.frombuffer(ffmpeg("-i", path, "-af", "pan=mono|c0=c0", "-f", "f32le", "-"), "<f4")


@functools.cache
def probe(path):
    """Tests probe a file only once it is final, and starting ffprobe is most of their time."""
    return json.loads(subprocess.run(
        ["ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_format", "-show_chapters",
         "-show_packets", "-show_data_hash", "md5", f"file:{path}"], check=True, stdout=subprocess.PIPE).stdout)


class Film:
    """What ffprobe says of a file."""

    def __init__(self, path):
        self.path = path
        found = probe(path)
        self.tracks, self.format, self.chapters = found["streams"], found["format"], found["chapters"]
        self._packets = found["packets"]

    def of(self, kind):
        return [track for track in self.tracks if track["codec_type"] == kind]

    def codecs(self):
        return [track.get("codec_name") for track in self.tracks]

    def packets(self, track):
        return [packet for packet in self._packets if packet["stream_index"] == track["index"]]

    def frame_times(self):
        return np.sort([float(packet["pts_time"]) for packet in self.packets(self.of("video")[0])])

    def frame_hashes(self):
        return [packet["data_hash"] for packet in self.packets(self.of("video")[0])]

    def cues(self, index=0):
        """Start and end of each subtitle, without the empty ones that MP4 puts between."""
        spans = [(float(packet["pts_time"]), float(packet.get("duration_time", 0)))
                 for packet in self.packets(self.of("subtitle")[index]) if int(packet["size"]) > 2]
        return np.array([(start, start + length) for start, length in spans])

    def beep_times(self):
        return self.play(picture=False)[1]

    def play(self, picture=True):
        """Decodes it all, and gives the times of the flashes and, for each audio track, of the beeps.

        Audio is placed by its first timestamp and then by counting samples, as a sound card does.
        """
        picture = picture and self.of("video")
        raw = [self.path.with_name(f".raw{index}") for index in range(len(self.of("audio")) + 1)]
        outputs = ["-map", "0:v:0", "-fps_mode", "passthrough", "-s", "2x2", "-pix_fmt", "gray", "-f", "rawvideo",
                   raw[0]] if picture else []
        for index, path in enumerate(raw[1:]):
            place = f"aresample={RATE}:first_pts=0:min_comp=0.0001:min_hard_comp=1000"
            outputs += ["-map", f"0:a:{index}", "-af", f"pan=mono|c0=c0,{place}", "-f", "f32le", path]
        ffmpeg("-xerror", "-copyts", "-threads", "1", "-i", f"file:{self.path}", *outputs)
        flash_times = None
        if picture:
            shown = self.frame_times()[self.frame_times() >= 0]
            flash_times = shown[np.fromfile(raw[0], np.uint8)[::4] > 128]
        return flash_times, [onsets(np.fromfile(path, "<f4")) for path in raw[1:]]

    def assert_in_sync(self, expected=None, within=0.002):
        """Each beep is `within` seconds of its flash, and each flash within Matroska's rounding of `expected`."""
        flash_times, beep_times = self.play()
        if flash_times is None:
            flash_times = expected
        elif expected is not None:
            np.testing.assert_allclose(flash_times, expected, rtol=0, atol=0.0011)
        assert len(flash_times) > 0 and beep_times
        for times in beep_times:
            np.testing.assert_allclose(times, flash_times, rtol=0, atol=within)


def all_channels(path, track=0, *options):
    """An audio track as frames by channels, in the order that the decoder gives."""
    channels = Film(path).of("audio")[track]["channels"]
    raw = ffmpeg(*options, "-i", path, "-map", f"0:a:{track}", "-f", "f32le", "-")
    return np.frombuffer(raw, "<f4").reshape(-1, channels)


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=float)) + 1e-20)


def report(*arguments, **options):
    return json.loads(conform(*arguments, "--json", **options).stdout)


def read_wav(path):
    """Frames by channels, from the 16-bit file that the command writes for a 16-bit input."""
    chunks = dict(wav_chunks(path))
    return np.frombuffer(chunks[b"data"], "<i2").reshape(-1, chunks[b"fmt "][2]) / 32768


def wav_chunks(path):
    data, at, chunks = path.read_bytes(), 12, []
    assert int.from_bytes(data[4:8], "little") == len(data) - 8
    while at < len(data):
        size = int.from_bytes(data[at + 4:at + 8], "little")
        chunks.append((data[at:at + 4], data[at + 8:at + 8 + size]))
        at += 8 + size + size % 2
    return chunks


def grow_mp4_box(data, path, addition):
    """Appends bytes to the last box of each name in `path`. The index must be at the end of the file."""
    starts = [data.rindex(name) - 4 for name in path]
    end = starts[-1] + int.from_bytes(data[starts[-1]:starts[-1] + 4], "big")
    for start in starts:
        data[start:start + 4] = (int.from_bytes(data[start:start + 4], "big") + len(addition)).to_bytes(4, "big")
    data[end:end] = addition


def header_fields(path, names):
    """Every value that the picture's own headers give these fields."""
    trace = subprocess.run(["ffmpeg", "-i", path, "-c", "copy", "-bsf:v", "trace_headers", "-an", "-f", "null", "-"],
                           check=True, capture_output=True, text=True).stderr
    return [{int(value) for value in re.findall(rf" {name} +[01]+ = (\d+)", trace)} for name in names]


def blu_ray_subtitle():
    """A white bar from 1 s to 3 s."""
    def segment(second, kind, body):
        return struct.pack(">2sIIBH", b"PG", second * 90000, 0, kind, len(body)) + body

    def display(second, number, objects):
        head = struct.pack(">HHBHBBBB", 64, 48, 0x10, number, 0x80 if objects else 0, 0, 0, len(objects))
        return segment(second, 0x16, head + b"".join(objects)) + segment(
            second, 0x17, struct.pack(">BBHHHH", 1, 0, 0, 0, 8, 8))

    pixels = b"\x00\x88\x01\x00\x00" * 8
    bitmap = struct.pack(">HBB", 0, 0, 0xc0) + (len(pixels) + 4).to_bytes(3, "big") + struct.pack(">HH", 8, 8) + pixels
    return (display(1, 0, [bytes(8)]) + segment(1, 0x14, bytes([0, 0, 1, 235, 128, 128, 255]))
            + segment(1, 0x15, bitmap) + segment(1, 0x80, b"") + display(3, 1, []) + segment(3, 0x80, b""))


def shown_times(path):
    """The times of the video's frames, in the order in which a decoder gives them."""
    lines = subprocess.run(["ffprobe", "-v", "error", "-select_streams", "v", "-show_entries", "frame=pts_time",
                            "-of", "default=nw=1:nk=1", path], check=True, capture_output=True, text=True).stdout
    return np.array([float("nan" if line == "N/A" else line) for line in lines.split()])
