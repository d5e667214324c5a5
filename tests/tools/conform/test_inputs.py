"""Inputs whose containers do not tell the truth, and outputs that must say more than their muxers do."""
import os
import struct

import numpy as np
import pytest

from media import (H264, MARKS, PAL, RATE, Film, conform, decode, ffmpeg, flashes, onsets, report, resample,
                   shown_times, tone, warnings, wav_chunks, write_wav)

SCALE = float(PAL)


@pytest.fixture(scope="module")
def unordered(parts, tmp_path_factory):
    """Films with B-frames whose containers do not say in which order those are shown."""
    folder = tmp_path_factory.mktemp("unordered")
    # Xvid would code most frames of a still image as repeats.
    ffmpeg("-i", parts / "picture.mp4", *H264, folder / "h264.avi", *H264, folder / "h264.mxf",
           "-c", "copy", "-bsf:v", "setts=ts=N/24/TB", folder / "h264.mp4",
           *"-vf noise=alls=30:allf=t -c:v libxvid -bf 2".split(), folder / "xvid.avi")
    return folder


@pytest.mark.parametrize("name, target", [("h264.avi", "mkv"), ("h264.mxf", "mp4"), ("h264.mp4", "mxf"),
                                          ("xvid.avi", "mkv")])
def test_the_order_of_frames_comes_from_their_own_headers(unordered, tmp_path, name, target):
    resample(unordered / name, tmp_path / f"out.{target}")
    times = shown_times(tmp_path / f"out.{target}")
    # The Xvid encoder leaves a slot empty where it first delays a frame, so the input's own slots are the measure.
    slots = [float(packet["dts_time"]) for packet in Film(unordered / name).packets({"index": 0})]
    assert len(times) == len(slots) > 90
    np.testing.assert_allclose(np.diff(times), np.diff(slots) * SCALE, atol=0.001)


def test_rgb_in_mxf_is_described_as_rgb(tmp_path):
    ffmpeg(*flashes("64x64"), *"-t 0.25 -c:v jpeg2000 -pix_fmt rgb24".split(), tmp_path / "in.mov")
    resample(tmp_path / "in.mov", tmp_path / "out.mxf")
    data, key = (tmp_path / "out.mxf").read_bytes(), bytes.fromhex("060e2b34025301010d0101010101")
    assert key + b"\x29\0" in data and key + b"\x28\0" not in data and b"\x34\x01\0\x10R\x08G\x08B\x08\0" in data
    assert len(shown_times(tmp_path / "out.mxf")) == 6


def test_a_hole_in_a_raw_stream_keeps_its_length_or_is_named(parts, tmp_path):
    names = ["in.ac3", "in.dts", "in.mp3", "in.aac"]
    ffmpeg("-i", parts / "stereo.wav", "-i", parts / "tone.wav", *[
        word for name in names for word in ("-strict", "-2", "-ar", "44100" if name == "in.mp3" else "48000",
                                            "-map", "1" if name == "in.aac" else "0", tmp_path / name)])
    for name in names:
        data = bytearray((tmp_path / name).read_bytes())
        start, end = len(data) * 9 // 20, len(data) * 11 // 20
        data[start:end] = bytes(end - start)
        (tmp_path / name).write_bytes(data)
        said = conform(tmp_path / name, tmp_path / "out.wav", "--audio-codec", "pcm_s16le", "--sample-rate", "48k",
                       "-f").stderr
        if name == "in.aac":
            assert "all that follows is early" in said and "keep sync" not in said
        else:
            assert "stays in sync" in said
            np.testing.assert_allclose(np.diff(onsets(decode(tmp_path / "out.wav"))), np.diff(MARKS), atol=0.001)


def test_a_wav_file_whose_sizes_have_wrapped_round_is_read_to_its_end(tmp_path):
    """The file is sparse. Its frames are large, so that FFmpeg's packets are few."""
    frame, frames = 64 * 4, (1 << 24) + 8000
    with open(tmp_path / "in.wav", "wb") as file:
        size = frame * frames % (1 << 32)
        file.write(b"RIFF" + struct.pack("<I", size + 36) + b"WAVEfmt "
                   + struct.pack("<IHHIIHH4sI", 16, 1, 64, 8000, 8000 * frame, frame, 32, b"data", size))
        file.seek(44 + frame * frames)
        file.write(b"note" + struct.pack("<I", 2000) + bytes(2000))
    found = report(tmp_path / "in.wav", tmp_path / "out.wav", "--delay", "1", "-n")
    os.remove(tmp_path / "in.wav")
    assert found["input_seconds"] == frames / 8000


def test_what_aiff_cannot_hold_and_a_cut_of_everything_are_refused_at_once(parts, tmp_path):
    assert "AIFF holds at most 4.3 GB" in conform(parts / "surround.wav", tmp_path / "out.aiff", "--delay", "3:00:00",
                                                  "-n", status=1).stderr
    said = conform(parts / "tone.wav", tmp_path / "out.m4a", "--delay", "-250", status=1).stderr
    assert "cuts all of track 0" in said


@pytest.mark.parametrize("old, new, label, samples", [
    ("25", "23.976", "10:00:00:12", (36000 * 24 + 11) * 2002),
    ("23.976", "25", "01:00:00:12", (3600 * 25 + 12) * 1920),
    ("29.97", "24", "01:01:00;15", (3660 * 24 + 12) * 2000),
])
def test_video_and_broadcast_wav_keep_one_timecode_label(tmp_path, old, new, label, samples):
    rate = {"23.976": "24000/1001", "29.97": "30000/1001"}.get(old, old)
    ffmpeg(*flashes("64x64", rate), "-i", write_wav(tmp_path / "tone.wav", tone(0.25)), "-t", "0.25",
           *"-c:v prores -c:a pcm_s16le -timecode".split(), label, tmp_path / "in.mov")
    # The master's audio, as a sound department would get it at the old rate.
    conform(tmp_path / "in.mov", tmp_path / "in.wav", "--fps", old)
    if ";" in label:
        data = (tmp_path / "in.wav").read_bytes() + b"iXML\x22\0\0\0<TIMECODE_FLAG>DF</TIMECODE_FLAG> "
        (tmp_path / "in.wav").write_bytes(data[:4] + struct.pack("<I", len(data) - 8) + data[8:])
    for source, name in ("in.mov", "a.wav"), ("in.wav", "b.wav"):
        conform(tmp_path / source, tmp_path / name, "--from", old, "--fps", new)
        assert struct.unpack_from("<Q", dict(wav_chunks(tmp_path / name))[b"bext"], 338) == (samples,)


def test_a_marker_on_the_first_sample_moves_with_a_delay(tmp_path):
    data = write_wav(tmp_path / "in.wav", tone(0.1)).read_bytes()
    data += b"cue " + struct.pack("<IIII4sIII", 28, 1, 1, 0, b"data", 0, 0, 0)
    (tmp_path / "in.wav").write_bytes(data[:4] + struct.pack("<I", len(data) - 8) + data[8:])
    assert warnings(conform(tmp_path / "in.wav", tmp_path / "out.wav", "--delay", "1.5")) == []
    assert struct.unpack_from("<8xI12xI", dict(wav_chunks(tmp_path / "out.wav"))[b"cue "]) == (72000, 72000)


def test_opus_at_a_low_rate_states_its_whole_delay_in_matroska(parts, tmp_path):
    conform(parts / "stereo.wav", tmp_path / "out.mka", *"--audio-codec opus --sample-rate 16k --delay 0.1".split())
    data = (tmp_path / "out.mka").read_bytes()
    [pre_skip] = struct.unpack_from("<H", data, data.index(b"OpusHead") + 10)
    assert b"\x56\xaa\x83" + (pre_skip * 10 ** 9 // RATE).to_bytes(3, "big") in data
    Film(tmp_path / "out.mka").assert_in_sync(MARKS + 0.1, within=0.001)


def test_subtitle_formats_that_are_not_supported_are_named(parts, tmp_path):
    (tmp_path / "in.mkv").symlink_to(parts / "plain.mkv")
    formats = {"in.de.xml": "TTML", "in.dfxp": "TTML", "in.scc": "SCC", "in.stl": "STL"}
    for name in formats:
        (tmp_path / name).write_text('<tt xmlns="http://www.w3.org/ns/ttml"/>')
    (tmp_path / "in.xml").write_text("<movie/>")
    found = warnings(conform("in.mkv", "out.mkv", "--fps", "25", "-n", cwd=tmp_path))
    for line, (name, kind) in zip(found, formats.items(), strict=True):
        assert f'"{name}" is not retimed: {kind} subtitles are not supported' in line
    said = conform("in.stl", "out.srt", "--delay", "1", cwd=tmp_path, status=1).stderr
    assert "STL subtitles are not supported" in said


@pytest.mark.parametrize("typed, target, written", [("de", "mka", "ger"), ("deu", "ts", "ger"), ("ger", "m4a", "deu"),
                                                    ("as", "mka", "asm"), ("yue", "mp4", "yue")])
def test_a_language_takes_the_form_that_its_container_wants(parts, tmp_path, typed, target, written):
    found = report(parts / "tone.wav", tmp_path / f"out.{target}", "--delay", "1", "--language", typed, "-n")
    assert found["tracks"][0]["output"]["language"] == written
