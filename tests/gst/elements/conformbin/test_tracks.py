"""What comes along, in which container, and on which timeline."""
import subprocess

import numpy as np
import pytest

from films import H264, PAL, Film, Run, beeps, convert, ffmpeg, flashes, run, subtitles

FLASHES = np.array([0.5, 1.5, 2.5])
TO_PAL = "target-fps=25/1"
# Both hold many frames back. Some builds of GStreamer have no x264enc.
HAS_X264 = subprocess.run(["gst-inspect-1.0", "--exists", "x264enc"]).returncode == 0
ENCODER = "video-encoder=" + ("x264enc threads=1" if HAS_X264 else "vp9enc threads=1 deadline=1")


def test_frames_labels_and_chapters_come_along(film, tmp_path):
    (tmp_path / "chapters.txt").write_text("\ufeffCHAPTER01=00:00:00.000\nCHAPTER01NAME=One\n"
                                           "CHAPTER02=00:00:02.000\nCHAPTER02NAME=Del två\n")
    source = tmp_path / "source.mkv"
    ffmpeg("-i", film, "-vn -c copy", tmp_path / "dub.flac")
    run("mkvmerge", "-q", "-o", source, "--title", "A & B", "--chapters", tmp_path / "chapters.txt", "--language",
        "1:swe", "--track-name", "1:Main's mix", film, tmp_path / "dub.flac", "--language", "0:fin",
        "--track-name", "0:Signs", subtitles(tmp_path / "cues.srt", [(1, 2, "One")]))
    result = convert(source, tmp_path / "out.mkv", TO_PAL)
    assert result.packets()[1] == Film(film).packets()[1]
    assert result.values("video", "avg_frame_rate") == ["25/1"]
    assert result.values("audio", "language") == ["swe", None]
    assert result.values("audio", "title")[0] == "Main's mix"
    assert (result.values("subtitle", "language"), result.values("subtitle", "title")) == (["fin"], ["Signs"])
    assert {key.lower(): value for key, value in result.facts["format"]["tags"].items()}["title"] == "A & B"
    assert [(float(chapter["start_time"]), chapter["tags"]["title"]) for chapter in result.facts["chapters"]] == [
        (0, "One"), (1.92, "Del två")]


def test_the_rate_comes_from_the_frames_and_mp4_gets_even_times(tmp_path):
    ffmpeg(flashes(3, "24000/1001"), H264, tmp_path / "ntsc.mkv")
    times = convert(tmp_path / "ntsc.mkv", tmp_path / "out.mp4", TO_PAL, after=["video/quicktime", "!"]).packets()[0]
    np.testing.assert_allclose(np.diff(times[:, 0]), 0.04, atol=1e-6)
    np.testing.assert_allclose(np.sort(times[:, 1]), np.arange(len(times)) / 25, atol=1e-6)


def test_a_stale_rate_in_the_headers_is_not_believed(film, tmp_path):
    convert(film, tmp_path / "pal.ts", TO_PAL, "muxer=mpegtsmux")
    convert(tmp_path / "pal.ts", tmp_path / "back.mkv", "target-fps=24/1", "muxer=matroskamux").assert_in_sync(FLASHES)


def test_streams_share_one_origin_when_the_demuxer_restarts_its_segment(film, tmp_path):
    ffmpeg("-itsoffset 500.021 -i", film, "-itsoffset 500 -i", film, "-map 0:v -map 1:a -c copy -copyts",
           tmp_path / "offset.mkv")
    frames, seen, (heard,) = convert(tmp_path / "offset.mkv", tmp_path / "out.mkv", TO_PAL).play()
    np.testing.assert_allclose(frames, 0.021 * PAL + np.arange(72) / 25, atol=0.0006)
    np.testing.assert_allclose(heard, FLASHES * PAL, atol=0.002)


def test_a_time_map_moves_all_tracks(film, tmp_path):
    (tmp_path / "map.txt").write_text("0 0.5\n1 1.5\n2 1.5\n3 3\n")
    result = convert(film, tmp_path / "out.mp4", f"time-map={tmp_path / 'map.txt'}", "muxer=mp4mux")
    result.assert_in_sync([0.5, 1.75], frames=48)


def test_uneven_frames_do_not_become_key_frames(film, tmp_path):
    (tmp_path / "map.txt").write_text("1 2\n")
    convert(film, tmp_path / "out.mkv", f"time-map={tmp_path / 'map.txt'}")
    assert run("mkvinfo", "-v", "-v", tmp_path / "out.mkv").count(b"Simple block: key, track number 1") == 3


def test_filters_and_encoders_of_the_user(film, tmp_path):
    ffmpeg("-i", film, "-map 0 -map 0:a -c copy", tmp_path / "two.mkv")
    result = convert(tmp_path / "two.mkv", tmp_path / "out.mkv", TO_PAL, ENCODER,
                     "video-filter=videoscale ! video/x-raw,width=16,height=64",
                     "audio-filter=audio/x-raw,channels=2", "audio-encoder=vorbisenc name=same")
    assert result.values("video", "width") == [16]
    assert result.values("audio", "channels") == [2, 2] and result.values("audio", "codec_name") == ["vorbis"] * 2
    result.assert_in_sync(FLASHES * PAL, frames=72, tracks=2)


def test_vp9_goes_into_mp4(tmp_path):
    ffmpeg(flashes(1), "-c:v libvpx-vp9 -deadline realtime", tmp_path / "vp9.webm")
    assert len(convert(tmp_path / "vp9.webm", tmp_path / "out.mp4", TO_PAL, "muxer=mp4mux").play(0)[0]) == 24


def test_frames_that_an_edit_list_hides(tmp_path):
    ffmpeg(flashes(3), beeps(3), H264, "-c:a aac", tmp_path / "whole.mp4")
    ffmpeg("-ss 1.25 -i", tmp_path / "whole.mp4", "-c copy", tmp_path / "cut.mp4")
    copied = convert(tmp_path / "cut.mp4", tmp_path / "copied.mp4", TO_PAL, warns=["Showing 0.250 s"])
    copied.assert_in_sync(FLASHES[:2] * PAL, frames=48)
    encoded = convert(tmp_path / "cut.mp4", tmp_path / "encoded.mp4", TO_PAL, ENCODER)
    encoded.assert_in_sync((FLASHES[1:] - 1.25) * PAL, frames=42)


@pytest.mark.parametrize("codec, warns", [("srt", []), ("ass", ["styles of subtitle track 1"])])
def test_mp4_gets_plain_cues_that_do_not_overlap(film, tmp_path, codec, warns):
    cues = subtitles(tmp_path / "cues.srt", [(0.5, 2, "A & B"), (1, 2.5, "<i>C</i> & D")])
    ffmpeg("-i", film, "-i", cues, "-c copy -c:s", codec, tmp_path / "source.mkv")
    assert convert(tmp_path / "source.mkv", tmp_path / "out.mp4", "muxer=mp4mux", warns=warns).cues() == [
        (0.5, 1, "A & B"), (1, 2, "A & B\nC & D"), (2, 2.5, "C & D")]


def test_what_cannot_come_along_is_named(film, tmp_path):
    (tmp_path / "chapters.txt").write_text("CHAPTER01=00:00:01.000\nCHAPTER01NAME=One\n")
    cues = subtitles(tmp_path / "cues.srt", [(1, 2, "One")])
    run("mkvmerge", "-q", "-o", tmp_path / "source.mkv", "--chapters", tmp_path / "chapters.txt",
        "--attachment-mime-type", "font/ttf", "--attach-file", cues, film, "--language", "0:swe", cues)
    convert(tmp_path / "source.mkv", tmp_path / "out.mp4", after=["video/mpegts", "!"],
            warns=[r"subtitle track 1 \(sv", "chapters", "1 attached", r"MPEG-TS into a file whose name ends in \.mp4"])
    convert(film, tmp_path / "out.webm", "muxer=webmmux", warns=[r"video track 1 \(H.264.*video-encoder"])


def test_a_track_without_a_decoder_gets_the_usual_message(film, tmp_path):
    done = Run(film, tmp_path / "out.mkv", env={"GST_PLUGIN_FEATURE_RANK": "flacdec:0,avdec_flac:0"})
    assert done.status == 0 and "missing-plugin" in done.log
    assert [warning for warning in done.warnings if "audio track 1" in warning and "no decoder" in warning]


@pytest.mark.parametrize("properties, error", [
    (["audio-filter=volume ! absent"], "Missing element 'absent'"),
    (["video-encoder=vp8enc absent=1"], 'no property "absent"'),
    (["video-filter=videoflip"], "needs a video-encoder"),
    (["video-encoder=flacenc"], "does not take as video"),
    (["muxer=webmmux", "audio-encoder=flacenc"], "WebM does not take"),
    (["muxer=queue"], "not one muxer"),
    (["time-map=absent.txt"], "absent.txt"),
])
def test_wrong_settings_are_errors(film, tmp_path, properties, error):
    done = Run(film, tmp_path / "out", *properties)
    assert done.status != 0 and error in done.errors[0]
    assert ("missing-plugin" in done.log) == error.startswith("Missing")


def test_audio_alone_needs_a_source_rate(film, tmp_path):
    ffmpeg("-i", film, "-vn -c copy", tmp_path / "sound.mka")
    assert "set source-fps" in Run(tmp_path / "sound.mka", tmp_path / "out.mka", TO_PAL).errors[0]
    assert len(convert(tmp_path / "sound.mka", tmp_path / "out.mka", TO_PAL, "source-fps=24/1").samples()) == 138240


def test_a_broadcast_that_changes_its_headers_goes_into_matroska(tmp_path):
    ffmpeg(flashes(1), "-c:v libx264 -bf 0", tmp_path / "a.ts", "-c:v libx264 -bf 0 -coder 0", tmp_path / "b.ts")
    (tmp_path / "parts.txt").write_text("file a.ts\nduration 1\nfile b.ts\n")
    ffmpeg("-f concat -i", tmp_path / "parts.txt", "-c copy", tmp_path / "source.ts")
    frames, seen, _ = convert(tmp_path / "source.ts", tmp_path / "out.mkv", TO_PAL, "muxer=matroskamux").play(0)
    assert len(frames) == 48
    np.testing.assert_allclose(seen, FLASHES[:2] * PAL, atol=0.001)
