"""The verifier refuses broken files, and whatever it lets through passes a check that shares no code with it."""
import os
import random
import subprocess

import numpy as np
import pytest

from media import (H264, MARKS, PAL, Film, command, conform, ffmpeg, flashes, resample, shown_times, tone, write_wav)

TO_PAL = ["--fps", "25", "--pitch", "follow"]


def complaint(source, output, *options):
    """What the verifier says of a finished file, or nothing."""
    result = subprocess.run([os.environ["TSM_VERIFY_FILE"], source, output, *options], capture_output=True, text=True)
    assert result.returncode == (result.stdout != ""), result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def converted(parts, tmp_path_factory):
    path = tmp_path_factory.mktemp("converted") / "out.mkv"
    resample(parts / "plain.mkv", path)
    return path


FAULTS = {
    "": "",
    "track 1 (flac) is too short": "-c:a flac -af atrim=0:3.6",
    "track 1 (flac) is too long": "-c:a flac -af apad=pad_dur=0.3",
    "track 1 (flac) starts at 0:00:00.020": "-c:a flac -af asetpts=PTS+960",
    "track 1 (flac) is missing": "-an",
    "has 90 frames in place of 96": r"-bsf:v noise=amount=0:drop=gte(n\,90)",
    "frame 41 of track 0 (h264) is missing or out of order": r"-bsf:v noise=amount=0:drop=eq(n\,40)",
    "frame 2 of track 0 (h264) is missing or out of order": "-bsf:v setts=pts=N*40:dts=N*40",
}


def test_tracks_of_the_wrong_length_start_or_order_are_caught(parts, converted, tmp_path):
    paths = [tmp_path / f"{index}.mkv" for index in range(len(FAULTS))]
    ffmpeg("-i", converted, *[word for path, fault in zip(paths, FAULTS.values())
                              for word in ("-c", "copy", *fault.split(), path)])
    for path, message in zip(paths, FAULTS):
        said = complaint(parts / "plain.mkv", path, *TO_PAL)
        assert message in said and bool(said) == bool(message)


def test_frames_that_have_the_planned_times_but_decode_in_another_order_are_caught(parts, tmp_path):
    ffmpeg("-i", parts / "plain.mkv", "-an", "-c", "copy", "-bsf:v", "setts=ts=N*40", tmp_path / "out.mkv")
    # The plan must expect that the codec may reorder.
    ffmpeg(*flashes(), *H264[:4], "-x264-params", "bframes=1:b-bias=-100:keyint=24:scenecut=0", tmp_path / "in.mkv")
    assert "shown out of order" in complaint(tmp_path / "in.mkv", tmp_path / "out.mkv", "--fps", "25")


@pytest.mark.parametrize("track, seconds", [(0, (0, 0.9)), (0, (1.9, 2.8)), (0, (2.8, 4)), (1, (1.8, 2.5))])
def test_a_track_that_does_not_decode_is_caught(parts, converted, tmp_path, track, seconds):
    data, film = bytearray(converted.read_bytes()), Film(converted)
    for packet in film.packets(film.tracks[track]):
        if seconds[0] <= float(packet["pts_time"]) < seconds[1]:
            # After the header of the block and, for audio, that of the frame, which gives its length.
            start, end = int(packet["pos"]) + 4, int(packet["pos"]) + 4 + int(packet["size"])
            data[start + 6 * track:end] = b"\xff" * (end - start - 6 * track)
    (tmp_path / "out.mkv").write_bytes(data)
    said = complaint(parts / "plain.mkv", tmp_path / "out.mkv", *TO_PAL)
    assert f"track {track}" in said and "cannot be decoded" in said


def test_a_large_file_is_checked_by_seeking_and_its_size_by_its_header(tmp_path):
    source, output = write_wav(tmp_path / "in.wav", tone(20, channels=6)), tmp_path / "out.aiff"
    conform(source, output, "--delay", "1")
    assert "is too short: it ends at 0:00:21.000 in place of 0:00:21.100" in complaint(source, output, "--delay", "1.1")
    os.truncate(output, output.stat().st_size - 1000)
    assert "lacks its last" in complaint(source, output, "--delay", "1")
    # The file is sparse.
    os.truncate(output, 1 << 32)
    assert "more than AIFF holds" in complaint(source, output, "--delay", "1")
    output.unlink()


VIDEO = {
    "libx264 -bf 3 -g 24": "mkv mp4 mov ts mxf avi flv nut",
    "libx264 -bf 2 -x264-params keyint=18:open-gop=1": "mkv mp4 ts avi",
    "libx264 -flags +ildct+ilme": "mkv mp4 ts",
    "libx265 -preset ultrafast -x265-params log-level=none:pools=none:frame-threads=1:keyint=24": "mkv mp4 ts",
    "mpeg2video -bf 2": "mkv mov ts mxf vob avi",
    "mpeg4 -bf 2": "mkv mp4 avi ts",
    "libxvid -bf 2": "avi",
    "libvpx -deadline realtime": "mkv webm",
    "libvpx-vp9 -deadline realtime": "mkv webm mp4",
    "libtheora -g 1": "ogv mkv",
    "prores": "mov mkv mxf",
    "mjpeg": "avi mov mkv",
    "ffv1": "mkv avi nut",
    "wmv2": "wmv avi",
}
AUDIO = {
    "aac": "mkv mp4 mov ts flv",
    "ac3": "mkv mp4 mov ts vob avi",
    "eac3": "mkv mp4 ts",
    "mp2": "mkv ts vob avi",
    "libmp3lame -ar 44100": "mkv mp4 avi flv",
    "libopus": "mp4 ts ogv",
    "libvorbis": "mkv webm ogv",
    "flac": "mkv ogv",
    "alac": "mkv mov",
    "truehd": "mkv",
    "wmav2": "wmv",
    "pcm_s16le": "mkv mov mxf avi nut",
    "pcm_s24le -ar 96000": "mkv mov",
}
OUTPUTS = "mkv mkv webm mp4 mp4 mov ts m2ts mxf m4a wav w64 aiff caf flac wv ac3 eac3 dts mp3 mp2 aac ogg opus".split()


@pytest.mark.parametrize("seed", range(int(os.environ.get("TSM_CONFORM_PAIRS", 8))))
def test_any_pair_of_codec_and_container_is_refused_or_comes_out_in_sync(parts, tmp_path, seed):
    chance = random.Random(seed)
    video = chance.choice(list(VIDEO))
    extension = chance.choice(VIDEO[video].split())
    audio = chance.choice([codec for codec, extensions in AUDIO.items() if extension in extensions.split()])
    source = tmp_path / f"in.{extension}"
    output = tmp_path / f"out.{chance.choice(OUTPUTS[:9] if chance.random() < 0.5 else OUTPUTS)}"
    codec = ["--audio-codec", chance.choice("aac ac3 eac3 dts opus vorbis mp3 flac alac pcm".split())]
    options = TO_PAL + codec * (chance.random() < 0.3)
    print(video, audio, source.name, output.name, options)
    ffmpeg(*flashes("64x64"), "-i", parts / "stereo.wav", *f"-threads 1 -strict -2 -c:v {video} -c:a {audio}".split(),
           source)
    result = subprocess.run(command(source, output, *options), capture_output=True, text=True)
    if result.returncode != 0:
        assert result.returncode == 1 and not output.exists()
        assert any(cause in result.stderr for cause in ("cannot hold", "cannot become", "needs whole frames"))
        return
    # Some of FFmpeg's muxers shift the audio by its priming, so the input is the measure.
    [old_beeps] = Film(source).beep_times()
    film = Film(output)
    flash_times, [beep_times] = film.play()
    np.testing.assert_allclose(np.diff(beep_times), np.diff(old_beeps) * float(PAL), atol=0.002)
    np.testing.assert_allclose(np.diff(beep_times), np.diff(MARKS) * float(PAL), atol=0.002)
    if flash_times is None:
        return
    times = shown_times(output)
    assert len(times) == len(shown_times(source)) and np.all(np.diff(times) > 0.039)
    np.testing.assert_allclose(np.diff(flash_times), np.diff(MARKS) * float(PAL), atol=0.002)
    # AVI stores the delay of B-frames as an offset of up to two frames.
    np.testing.assert_allclose(beep_times, flash_times, atol=0.11 if extension in ("avi", "wmv") else 0.026)
