"""DVDs and broadcasts: pulldown, dropouts, clocks that jump, and tracks and headers that come late."""
import json
import re
import subprocess

import numpy as np
import pytest

from media import (H264, MARKS, PAL, Film, blu_ray_subtitle, conform, ffmpeg, flashes, header_fields, mkvmerge,
                   resample, warnings)

SCALE = float(PAL)
FIELD = 1001 / 60000


def with_pulldown(stream, is_film=lambda frame: True):
    """Flags MPEG-2 frames to last 3 and 2 fields by turns, as a DVD's encoder does. The others last 2."""
    data, before_group, in_group, top_first, flags = bytearray(stream), 0, 0, True, []
    for frame in range(stream.count(b"\0\0\1\0")):
        repeat = is_film(frame) and frame % 2 == 0
        flags.append(0x80 * top_first | 0x02 * repeat)
        top_first ^= repeat
    for match in re.finditer(b"\0\0\1[\0\xb3\xb5\xb8]", stream):
        at, code, kind = match.end(), match[0][3], data[match.end()] >> 4
        if code == 0xb3:
            data[at + 3] = data[at + 3] & 0xf0 | 4
        if code == 0xb8:
            before_group, in_group = before_group + in_group, 0
        if code == 0:
            shown, in_group = before_group + (data[at] << 2 | data[at + 1] >> 6), in_group + 1
        if code == 0xb5 and kind == 1:
            data[at + 1] &= ~8
        if code == 0xb5 and kind == 8:
            data[at + 3] = data[at + 3] & ~0x82 | flags[shown]
    return bytes(data)


@pytest.fixture(scope="module")
def film_stream():
    return ffmpeg(*flashes("64x64", "24000/1001"), *"-c:v mpeg2video -g 12 -bf 2 -f mpeg2video -".split())


def video_checksums(path):
    lines = ffmpeg("-i", path, "-map", "0:v", "-fps_mode", "passthrough", "-f", "framecrc", "-").decode().splitlines()
    return [line.split(",")[5] for line in lines if not line.startswith("#")]


@pytest.mark.parametrize("source, target, fps", [("vob", "mkv", "25"), ("mkv", "mp4", "25"), ("ts", "mxf", "23.976")])
def test_soft_telecine_comes_out_even_with_no_repeated_fields(parts, film_stream, tmp_path, source, target, fps):
    stream, path, output = tmp_path / "in.m2v", tmp_path / f"in.{source}", tmp_path / f"out.{target}"
    stream.write_bytes(with_pulldown(film_stream))
    if source == "mkv":
        mkvmerge(path, stream)
    else:
        ffmpeg("-fflags", "+genpts", "-i", stream, "-c", "copy", path)
    result = conform(path, output, "--fps", fps)
    assert "23.976 fps" in result.stdout and warnings(result) == []
    np.testing.assert_allclose(np.diff(Film(output).frame_times()), 1 / float(fps), atol=2e-5)
    assert header_fields(output, ["repeat_first_field", "top_field_first", "frame_rate_code"]) == [
        {0}, {1}, {3 if fps == "25" else 1}]
    assert video_checksums(output) == video_checksums(stream)


def test_a_piece_of_true_video_in_a_film_dvd_stays_in_sync(film_stream, tmp_path):
    def is_film(frame):
        return not 40 <= frame < 52

    (tmp_path / "in.m2v").write_bytes(with_pulldown(film_stream * 4, is_film))
    mkvmerge(tmp_path / "in.mkv", tmp_path / "in.m2v")
    result = conform(tmp_path / "in.mkv", tmp_path / "out.mkv", "--fps", "25")
    assert "23.976 fps to 25" in result.stdout and "true video" in result.stderr
    times, old = Film(tmp_path / "out.mkv").frame_times(), Film(tmp_path / "in.mkv").frame_times()
    np.testing.assert_allclose(times, old * 960 / 1001, atol=1.6 * FIELD)
    np.testing.assert_allclose(np.diff(times[60:]), 0.04, atol=0.0011)


def test_h264_loses_its_pulldown_too(tmp_path):
    ffmpeg(*flashes("64x64", "24000/1001"), *H264[:4], "-x264-params", "pulldown=32:force-cfr=1:bframes=0",
           tmp_path / "in.h264")
    times = np.round(np.cumsum([0] + [3, 2] * 48) * FIELD * 1000, 3)
    (tmp_path / "times.txt").write_text("# timestamp format v2\n" + "".join(f"{time}\n" for time in times))
    mkvmerge(tmp_path / "in.mkv", "--timestamps", f"0:{tmp_path / 'times.txt'}", tmp_path / "in.h264")
    assert warnings(conform(tmp_path / "in.mkv", tmp_path / "out.mkv", "--fps", "25")) == []
    np.testing.assert_allclose(np.diff(Film(tmp_path / "out.mkv").frame_times()), 0.04, atol=1e-6)
    assert header_fields(tmp_path / "out.mkv", ["pic_struct", "time_scale"]) == [set(), {50}]
    assert video_checksums(tmp_path / "out.mkv") == video_checksums(tmp_path / "in.mkv")


def recorded(parts, tmp_path, extension, offsets, options):
    """The film once for each offset of the clock, end to end."""
    paths = [tmp_path / f"part{index}.{extension}" for index in range(len(offsets))]
    ffmpeg("-i", parts / "plain.mkv", *[word for path, offset in zip(paths, offsets) for word in (
        *options.split(), "-threads", "1", "-output_ts_offset", offset, path)])
    (tmp_path / f"in.{extension}").write_bytes(b"".join(path.read_bytes() for path in paths))
    return tmp_path / f"in.{extension}"


@pytest.mark.parametrize("extension, offsets, options", [
    ("ts", [10, 3600, 10], "-c:v copy -c:a aac"),
    ("ts", [10, 10], "-c:v mpeg2video -bf 2 -c:a mp2"),
    ("ts", [95440, 500], "-c:v copy -c:a ac3"),
    ("vob", [100, 10, 10, 700], "-c:v mpeg2video -bf 2 -c:a ac3"),
])
def test_parts_with_clocks_of_their_own_are_joined_in_sync(parts, tmp_path, extension, offsets, options):
    result = resample(recorded(parts, tmp_path, extension, offsets, options), tmp_path / "out.mkv")
    assert "jumps or starts again at 0:00:04" in result.stderr
    film = Film(tmp_path / "out.mkv")
    film.assert_in_sync()
    assert len(film.frame_times()) == 96 * len(offsets)
    np.testing.assert_allclose(np.diff(film.frame_times()), 0.04, atol=0.0011)


def test_a_short_pause_keeps_its_length(parts, tmp_path):
    result = resample(recorded(parts, tmp_path, "ts", [10, 17], "-c:v copy -c:a mp2"), tmp_path / "out.mkv")
    assert "1 gap between its frames" in result.stderr and "jumps" not in result.stderr
    film = Film(tmp_path / "out.mkv")
    film.assert_in_sync(np.concatenate([MARKS, MARKS + 7]) * SCALE + film.frame_times()[0])


@pytest.mark.parametrize("fault", ["zeros", "missing", "picture time", "sound time"])
def test_damage_in_a_recording_is_bridged_in_sync(parts, tmp_path, fault):
    source = recorded(parts, tmp_path, "ts", [0], "-c:v mpeg2video -g 1 -c:a mp2 -muxrate 3M -pes_payload_size 0")
    data = bytearray(source.read_bytes())
    # Between the second mark and the third.
    start, end = (round(seconds * 3e6 / 8 / 188) * 188 for seconds in (1.9, 2.2))
    if fault.endswith("time"):
        data[data.index(b"\0\0\1\xe0" if fault == "picture time" else b"\0\0\1\xc0", start) + 10] ^= 0x20
    else:
        data[start:end] = bytes(end - start if fault == "zeros" else 0)
    source.write_bytes(data)
    assert warnings(resample(source, tmp_path / "out.mkv")) != [] or fault == "picture time"
    film = Film(tmp_path / "out.mkv")
    np.testing.assert_allclose(film.frame_times()[-1] - film.frame_times()[0], 95 / 25, atol=0.001)
    film.assert_in_sync(MARKS * SCALE + film.frame_times()[0])


def test_audio_and_subtitles_that_first_appear_a_minute_in_come_along(parts, tmp_path):
    (tmp_path / "text.sup").write_bytes(blu_ray_subtitle())
    source = tmp_path / "VTS_01_1.VOB"
    ffmpeg("-copyts", "-f", "lavfi", "-i", "color=s=64x48:r=24:d=64", "-itsoffset", "60", "-i", parts / "stereo.wav",
           "-itsoffset", "60", "-fix_sub_duration", "-i", tmp_path / "text.sup",
           *"-map 0 -map 1 -map 2 -c:v mpeg2video -c:a ac3 -c:s dvdsub -f dvd".split(), source)
    # More than FFmpeg looks through to find the tracks.
    data = source.read_bytes()
    source.write_bytes(data[:2048] + (b"\0\0\1\xbe\x07\xfa" + b"\xff" * 2042) * 3000 + data[2048:])
    disc = bytearray(b"DVDVIDEO-VTS".ljust(4096, b"\0"))
    disc[0xcf], disc[2048 + 15], disc[2048 + 16 + 0xa4:2048 + 16 + 0xa8] = 1, 16, [0, 235, 128, 128]
    (tmp_path / "VTS_01_0.IFO").write_bytes(disc)
    assert warnings(resample(source, tmp_path / "out.mkv")) == []
    film = Film(tmp_path / "out.mkv")
    assert film.codecs() == ["mpeg2video", "ac3", "dvd_subtitle"]
    start = film.frame_times()[0]
    np.testing.assert_allclose(film.cues()[:1] - start, [[61 * SCALE, 63 * SCALE]], atol=0.015)
    assert float(film.packets(film.tracks[1])[0]["pts_time"]) - start == pytest.approx(60 * SCALE, abs=0.012)
    assert b"size: 64x48\npalette: ffffff, " in film.path.read_bytes()


def test_a_track_that_a_broadcast_adds_later_comes_along(parts, tmp_path):
    ffmpeg("-stream_loop", "3", "-i", parts / "picture.mp4", "-c", "copy", "-output_ts_offset", "10", tmp_path / "a.ts")
    ffmpeg("-i", parts / "plain.mkv", *"-c:v copy -c:a ac3 -tables_version 1 -output_ts_offset 26".split(),
           tmp_path / "b.ts")
    (tmp_path / "in.ts").write_bytes((tmp_path / "a.ts").read_bytes() + (tmp_path / "b.ts").read_bytes())
    resample(tmp_path / "in.ts", tmp_path / "out.mp4")
    flash_times, [beep_times] = Film(tmp_path / "out.mp4").play()
    np.testing.assert_allclose(beep_times, flash_times[-4:], atol=0.002)


@pytest.mark.parametrize("target", ["mkv", "mp4"])
def test_new_headers_along_the_way_come_along_with_the_new_rate(tmp_path, target):
    ffmpeg(*flashes(), "-t", "1", *H264, tmp_path / "a.flv", "-t", "1", "-s", "96x64", *H264,
           "-output_ts_offset", "1", tmp_path / "b.flv")
    first = (tmp_path / "a.flv").read_bytes()
    (tmp_path / "in.flv").write_bytes(first[:-20] + (tmp_path / "b.flv").read_bytes()[13:])
    output = tmp_path / f"out.{target}"
    conform(tmp_path / "in.flv", output, "--from", "24", "--fps", "25")
    assert header_fields(output, ["time_scale", "pic_width_in_mbs_minus1"]) == [{50}, {3, 5}]
    frames = subprocess.run(["ffprobe", "-v", "error", "-show_entries", "frame=width", "-of", "json", output],
                            capture_output=True)
    assert [frame["width"] for frame in json.loads(frames.stdout)["frames"]] == [64] * 24 + [96] * 24
    assert frames.stderr == b""
