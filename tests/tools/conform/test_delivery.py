"""Choosing tracks and rates, plans and reports, MXF and MPEG-TS, cuts, and messages that name the true cause."""
import struct

import numpy as np
import pytest

from media import (MARKS, PAL, SRT, Film, conform, ffmpeg, flashes, grow_mp4_box, header_fields, report, resample,
                   warnings)

SCALE = float(PAL)
MP4_DESCRIPTION = [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd"]


@pytest.mark.parametrize("options, kept", [
    ("--audio-tracks de", [0, 2, 3, 4]),
    ("--audio-tracks 1,ger --subtitle-tracks none", [0, 1, 2]),
    ("--subtitle-tracks sv-SE --drop-tracks eng", [0, 2, 3]),
    ("--drop-tracks video,2-3", [1, 4]),
])
def test_tracks_are_chosen_by_number_language_or_kind(full_films, tmp_path, options, kept):
    found = report(full_films["mkv"], tmp_path / "out.mkv", "--fps", "25", "--dry-run", *options.split())
    assert [track["input"]["track"] for track in found["tracks"] if track["output"]] == kept
    assert (found["status"], found["warnings"], list(tmp_path.iterdir())) == ("planned", [], [])


@pytest.mark.parametrize("options, status, message", [
    ("--audio-tracks fra", 1, "no audio track in fra"),
    ("--audio-tracks 3", 1, "no audio track 3"),
    ("--together 1,9", 1, "no audio track 9"),
    ("--drop-tracks video,audio,subtitles", 1, "nothing to convert"),
    ("--audio-codec ac3 --sample-rate 96k", 1, "does not take 96000 Hz"),
    ("--drop-tracks fra -n", 0, "warning: --drop-tracks: there is no track in fra"),
    ("--bit-rate 300k -n", 0, "gets 320 kb/s"),
])
def test_a_choice_that_cannot_be_met_is_explained(full_films, tmp_path, options, status, message):
    result = conform(full_films["mkv"], tmp_path / "out.mkv", "--fps", "25", *options.split(), status=status)
    assert message in result.stderr and list(tmp_path.iterdir()) == []


def test_one_track_comes_out_of_a_film_at_the_rates_asked_for(full_films, tmp_path):
    conform(full_films["mp4"], tmp_path / "out.ac3", *"--fps 25 --pitch follow --audio-tracks deu".split(),
            *"--bit-rate 384 --sample-rate 44100".split())
    film = Film(tmp_path / "out.ac3")
    assert [(track["bit_rate"], track["sample_rate"]) for track in film.tracks] == [("384000", "44100")]
    film.assert_in_sync(MARKS * SCALE)


def test_the_report_is_json_whatever_the_names_and_the_outcome(parts, tmp_path):
    name = 'a "b" \\ \n\udce9'
    (tmp_path / f"{name}.mkv").symlink_to(parts / "plain.mkv")
    (tmp_path / f"{name}.srt").write_text(SRT)
    found = report(f"{name}.mkv", "out.mkv", "--fps", "25", cwd=tmp_path)
    assert found["input"] == 'a "b" \\ \n\ufffd.mkv' and found["files"] == ["out.mkv", "out.srt"]
    assert [found[key] for key in ("status", "speed", "input_fps", "output_seconds")] == ["done", "25/24", 24, 3.84]
    assert [track["output"]["codec"] for track in found["tracks"]] == ["h264", "flac"]
    assert "exists" in report(f"{name}.mkv", "out.mkv", "--fps", "25", cwd=tmp_path, status=1)["error"]
    assert report("a", "b", "--fast", status=2)["status"] == "failed"


@pytest.mark.parametrize("target, codecs", [("ts", ["aac", "ac3"]), ("m2ts", ["ac3", "ac3"]),
                                            ("mxf", ["pcm_s24le", "pcm_s24le"])])
def test_broadcast_containers_keep_every_frame_in_sync(full_films, tmp_path, target, codecs):
    output = tmp_path / f"out.{target}"
    assert "track 3 (mov_text, swe) is left out" in resample(full_films["mp4"], output).stderr
    film = Film(output)
    assert film.codecs() == ["h264", *codecs] and len(film.packets(film.tracks[0])) == 96
    assert header_fields(output, ["time_scale"]) == [{50}]
    film.assert_in_sync()


def test_mxf_keeps_its_timecode_and_pads_short_audio(parts, tmp_path):
    ffmpeg(*flashes("64x64"), "-t", "3.7", "-i", parts / "stereo.wav", *"-c:v prores -c:a pcm_s24be -ar 44100".split(),
           "-timecode", "10:00:00:00", tmp_path / "in.mov")
    resample(tmp_path / "in.mov", tmp_path / "mid.mxf", fps="29.97")
    assert warnings(resample(tmp_path / "mid.mxf", tmp_path / "out.mxf")) == []
    film = Film(tmp_path / "out.mxf")
    assert (film.format["tags"]["timecode"], len(film.frame_times())) == ("10:00:00:00", 96)
    film.assert_in_sync(MARKS * SCALE)
    (tmp_path / "map.txt").write_text("1 1.1\n")
    assert "steady rate" in conform(film.path, tmp_path / "a.mxf", "--time-map", tmp_path / "map.txt", status=1).stderr


@pytest.mark.parametrize("target", ["mkv", "mp4"])
def test_a_delay_moves_everything(full_films, tmp_path, target):
    conform(full_films["mp4"], tmp_path / f"out.{target}", "--fps", "25", "--pitch", "follow", "--delay", "250ms")
    film = Film(tmp_path / f"out.{target}")
    film.assert_in_sync(MARKS * SCALE + 0.25)
    np.testing.assert_allclose(film.cues(), np.array([[1, 2], [2.5, 3.5]]) * SCALE + 0.25, atol=0.001)
    assert [float(chapter["start_time"]) for chapter in film.chapters] == pytest.approx([0, 2.65])


def test_video_is_cut_at_key_frames_or_at_its_end_and_nowhere_else(full_films, tmp_path):
    (tmp_path / "map.txt").write_text("1 1\n2 1\n3.6 2.6\n9 2.6\n")
    conform(full_films["mp4"], tmp_path / "out.mkv", "--time-map", tmp_path / "map.txt")
    film = Film(tmp_path / "out.mkv")
    film.assert_in_sync(MARKS[[0, 2, 3]] - [0, 1, 1], within=0.003)
    np.testing.assert_allclose(film.cues(), [[1.5, 2.5]], atol=0.001)
    assert "nearest key frames are at 0:00:00.000 and 0:00:01.000" in conform(
        full_films["mp4"], tmp_path / "a.mkv", "--delay", "-0.5", status=1).stderr


def test_mux_adds_the_converted_audio_to_an_untouched_film(parts, full_films, tmp_path):
    conform(parts / "stereo.wav", tmp_path / "pal.flac", "--from", "24", "--fps", "25", "--pitch", "follow")
    conform(tmp_path / "pal.flac", tmp_path / "out.mp4", *"--from 25 --fps 24 --pitch follow --language fr".split(),
            "--title", "Dub", "--mux", full_films["mp4"])
    old, new = Film(full_films["mp4"]), Film(tmp_path / "out.mp4")
    new.assert_in_sync(MARKS)
    for before, after in zip(old.tracks[:3], new.tracks):
        assert [packet["data_hash"] for packet in new.packets(after)] == [
            packet["data_hash"] for packet in old.packets(before)]
    dub = new.of("audio")[2]
    assert (dub["tags"]["language"], dub["tags"]["handler_name"], dub["disposition"]["default"]) == ("fra", "Dub", 0)
    assert len(new.chapters) == 2


def box(name, content):
    return struct.pack(">I", len(content) + 8) + name + content


def test_av1_with_dolby_vision_converts_and_a_loss_of_its_data_is_named(tmp_path):
    ffmpeg(*flashes("64x64"), *"-t 0.5 -c:v libaom-av1 -usage realtime -cpu-used 8".split(), tmp_path / "in.mp4")
    data = bytearray((tmp_path / "in.mp4").read_bytes())
    grow_mp4_box(data, MP4_DESCRIPTION + [b"av01"], box(b"dvvC", bytes([1, 0, 10 << 1, 0x0d]).ljust(24, b"\0")))
    (tmp_path / "in.mp4").write_bytes(data.replace(b"av01", b"dav1"))
    for target in ("mkv", "mp4"):
        result = resample(tmp_path / "in.mp4", tmp_path / f"out.{target}")
        assert Film(tmp_path / f"out.{target}").codecs() == ["av1"]
        assert (b"dvvC" in (tmp_path / f"out.{target}").read_bytes()) != ("Dolby Vision" in result.stderr)
    message = conform(tmp_path / "in.mp4", tmp_path / "out.ts", "--fps", "25", status=1).stderr
    assert "MPEG-TS cannot hold the video in track 0 (av1)" in message and ".mkv" in message


def test_a_second_view_and_dolby_vision_are_named_when_they_are_lost(parts, tmp_path):
    data = bytearray((parts / "picture.mp4").read_bytes())
    grow_mp4_box(data, MP4_DESCRIPTION + [b"avc1"],
                 box(b"mvcC", bytes(7)) + box(b"dvvC", bytes([1, 0, 9 << 1, 0x0d, 0x20]).ljust(24, b"\0")))
    (tmp_path / "in.mp4").write_bytes(data)
    lost = resample(tmp_path / "in.mp4", tmp_path / "out.ts").stderr
    assert "stereo 3D" in lost and "Dolby Vision" in lost


def test_a_codec_that_ffmpeg_lacks_is_named_and_can_be_left_out(parts, tmp_path):
    data = (parts / "plain.mp4").read_bytes()
    (tmp_path / "ac4.mp4").write_bytes(data.replace(b"mp4a", b"ac-4").replace(b"esds", b"dac4"))
    message = conform(tmp_path / "ac4.mp4", tmp_path / "out.mkv", "--fps", "25", status=1).stderr
    assert "no decoder for Dolby AC-4; --drop-tracks 1" in message and "libavcodec-extra" not in message
    conform(tmp_path / "ac4.mp4", tmp_path / "out.mkv", "--fps", "25", "--drop-tracks", "1")
    (tmp_path / "odd.mp4").write_bytes(data.replace(b"avc1", b"wxyz"))
    assert "track 0 (wxyz) is in a codec that the installed FFmpeg libraries do not know" in conform(
        tmp_path / "odd.mp4", tmp_path / "a.mkv", "--fps", "25", status=1).stderr


def with_atmos_flag(frame):
    """Gives a plain E-AC-3 frame the extension that marks objects, at the cost of its last bits of padding."""
    bits = "".join(f"{byte:08b}" for byte in frame)
    bits = (bits[:53] + "1" + "000001" + "00000001" + "00010000" + bits[54:])[:len(bits) - 18] + "00"
    checksum = 0
    for bit in bits[16:]:
        checksum = (checksum << 1 & 0xffff) ^ (0x8005 if checksum >> 15 != int(bit) else 0)
    return (int(bits, 2) << 16 | checksum).to_bytes(len(frame), "big")


@pytest.mark.parametrize("extension, objects", [("eac3", "Atmos"), ("dts", "DTS:X")])
def test_lost_objects_get_a_warning(parts, tmp_path, extension, objects):
    source = tmp_path / f"in.{extension}"
    ffmpeg("-i", parts / "surround.wav", "-t", "0.4", "-strict", "-2", "-b:a", "768k", source)
    assert "objects" not in conform(source, tmp_path / "a.mka", "--semitones", "0", "-n").stderr
    data = source.read_bytes()
    size = data.index(data[:4], 4)
    frames = [data[at:at + size] for at in range(0, len(data), size)]
    # A DTS-HD extension of 32 bytes, with no assets that a decoder could use.
    extension_substream = b"\x64\x58\x20\x25\x00\x01\xe0\x03\xe0".ljust(24, b"\0") + b"\x02\0\x08\x50" + bytes(4)
    source.write_bytes(b"".join(with_atmos_flag(frame) if extension == "eac3" else frame + extension_substream
                                for frame in frames))
    assert f"loses its {objects} objects" in conform(source, tmp_path / "a.mka", "--semitones", "0", "-n").stderr
