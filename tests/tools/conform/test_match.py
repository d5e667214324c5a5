"""Fits generated dubs with the command, and measures the audio, video and subtitles that it wrote."""
import json
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal

from dub_pairs import RATE, advertisement, edited, frames, make_pair, story
from media import conform, ffmpeg, report, warnings

PAL = Fraction(1001, 960)
RAW = ["-f", "f32le", "-ar", RATE, "-ac", 1]
# A chirp above all that the matcher hears, so it marks a place without helping to find it.
MARKER = (0.3 * signal.chirp(np.arange(160) / RATE, 4600, 0.01, 6400) * np.hanning(160)).astype(np.float32)
CODECS = {"ac3": "-ar 48000 -c:a ac3 -b:a 96k", "mp2": "-c:a mp2 -b:a 64k", "m4a": "-c:a aac -aac_coder fast -b:a 48k",
          "flac": "-c:a flac"}


def write(path, audio, speed=1, tool=None):
    speeds = {"atempo": f"aresample=48000,atempo={float(speed)}", "rubberband": f"rubberband=tempo={float(speed)}"}
    if tool and f" {tool} ".encode() not in ffmpeg("-filters"):
        pytest.skip(f"this FFmpeg is built without {tool}")
    if tool is None:
        audio = signal.resample_poly(audio, Fraction(speed).denominator, Fraction(speed).numerator)
    audio.astype(np.float32).tofile(path.with_suffix(".raw"))
    ffmpeg(*RAW, "-i", path.with_suffix(".raw"), "-af", speeds.get(tool, "anull"), "-ar", RATE,
           *CODECS[path.suffix[1:]].split(), path)
    return path


def read(path, track=0):
    return np.frombuffer(ffmpeg("-i", path, "-map", f"0:a:{track}", "-af", "aresample=first_pts=0", *RAW, "-"),
                         np.float32)


def probe(path):
    return json.loads(subprocess.run(["ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_chapters", path],
                                     check=True, stdout=subprocess.PIPE).stdout)


def mark(pair):
    """Puts markers in a band of their own in the dub, and returns their times in the film."""
    pair.dub = signal.sosfiltfilt(signal.cheby2(12, 60, 4400, fs=RATE, output="sos"), pair.dub).astype(np.float32)
    times = []
    for dub, film, length in pair.pieces:
        for time in np.arange(1.5, length - 1.5, 1.3):
            pair.dub[frames(dub + time):][:len(MARKER)] += MARKER
            times.append(film + time)
    return np.array(times)


def marker_errors(audio, times):
    reach = frames(0.3)
    likeness = [np.abs(signal.correlate(signal.hilbert(audio[frames(time) - reach:frames(time) + reach + len(MARKER)]),
                                        MARKER, "valid")) for time in times]
    return (np.argmax(likeness, axis=1) - reach) / RATE


def level(audio, start, end):
    return 10 * np.log10(np.mean(audio[frames(start):frames(end)] ** 2) + 1e-20)


@pytest.mark.parametrize("seed, speed, tool, codec, seconds, cuts, no_music", [
    (1, PAL, None, "ac3", 330, 10, [(100, 225)]),
    (2, Fraction(24, 25), None, "mp2", 70, 3, []),
    (3, Fraction(1001, 1000), None, "m4a", 70, 3, []),
    (4, PAL, "atempo", "mp2", 200, 10, []),
    (5, Fraction(25, 24), "rubberband", "ac3", 70, 3, []),
    (6, Fraction(1000, 1001), "atempo", "mp2", 70, 3, []),
])
def test_markers_and_joins_land_in_their_places(tmp_path, seed, speed, tool, codec, seconds, cuts, no_music):
    pair = make_pair(seconds, seed, cuts, no_music)
    times = mark(pair)
    result = conform(write(tmp_path / f"dub.{codec}", pair.dub, speed, tool), tmp_path / "fitted.wav", "--match",
                     write(tmp_path / "film.flac", pair.film), "--json", "--sample-rate", RATE)
    facts = json.loads(result.stdout)
    assert Fraction(facts["speed"]) == 1 / speed
    assert facts["match"]["pitch_follows_speed"] == (tool is None)
    fitted = read(tmp_path / "fitted.wav")
    assert len(fitted) == pytest.approx(len(pair.film), abs=frames(0.005))
    found = np.array([(piece["film_start"], piece["film_end"]) for piece in facts["match"]["pieces"]]).ravel()
    # How much a join cuts is judged below.
    errors = np.abs(marker_errors(fitted, times[np.searchsorted(found, times) % 2 == 1]))
    print(f"{len(errors)} markers: median {np.median(errors) * 1000:.1f} ms, worst {errors.max() * 1000:.1f} ms")
    assert errors.max() < (0.015 if tool else 0.003)
    dub, film = (np.array([(piece[side], piece[side] + piece[2]) for piece in pair.pieces]).ravel() for side in (0, 1))
    assert len(found) == len(film)
    # At a logo, and where an advertisement takes a scene's place, audio is shared on one side only.
    one_sided = np.array([True, *np.repeat(np.minimum(np.diff(dub), np.diff(film))[1::2] > 0.001, 2), False])
    errors = np.abs(found - film)
    print(f"joins: worst {errors[~one_sided].max():.2f} s; one-sided: {errors[one_sided].round(2)}")
    assert errors[~one_sided].max() < 0.25
    # There the dub is kept until it is shown to be foreign.
    lost = ((found - film) * np.resize([1, -1], len(film)))[one_sided]
    assert -lost.min() < (2.5 if tool else 1.5) and lost.max() < 0.25
    # The dialogue confirms a scene with no music.
    for start, end in no_music:
        assert not any(doubt["film_start"] < (start + end) / 2 < doubt["film_end"]
                       for doubt in facts["match"]["doubts"])


@pytest.mark.parametrize("seed, speed, tool", [(29, Fraction(960, 1001), None), (31, Fraction(25, 24), "rubberband")])
def test_cuts_of_a_few_frames_are_not_taken_for_another_speed(tmp_path, seed, speed, tool):
    pair = edited(*story(70, seed), [(14, 0.08, 0), (28, 0, 0.12), (42, 0.2, 0), (56, 0, 0.32)], advertisement(seed))
    times = mark(pair)
    facts = report(write(tmp_path / "dub.mp2", pair.dub, speed, tool), tmp_path / "fitted.wav", "--match",
                   write(tmp_path / "film.flac", pair.film), "--sample-rate", RATE)
    assert (Fraction(facts["speed"]), len(facts["match"]["pieces"])) == (1 / speed, 5)
    assert np.abs(marker_errors(read(tmp_path / "fitted.wav"), times)).max() < (0.015 if tool else 0.003)


class Small:
    """A PAL dub at a quarter of the level that lacks the film's 14 s to 19 s, and has 3 s of its own at 30 s."""

    def __init__(self, folder):
        self.folder = folder
        self.pair = edited(*story(40, 7), [(14, 5, 0), (30, 0, 3)], advertisement(7), logos=(0, 2))
        self.times = mark(self.pair)
        self.film = write(folder / "film.flac", self.pair.film)
        self.dub = write(folder / "dub <&\x01>.flac", self.pair.dub / 4, PAL)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Small(tmp_path_factory.mktemp("small"))


def test_the_report_the_fill_the_plot_and_the_saved_map(small, tmp_path):
    result = conform(small.dub, tmp_path / "a.wav", "--match", small.film, "--save-map", tmp_path / "map.txt",
                     "--plot", tmp_path / "plot.svg")
    assert not warnings(result)
    for words in ["speed 960/1001, as from 25 fps to 23.976 fps", "--pitch follow", "piece 3: film 0:00:",
                  "confidence 100%", "fill 5.000 s from the film", "cut 2.877 s of the dub"]:
        assert words in result.stdout
    fitted = read(tmp_path / "a.wav")
    quieter = level(small.pair.film, 20, 40) - level(fitted, 20, 40)
    assert level(small.pair.film, 14.3, 18.7) - level(fitted, 14.3, 18.7) == pytest.approx(quieter, abs=2)
    assert np.corrcoef(fitted[frames(14.3):frames(18.7)], small.pair.film[frames(14.3):frames(18.7)])[0, 1] > 0.999
    plot = ElementTree.parse(tmp_path / "plot.svg").getroot()
    assert len(plot.findall("*[@class='link']")) == 3
    assert "dub <&?>.flac" in "".join(plot.itertext())

    conform(small.dub, tmp_path / "b.wav", "--match", small.film, "--time-map", tmp_path / "map.txt")
    assert read(tmp_path / "b.wav") == pytest.approx(fitted, abs=1e-3)
    conform(small.dub, tmp_path / "c.wav", "--time-map", tmp_path / "map.txt")
    conform(small.dub, tmp_path / "d.wav", "--match", small.film, "--time-map", tmp_path / "map.txt",
            "--fill", "silence")
    for name in ["c.wav", "d.wav"]:
        alone = read(tmp_path / name)
        assert level(alone, 14.3, 18.7) < -90
        assert alone[frames(20):frames(39)] == pytest.approx(fitted[frames(20):frames(39)], abs=1e-3)


def test_another_film_is_refused_and_leaves_nothing(small, tmp_path):
    other = write(small.folder / "other.flac", story(30, 8)[0])
    result = conform(small.dub, tmp_path / "a.wav", "--match", other, "--save-map", tmp_path / "map", "--plot",
                     tmp_path / "plot", status=1)
    assert "does not match" in result.stderr
    assert "named for two" in conform(small.dub, tmp_path / "a.wav", "--match", other, "--plot", tmp_path / "a.wav",
                                      status=2).stderr
    assert "has no audio track 3" in conform(small.dub, tmp_path / "a.wav", "--match", other, "--match-tracks", "0,3",
                                             status=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_track_in_the_films_language_guides_the_one_that_is_wanted(small, tmp_path):
    original = edited(*[story(40, 7)[0]] * 2, [(14, 5, 0), (30, 0, 3)], advertisement(7), logos=(0, 2))
    ffmpeg("-i", write(tmp_path / "en.flac", original.dub, PAL), "-itsoffset", 0.08, "-i", small.dub,
           *"-map 0 -map 1 -c copy -metadata:s:0 language=eng -metadata:s:1 language=ger".split(), tmp_path / "dvd.mka")
    ffmpeg("-i", small.film, *"-c copy -metadata:s:0 language=en".split(), tmp_path / "film.mka")
    result = conform(tmp_path / "dvd.mka", tmp_path / "fitted.wav", "--match", tmp_path / "film.mka")
    assert "matched track 0 (flac, eng)" in result.stdout and "80 ms later" in result.stdout
    assert np.abs(marker_errors(read(tmp_path / "fitted.wav"), small.times)).max() < 0.003


def write_video(path, numbers, rate, options):
    """Shots of drifting patterns, each frame made from its number."""
    y, x = np.mgrid[:36, :64]
    with open(path.with_suffix(".raw"), "wb") as file:
        for number in numbers:
            a, b, c, d = np.random.default_rng(number // 80).uniform(0.15, 0.6, 4)
            waves = np.sin(a * x + b * y + 9 * np.sin(number * c / 9)) + np.sin(d * y - c * x + number * b)
            file.write((128 + 45 * waves).astype(np.uint8).tobytes())
    ffmpeg("-f", "rawvideo", "-pix_fmt", "gray", "-s", "64x36", "-r", rate, "-i", path.with_suffix(".raw"),
           "-threads", 1, *options.split(), path)
    return path


def test_video_places_a_join_in_dialogue_and_mux_keeps_the_film_whole(tmp_path):
    pair = edited(*story(60, 9, [(18, 42)]), [(28, 4, 0)], advertisement(9), logos=(0, 0))
    times = mark(pair)
    (tmp_path / "text.srt").write_text("1\n00:00:38,400 --> 00:00:39,360\nHallo\n")
    (tmp_path / "font.ttf").write_text("a font")
    (tmp_path / "chapters.txt").write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=60\ntitle=All\n")
    ffmpeg("-i", write_video(tmp_path / "film.mp4", range(60 * 24), 24, "-c:v libx264 -pix_fmt yuv420p"),
           "-i", write(tmp_path / "en.flac", pair.film), "-i", tmp_path / "chapters.txt",
           "-attach", tmp_path / "font.ttf",
           *"-map 0 -map 1 -map_chapters 2 -c copy -metadata:s:1 language=eng -metadata:s:t mimetype=font/ttf".split(),
           tmp_path / "film.mkv")
    ffmpeg("-i", write_video(tmp_path / "pal.mkv", [*range(28 * 24), *range(32 * 24, 60 * 24)], 25,
                             "-vf pad=64:48:0:6 -c:v mpeg2video -q:v 4"),
           "-itsoffset", 0.2, "-i", write(tmp_path / "de.flac", pair.dub, Fraction(25, 24)),
           "-i", tmp_path / "text.srt", *"-map 0 -map 1 -map 2 -c copy".split(),
           *"-metadata:s:1 language=ger -metadata:s:1 title=Deutsch".split(), tmp_path / "dvd.mkv")

    both = tmp_path / "both.mkv"
    result = conform(tmp_path / "dvd.mkv", both, "--match", tmp_path / "film.mkv", "--mux", "--json")
    match = json.loads(result.stdout)["match"]
    assert not warnings(result)
    assert match["sound_lag"] == pytest.approx(0.2, abs=0.01)
    assert [match["pieces"][0]["film_end"], match["pieces"][1]["film_start"]] == pytest.approx([28, 32], abs=0.1)
    assert np.abs(marker_errors(read(both, 1), times)).max() < 0.003
    cue = ffmpeg("-i", both, "-map", "0:s", "-f", "srt", "-").decode().splitlines()[1]
    assert float(cue[6:12].replace(",", ".")) == pytest.approx(44, abs=0.015)
    found = probe(both)
    assert [(each["codec_type"], each["tags"].get("language"), each["tags"].get("title")) for each in found["streams"]
            if each["codec_type"] == "audio"] == [("audio", "eng", None), ("audio", "ger", "Deutsch")]
    assert [each["tags"]["filename"] for each in found["streams"] if each["codec_type"] == "attachment"] == ["font.ttf"]
    assert [chapter["tags"]["title"] for chapter in found["chapters"]] == ["All"]
    for track in ["0:v", "0:a:0"]:
        sums = [ffmpeg("-i", path, "-map", track, "-c", "copy", "-f", "md5", "-")
                for path in (both, tmp_path / "film.mkv")]
        assert sums[0] == sums[1]

    blind = conform(tmp_path / "dvd.mkv", tmp_path / "blind.flac", "--match", tmp_path / "film.mkv",
                    "--no-picture", "--dry-run")
    assert "a join lies in there" in warnings(blind)[0]
