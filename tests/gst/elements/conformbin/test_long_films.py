"""Ten minutes in each container, with two audio tracks and cues that are minutes apart."""
import numpy as np
import pytest

from films import H264, convert, ffmpeg, flashes, subtitles

SECONDS, PERIOD, RATE = 600, 20, 8000
# The ratio of 24 to 25 fps, with an eighth of the frames.
FPS, TARGET = 3, "target-fps=25/8"
SIGNATURES = {"mkv": b"matroska", "webm": b"webm", "mp4": b"ftypmp42", "ts": b"\x47\x40\x00"}
CUES = [(2, 4, "Tom & Jerry"), (200, 203, "<i>Salt</i> & pepper"), (590, 591.5, "R&D &amp; more")]


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    piece = np.zeros(PERIOD * RATE, "<i2")
    piece[PERIOD * RATE // 2:][:RATE // 20] = 16000 * np.sin(np.arange(RATE // 20) * np.pi / 4)
    (folder / "beeps.raw").write_bytes(np.tile(piece, SECONDS // PERIOD).tobytes())
    ffmpeg(flashes(PERIOD, FPS, PERIOD * FPS), H264, folder / "h264.mp4", "-c:v libvpx", folder / "vp8.webm")
    subtitles(folder / "cues.srt", CUES)
    return folder


@pytest.mark.parametrize("extension, video, audio, text, properties", [
    ("mkv", "h264.mp4", "flac", "srt", []),
    # The container makes no difference to the stretcher, so these use the quickest method and encoders.
    ("mp4", "h264.mp4", "alac", "mov_text", ["method=resample"]),
    ("webm", "vp8.webm", "libvorbis", "webvtt", ["method=resample", "audio-encoder=vorbisenc"]),
    ("ts", "h264.mp4", "aac -aac_coder fast", None, ["method=resample"]),
])
def test_sync_holds(parts, tmp_path, extension, video, audio, text, properties):
    mono, source = tmp_path / f"mono.{extension}", tmp_path / f"film.{extension}"
    ffmpeg(f"-stream_loop {SECONDS // PERIOD - 1} -i", parts / video, f"-f s16le -ar {RATE} -i", parts / "beeps.raw",
           "-c:v copy -c:a", audio, mono)
    ffmpeg("-i", mono, "-i", parts / "cues.srt", "-map 0 -map 0:a -c copy", f"-map 1 -c:s {text}" if text else "",
           "-metadata:s:a:0 language=eng -metadata:s:a:1 language=swe", source)

    # GStreamer cannot read WebM's subtitles, and MPEG-TS holds no text.
    result = convert(source, tmp_path / f"out.{extension}", TARGET, *properties,
                     warns=["subtitle track 1"] if text == "webvtt" else [])
    assert SIGNATURES[extension] in result.path.read_bytes()[:40]
    assert result.values("audio", "language") == ["eng", "swe"]
    result.assert_in_sync(np.arange(PERIOD / 2, SECONDS, PERIOD) * 0.96, frames=SECONDS * FPS, tracks=2)
    if extension in ("mkv", "mp4"):
        cues = result.cues()
        np.testing.assert_allclose([cue[:2] for cue in cues], np.array([cue[:2] for cue in CUES]) * 0.96, atol=0.002)
        # MP4 keeps styles beside the text, and qtdemux does not read them.
        assert [cue[2] for cue in cues] == [
            cue[2] if extension == "mkv" else cue[2].replace("<i>", "").replace("</i>", "") for cue in CUES]
