"""Tracks of one mix stay one mix, and each channel stays in its speaker."""
import struct

import numpy as np
import pytest

from media import (MARKS, PAL, RATE, Film, all_channels, conform, ffmpeg, frequency, grow_mp4_box, read_wav, report,
                   resample, tone, warnings, write_wav)

MOV_AUDIO = [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd"]


def voices(seconds=1.5):
    """A gliding voice in the centre, and another on each side."""
    times = np.arange(round(seconds * RATE)) / RATE

    def voice(hertz, wobble):
        phase = 2 * np.pi * np.cumsum(hertz * (1 + 0.05 * np.sin(2 * np.pi * wobble * times))) / RATE
        return sum(np.sin(k * phase + k * k) / k for k in range(1, 12))

    return 0.1 * (voice(140, 1.1)[:, None] + 0.4 * np.stack([voice(197, 0.7), voice(233, 1.7)], axis=1))


@pytest.mark.parametrize("extension", ["mov", "mxf"])
def test_mono_tracks_come_out_as_one_stereo_track_does(tmp_path, extension):
    source, output = tmp_path / f"in.{extension}", tmp_path / f"out.{extension}"
    stereo = write_wav(tmp_path / "stereo.wav", voices(1.6))
    ffmpeg("-f", "lavfi", "-i", "color=s=64x64:r=25:d=1.6", "-i", stereo, "-filter_complex", "[1]channelsplit[l][r]",
           *"-map 0 -map [l] -map [r] -c:v mpeg2video -c:a pcm_s16le".split(), source)
    assert "tracks 1 and 2: treat together" in conform(source, output, "--fps", "24").stdout
    conform(stereo, tmp_path / "joint.wav", "--from", "25", "--fps", "24")
    apart = np.hstack([all_channels(output, 0), all_channels(output, 1)])
    np.testing.assert_array_equal(apart, read_wav(tmp_path / "joint.wav"))


@pytest.fixture(scope="module")
def many_tracks(parts, tmp_path_factory):
    """Mono: 1 English, 2 unnamed, 3 and 4 German (4 is late and short), 5 a commentary. 6 is stereo."""
    path = tmp_path_factory.mktemp("tracks") / "in.mkv"
    ffmpeg("-i", parts / "picture.mp4", "-i", parts / "stereo.wav", "-itsoffset", "0.2", "-t", "3.6",
           "-i", parts / "late.wav", *"-map 0 -map 1 -map 1 -map 1 -map 2 -map 1 -map 1 -c:v copy -c:a flac".split(),
           *"-ac 1 -ac:a:5 2 -metadata:s:1 language=eng -metadata:s:3 language=ger -metadata:s:4 language=deu".split(),
           "-disposition:5", "comment", path)
    return path


@pytest.mark.parametrize("options, groups", [
    ("", [[1, 2], [3, 4]]),
    ("--together none", []),
    ("--together all", [[1, 2, 3, 4, 5, 6]]),
    ("--together 2 --together 5-6", [[3, 4], [5, 6]]),
])
def test_the_guess_goes_by_labels_and_an_option_overrides_it(many_tracks, tmp_path, options, groups):
    tracks = report(many_tracks, tmp_path / "out.mkv", "--fps", "25", "-n", *options.split())["tracks"]
    assert sorted({tuple(track["together"]) for track in tracks if "together" in track}) == list(map(tuple, groups))


def test_tracks_of_one_mix_keep_their_own_start_and_end(many_tracks, tmp_path):
    resample(many_tracks, tmp_path / "out.mkv")
    film = Film(tmp_path / "out.mkv")
    film.assert_in_sync(MARKS * float(PAL))
    assert [track["start_time"] for track in film.tracks[3:5]] == ["0.000000", "0.192000"]
    assert [len(all_channels(film.path, track)) for track in (2, 3)] == [184320, 165888]


def in_stated_order(tmp_path, extension, channels, layout):
    """A file whose channel n has a tone of 100 n Hz, with this AudioChannelLayout."""
    write_wav(tmp_path / "tones.wav", np.hstack([tone(0.3, 100 * (n + 1)) for n in range(channels)]))
    path = tmp_path / f"in.{extension}"
    ffmpeg("-i", tmp_path / "tones.wav", "-c:a", "pcm_s16le" if extension == "mov" else "pcm_s16be", path)
    data = bytearray(path.read_bytes())
    at = data.rindex(b"CHAN" if extension == "aiff" else b"chan") + {"mov": 8, "caf": 12, "aiff": 8}[extension]
    if len(layout) > 12:
        grow_mp4_box(data, MOV_AUDIO + [b"lpcm" if b"lpcm" in data[-2000:] else b"sowt", b"chan"],
                     bytes(len(layout) - 12))
    data[at:at + len(layout)] = layout
    path.write_bytes(data)
    return path


def layout_tag(number, channels):
    return struct.pack(">III", number << 16 | channels, 0, 0)


def layout_list(*labels):
    return struct.pack(">III", 0, 0, len(labels)) + b"".join(struct.pack(">I16x", label) for label in labels)


def tones_in(channels):
    return [round(frequency(channel[2000:12000]) / 100) for channel in channels.T]


@pytest.mark.parametrize("extension, layout, target, sorted_order", [
    ("mov", layout_tag(123, 6), "mov", [1, 3, 2, 6, 4, 5]),
    ("mov", layout_tag(124, 6), "ac3", [2, 3, 1, 6, 4, 5]),
    ("caf", layout_tag(122, 6), "wav", [1, 2, 5, 6, 3, 4]),
    ("aiff", layout_tag(150, 3), "wav", [1, 3, 2]),
    ("mov", layout_tag(128, 8), "flac", [1, 2, 3, 4, 7, 8, 5, 6]),
    ("mov", layout_list(1, 3, 2, 5, 6, 4), "wav", [1, 3, 2, 6, 4, 5]),
    ("mov", layout_list(2, 1), "wav", [2, 1]),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_stated_order_is_put_into_that_of_wav(tmp_path, extension, layout, target, sorted_order):
    source, output = in_stated_order(tmp_path, extension, len(sorted_order), layout), tmp_path / f"out.{target}"
    assert "places" not in conform(source, output, "--semitones", "0").stderr
    assert tones_in(read_wav(output) if target == "wav" else all_channels(output)) == sorted_order


@pytest.mark.parametrize("channels, layout", [(8, layout_tag(128, 8)), (8, layout_list(1, 3, 2, 5, 6, 4, 38, 39)),
                                              (1, layout_list(33))], ids=["7.1", "5.1 and Lt Rt", "rear left"])
def test_wide_and_single_channels_keep_their_order_and_labels_in_mov(tmp_path, channels, layout):
    output = tmp_path / "out.mov"
    assert warnings(conform(in_stated_order(tmp_path, "mov", channels, layout), output, "--semitones", "0")) == []
    data = output.read_bytes()
    assert data[data.rindex(b"chan") + 8:].startswith(layout)
    samples = np.frombuffer(data, "<i2", 14400 * channels, data.index(b"mdat") + 4).reshape(-1, channels)
    assert tones_in(samples) == list(range(1, channels + 1))


@pytest.mark.parametrize("extension", ["mov", "caf"])
def test_7_1_from_wav_is_labelled_as_it_lies(tmp_path, extension):
    write_wav(tmp_path / "tones.wav", np.hstack([tone(0.3, 100 * (n + 1)) for n in range(8)]))
    ffmpeg("-i", tmp_path / "tones.wav", "-c:a", "pcm_s16le", tmp_path / "in.wav")
    conform(tmp_path / "in.wav", tmp_path / f"mid.{extension}", "--semitones", "0")
    conform(tmp_path / f"mid.{extension}", tmp_path / "out.wav", "--semitones", "0")
    assert tones_in(read_wav(tmp_path / "out.wav")) == list(range(1, 9))


@pytest.mark.parametrize("layout, codec, expected", [
    (layout_tag(125, 7), "opus", [1, 2, 3, 4, 7, 5, 6]),
    (layout_tag(117, 5), "opus", [1, 2, 3, 4, 5]),
    (layout_tag(125, 7), "flac", [1, 2, 3, 4, 5, 6, 7]),
    (layout_tag(136, 4), "aac", [1, 2, 3, 4, None, None]),
    (layout_tag(133, 3), "vorbis", [1, 2, None, 3, None, None]),
], ids=lambda value: value if isinstance(value, str) else "")
def test_rare_layouts_stay_in_their_speakers_in_any_codec(tmp_path, layout, codec, expected):
    source = in_stated_order(tmp_path, "mov", layout[3], layout)
    found = warnings(conform(source, tmp_path / "out.mp4", "--audio-codec", codec))
    assert ["silent channels" in line for line in found] == [True] * (None in expected)
    channels = all_channels(tmp_path / "out.mp4")
    # Encoders keep only the bass of the LFE.
    heard = [hertz if channel.std() > 0.01 else None for hertz, channel in zip(tones_in(channels), channels.T)]
    assert heard[:3] + heard[4:] == expected[:3] + expected[4:]
