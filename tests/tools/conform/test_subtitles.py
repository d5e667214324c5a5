"""Subtitles as discs and mkvmerge store them."""
import json
import re
import shutil
import struct
import subprocess

import numpy as np
import pytest

from media import Film, blu_ray_subtitle, conform, ffmpeg, mkvmerge, resample, warnings

TO_PAL = ["--from", "24", "--fps", "25"]
WEBVTT = """WEBVTT

STYLE
::cue { color: lime }

first
00:00:01.000 --> 00:00:02.000 line:10% align:start
One <00:00:01.500>two

00:00:02.500 --> 00:00:03.500
<i>Två</i>
"""
WEBVTT_AT_25 = WEBVTT
for old, new in {"01.000": "00.960", "01.500": "01.440", "02.000": "01.920", "02.500": "02.400",
                 "03.500": "03.360"}.items():
    WEBVTT_AT_25 = WEBVTT_AT_25.replace(old, new)


def extracted(film, track, path):
    subprocess.run(["mkvextract", "-q", film, "tracks", f"{track}:{path}"], check=True)
    return path


def test_webvtt_as_mkvmerge_stores_it_is_kept_or_converted(parts, tmp_path):
    (tmp_path / "text.vtt").write_text(WEBVTT)
    source = tmp_path / "in.mkv"
    mkvmerge(source, parts / "plain.mkv", "--language", "0:sv", tmp_path / "text.vtt")
    assert warnings(resample(source, tmp_path / "out.mkv")) == []
    assert extracted(tmp_path / "out.mkv", 2, tmp_path / "back.vtt").read_text("utf-8-sig") == WEBVTT_AT_25
    conform(source, tmp_path / "out.webm", *TO_PAL, "--drop-tracks", "video")
    text = ffmpeg("-copyts", "-i", tmp_path / "out.webm", "-c:s", "copy", "-f", "webvtt", "-").decode()
    assert "first\n00:00.960 --> 00:01.920 line:10% align:start\nOne <00:00:01.440>two" in text
    resample(source, tmp_path / "out.mp4")
    np.testing.assert_allclose(Film(tmp_path / "out.mp4").cues(), [[0.96, 1.92], [2.4, 3.36]])


def compositions(sup):
    """The time, frame rate code and number of objects of each."""
    data, at, found = sup.read_bytes(), 0, []
    while at < len(data):
        _, time, _, kind, size = struct.unpack_from(">2sIIBH", data, at)
        found += [(time / 90000, data[at + 17], data[at + 23])] if kind == 0x16 else []
        at += 13 + size
    return found


def test_blu_ray_subtitles_get_the_new_times_and_rate_alone_beside_and_inside_a_film(parts, tmp_path):
    (tmp_path / "in.en.sup").write_bytes(blu_ray_subtitle())
    mkvmerge(tmp_path / "in.mkv", parts / "plain.mkv", tmp_path / "in.en.sup")
    assert warnings(resample(tmp_path / "in.mkv", tmp_path / "out.mkv")) == []
    conform(tmp_path / "in.en.sup", tmp_path / "alone.sup", *TO_PAL)
    inside = extracted(tmp_path / "out.mkv", 2, tmp_path / "inside.sup")
    for path in (tmp_path / "out.en.sup", tmp_path / "alone.sup", inside):
        assert compositions(path) == [(0.96, 0x30, 1), (2.88, 0x30, 0)]
        assert path.stat().st_size == len(blu_ray_subtitle())
    conform(tmp_path / "in.en.sup", tmp_path / "cut.sup", "--delay", "-3.5")
    assert compositions(tmp_path / "cut.sup") == [(0, 0x10, 0)]
    (tmp_path / "short.sup").write_bytes(blu_ray_subtitle()[:-20])
    assert "truncated" in conform(tmp_path / "short.sup", tmp_path / "b.sup", *TO_PAL, status=1).stderr


@pytest.fixture(scope="module")
def dvd_pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dvd")
    (folder / "text.sup").write_bytes(blu_ray_subtitle())
    ffmpeg("-copyts", "-fix_sub_duration", "-i", folder / "text.sup", "-c:s", "dvdsub", "-f", "matroska",
           folder / "dvd.mks")
    extracted(folder / "dvd.mks", 0, folder / "in.sub")
    return folder


def first_dvd_subtitle(index):
    shown = subprocess.run(["ffprobe", "-v", "error", "-show_frames", "-of", "json", index], capture_output=True)
    frame = json.loads(shown.stdout)["frames"][0]
    return float(frame["pts_time"]), frame["end_display_time"] / 1000


@pytest.mark.parametrize("names", ["in.idx out.idx", "in.sub out.sub", "in.mkv out.mkv"])
def test_both_files_of_dvd_subtitles_are_retimed(parts, dvd_pair, tmp_path, names):
    for name in ("in.idx", "in.sub"):
        shutil.copy(dvd_pair / name, tmp_path)
    shutil.copy(parts / "plain.mkv", tmp_path / "in.mkv")
    assert warnings(conform(*names.split(), *TO_PAL, "--pitch", "follow", cwd=tmp_path)) == []
    assert first_dvd_subtitle(tmp_path / "out.idx") == pytest.approx((0.96, 1.92), abs=0.012)
    old, new = ((tmp_path / f"{name}.idx").read_text() for name in ("in", "out"))
    assert re.sub("timestamp: [0-9:]+", "", old) == re.sub("timestamp: [0-9:]+", "", new)
    packs = (tmp_path / "out.sub").read_bytes()
    high, low = struct.unpack_from(">HH", packs, packs.index(b"\0\0\1\xbd") + 10)
    assert (high >> 1 << 15 | low >> 1, len(packs)) == (86400, (tmp_path / "in.sub").stat().st_size)


def test_dvd_subtitles_with_a_delay_or_a_missing_half(dvd_pair, tmp_path):
    (tmp_path / "in.idx").write_text((dvd_pair / "in.idx").read_text().replace(
        "timestamp:", "delay: 00:00:10:000\ntimestamp:", 1))
    assert 'there is no "in.sub"' in conform("in.idx", "out.idx", *TO_PAL, cwd=tmp_path, status=1).stderr
    shutil.copy(dvd_pair / "in.sub", tmp_path)
    conform("in.idx", "out.idx", *TO_PAL, cwd=tmp_path)
    assert first_dvd_subtitle(tmp_path / "out.idx")[0] == pytest.approx(10.56)


def test_one_odd_time_does_not_cost_the_file(tmp_path):
    (tmp_path / "in.srt").write_text("1\n-00:00:01,000 --> 00:00:01:000\nA\n\n2\n00:00:02,000 --> later\nB\n\n"
                                     "3\n00:00:05,000 --> 00:00:10,000\nC\n")
    assert "line 6" in conform("in.srt", "out.srt", *TO_PAL, cwd=tmp_path).stderr
    assert re.findall(".*-->.*", (tmp_path / "out.srt").read_text()) == [
        "-00:00:00,960 --> 00:00:00:960", "00:00:02,000 --> later", "00:00:04,800 --> 00:00:09,600"]
