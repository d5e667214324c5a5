"""Makes films with FFmpeg, converts them with conformbin, and measures the result with FFmpeg."""
import json
import os
import re
import subprocess
from fractions import Fraction
from functools import cached_property

import numpy as np

PAL = 24 / 25
PLAIN_ENV = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
H264 = "-c:v libx264 -threads 1 -preset veryfast -x264-params bframes=3:b-adapt=0:scenecut=0:keyint=24"


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, env=PLAIN_ENV, timeout=300, **options).stdout


def ffmpeg(*arguments, **options):
    """Strings are split into words, and paths are not."""
    words = [word for part in arguments for word in (part.split() if isinstance(part, str) else [part])]
    return run("ffmpeg", "-v", "error", "-y", *words, **options)


def flashes(seconds, rate="24", period=24):
    """An input of black frames. Each `period` frames, in the middle of them, one is white."""
    return (f"-f lavfi -i color=black:s=32x32:r={rate}:d={seconds},"
            f"drawbox=c=white:t=fill:enable='eq(mod(n,{period}),{period // 2})'")


def beeps(seconds, rate=48000, layout="mono", period=1):
    """An input with a beep of 50 ms in the middle of each `period` seconds."""
    return (f"-f lavfi -i aevalsrc='0.5*sin(2*PI*1000*t)*between(mod(t,{period})-{period / 2},0,0.05)'"
            f":s={rate}:c={layout}:d={seconds}")


def subtitles(path, cues):
    def stamp(time):
        return f"00:{int(time) // 60:02}:{time % 60:06.3f}".replace(".", ",")

    path.write_text("".join(f"{number}\n{stamp(start)} --> {stamp(end)}\n{text}\n\n"
                            for number, (start, end, text) in enumerate(cues, 1)))
    return path


class Run:
    """One gst-launch-1.0, with `before` and `after` as elements around the bin."""

    def __init__(self, source, output, *properties, before=(), after=(), env=None):
        command = ["gst-launch-1.0", "-m", "filesrc", f"location={source}", "!", *before, "conformbin", *properties,
                   "!", *after, "filesink", f"location={output}"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=int(os.environ.get("TMO", 200)),
                              env=os.environ | {"LC_ALL": "C", "G_DEBUG": "fatal-criticals"} | (env or {}))
        self.status, self.log = done.returncode, done.stdout + done.stderr
        self.warnings = re.findall(r"^WARNING: from element \S+ (.*)", self.log, re.M)
        self.errors = re.findall(r"^ERROR: from element \S+ (.*)", self.log, re.M)


def convert(source, output, *properties, warns=(), **options):
    """`warns` has a pattern for each warning that is due."""
    done = Run(source, output, *properties, **options)
    assert (done.status, done.errors) == (0, []), done.log
    assert len(done.warnings) == len(warns), done.warnings
    for pattern in warns:
        assert any(re.search(pattern, warning) for warning in done.warnings), done.warnings
    return Film(output)


def onsets(samples, rate):
    loud = np.flatnonzero(np.abs(samples) > 0.2)
    return loud[np.diff(loud, prepend=-rate) > rate // 10] / rate


class Film:
    def __init__(self, path):
        self.path = path

    @cached_property
    def facts(self):
        command = "ffprobe -v error -of json -show_streams -show_format -show_chapters"
        return json.loads(run(*command.split(), self.path))

    def tracks(self, kind):
        return [track for track in self.facts["streams"] if track["codec_type"] == kind]

    def values(self, kind, key):
        """Of a field or a tag."""
        return [({name.lower(): value for name, value in track.get("tags", {}).items()} | track).get(key)
                for track in self.tracks(kind)]

    def packets(self, track="v:0"):
        """Rows of decoding time, presentation time and duration, and the checksums."""
        lines = ffmpeg("-copyts -i", self.path, f"-map 0:{track} -c copy -f framecrc -").decode()
        return self._rows(lines)

    @staticmethod
    def _rows(lines):
        unit = float(Fraction(re.search(r"#tb 0: (\S+)", lines)[1]))
        rows = [line.split(",") for line in lines.splitlines() if not line.startswith("#")]
        return np.array([row[1:4] for row in rows], float) * unit, [row[5] for row in rows]

    def cues(self):
        text = ffmpeg("-copyts -i", self.path, "-map 0:s:0 -f srt -").decode().replace("\r", "")
        text = re.sub(r"</?font[^>]*>", "", text)
        found = re.findall(r"00:(\d+):([\d,]+) --> 00:(\d+):([\d,]+)\n(.+?)\n\n", text, re.S)
        return [(int(row[0]) * 60 + float(row[1].replace(",", ".")), int(row[2]) * 60 + float(row[3].replace(",", ".")),
                 row[4]) for row in found]

    def samples(self, track=0):
        raw = ffmpeg("-i", self.path, f"-map 0:a:{track} -f f32le -")
        return np.frombuffer(raw, "<f4").reshape(-1, self.tracks("audio")[track]["channels"])

    def play(self, tracks=1):
        """Decodes it all. Returns the times of the frames, of the flashes, and of each track's beeps.

        Audio is placed by its first timestamp and then by counting samples, as a sound card does.
        """
        def file(name):
            return self.path.with_name(f"{self.path.name}.{name}")

        video = "-map 0:v:0 -fps_mode passthrough -enc_time_base 1/90000 -pix_fmt gray"
        outputs = [video, "-f framecrc", file("frames")]
        for track in range(tracks):
            outputs += [f"-map 0:a:{track} -af pan=mono|c0=c0 -f f32le", file(track),
                        f"-map 0:a:{track} -frames:a 1 -f framecrc", file(f"{track}.start")]
        ffmpeg("-xerror -copyts -threads 1 -i", self.path, *outputs)
        rows, sums = self._rows(file("frames").read_text())
        # The low half of an Adler checksum is the sum of the bytes. For 32 x 32 it is near 0 when they are black.
        white = np.array([int(checksum, 16) & 0xffff > 30000 for checksum in sums])
        heard = []
        for track in range(tracks):
            start = file(f"{track}.start").read_text()
            rate = int(re.search(r"#sample_rate 0: (\d+)", start)[1])
            heard.append(self._rows(start)[0][0, 1] + onsets(np.fromfile(file(track), "<f4"), rate))
        return rows[:, 1], rows[white, 1], heard

    def assert_in_sync(self, expected, frames=None, tracks=1, within=0.003):
        """The flashes are at the `expected` times after the first frame, and each has its beep in every track."""
        times, seen, heard = self.play(tracks)
        assert frames in (None, len(times))
        np.testing.assert_allclose(seen - times[0], expected, rtol=0, atol=0.0011)
        for track in heard:
            np.testing.assert_allclose(track, seen, rtol=0, atol=within)
