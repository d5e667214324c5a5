"""Video, audio, subtitles and chapters all move by one exact ratio."""
import numpy as np
import pytest

from media import (H264, MARKS, PAL, RATE, Film, conform, decode, ffmpeg, flashes, frequency, resample, tone,
                   warnings, write_wav)

SCALE = float(PAL)


def chapter_times(film):
    return np.array([(float(chapter["start_time"]), float(chapter["end_time"])) for chapter in film.chapters])


@pytest.mark.parametrize("source, target", [("mkv", "mkv"), ("mkv", "mp4"), ("mp4", "mp4"), ("mp4", "mkv"),
                                            ("mp4", "mov")])
def test_each_beep_stays_with_its_flash(full_films, tmp_path, source, target):
    output = tmp_path / f"out.{target}"
    result = conform(full_films[source], output, "--fps", "25")
    old, new = Film(full_films[source]), Film(output)
    picture = new.of("video")[0]

    new.assert_in_sync((MARKS + old.frame_times()[0]) * SCALE, within=0.003)
    assert picture["has_b_frames"] > 0
    assert new.frame_hashes() == old.frame_hashes()
    assert picture["avg_frame_rate"] == picture["r_frame_rate"] == "25/1"
    np.testing.assert_allclose(np.diff(new.frame_times()), 0.04, atol=1e-6)
    np.testing.assert_allclose(new.cues(), old.cues() * SCALE, atol=0.001)
    np.testing.assert_allclose(chapter_times(new)[:, 0], chapter_times(old)[:, 0] * SCALE, atol=0.001)
    # FFmpeg 6 and later state the priming in Matroska, and then start the track after it.
    starts = [float(film.tracks[2]["start_time"]) - film.tracks[2].get("initial_padding", 0) / RATE
              for film in (old, new)]
    assert starts[1] == pytest.approx(starts[0] * SCALE, abs=0.0015)

    assert new.codecs()[:3] == ["h264", "aac", "ac3"]
    assert [track["channels"] for track in new.of("audio")] == [6, 2]
    assert new.tracks[2]["bit_rate"] == "256000"
    assert picture["display_aspect_ratio"] == "2:1"
    assert [chapter["tags"]["title"] for chapter in new.chapters] == ["First", "Second"]
    assert new.format["tags"]["title"] == "A film"
    title = "title" if target == "mkv" else "handler_name"
    assert [track["tags"][title] for track in new.of("audio")] == ["Surround", "Spät"]
    assert [track["disposition"]["default"] for track in new.tracks[1:5]] == [0, 1, 0, 1]
    german = "ger" if (source, target) == ("mp4", "mkv") else "deu"
    assert [track["tags"]["language"] for track in new.tracks[1:4]] == ["eng", german, "swe"]
    if target == "mov":
        assert [line for line in warnings(result) if "track 4" in line and "forced flag" in line]
    else:
        assert [track["disposition"]["forced"] for track in new.of("subtitle")] == [0, 1]
        assert warnings(result) == []


def test_a_track_200_ms_late_starts_192_ms_late(parts, tmp_path):
    source = tmp_path / "in.mkv"
    ffmpeg("-i", parts / "picture.mp4", "-itsoffset", "0.2", "-i", parts / "late.wav", "-c", "copy", source)
    conform(source, tmp_path / "out.mkv", "--fps", "25")
    assert [track["start_time"] for track in Film(tmp_path / "out.mkv").tracks] == ["0.000000", "0.192000"]


@pytest.mark.parametrize("extension", ["mkv", "mp4"])
def test_two_hours_do_not_drift(tmp_path, extension):
    """Frames a minute apart stand for the rest. 23.976 taken literally would end 7 ms off."""
    source, output = tmp_path / "in.mp4", tmp_path / f"out.{extension}"
    ffmpeg("-f", "lavfi", "-i", "color=s=16x16:r=25/1500:d=7201", *H264, source)
    conform(source, output, "--from", "25", "--fps", "23.976")
    np.testing.assert_allclose(Film(output).frame_times(), np.arange(121) * 60 * 1001 / 960, rtol=0, atol=0.00051)


@pytest.mark.parametrize("extension", ["mkv", "mp4"])
def test_times_that_were_once_rounded_to_milliseconds_give_the_exact_rate(tmp_path, extension):
    source, output = tmp_path / f"in.{extension}", tmp_path / "out.mp4"
    ffmpeg(*flashes(rate="24000/1001"), *H264, "-enc_time_base", "1/1000", "-fps_mode", "passthrough", source)
    assert "speed 1001/1000" in conform(source, output, "--fps", "24").stdout
    np.testing.assert_allclose(np.diff(Film(output).frame_times()), 1 / 24, atol=2e-6)


def test_a_rate_that_contradicts_the_video_keeps_sync_and_warns(parts, tmp_path):
    result = conform(parts / "plain.mkv", tmp_path / "out.mkv", "--from", "20", "--fps", "25")
    assert "ends up at 30 fps" in result.stderr
    Film(tmp_path / "out.mkv").assert_in_sync(MARKS * 0.8, within=0.003)


def test_a_film_at_the_target_rate_is_copied(parts, tmp_path):
    assert "already at 24 fps" in conform(parts / "plain.mp4", tmp_path / "out.mp4", "--fps", "24").stdout
    old, new = Film(parts / "plain.mp4"), Film(tmp_path / "out.mp4")
    for before, after in zip(old.tracks, new.tracks, strict=True):
        assert [(packet["pts_time"], packet["data_hash"]) for packet in new.packets(after)] == [
            (packet["pts_time"], packet["data_hash"]) for packet in old.packets(before)]


def test_duration_fits_a_time_slot(parts, tmp_path):
    conform(parts / "plain.mp4", tmp_path / "out.mp4", "--duration", "0:03.7")
    film = Film(tmp_path / "out.mp4")
    assert [float(track["duration"]) for track in film.tracks] == pytest.approx([3.7, 3.7], abs=0.001)
    film.assert_in_sync(MARKS * 3.7 / 4, within=0.003)


@pytest.mark.parametrize("extension", ["mkv", "mp4"])
def test_a_time_map_bends_everything_together(full_films, tmp_path, extension):
    (tmp_path / "map.csv").write_text("in;out\n1;1,1\n3;2,9\n")
    output = tmp_path / f"out.{extension}"
    conform(full_films["mp4"], output, "--time-map", tmp_path / "map.csv", "--fps", "25")

    def mapped(times):
        return np.interp(times, [0, 1, 3, 4], [0, 1.1, 2.9, 2.9 + SCALE])

    film = Film(output)
    film.assert_in_sync(mapped(MARKS), within=0.003)
    np.testing.assert_allclose(film.frame_times(), mapped(np.arange(96) / 24), atol=0.00051)
    np.testing.assert_allclose(film.cues(), mapped([[1, 2], [2.5, 3.5]]), atol=0.001)
    np.testing.assert_allclose(chapter_times(film)[:, 0], mapped([0, 2.5]), atol=0.001)


@pytest.mark.parametrize("options, frames, hertz", [
    ("--from 25 --fps 23.976", 100100, 1000),
    ("--from 25 --fps 24 --pitch follow", 100000, 960),
    ("--semitones -0,71", 96000, 1000 * 2 ** (-0.71 / 12)),
    ("--from 24 --fps 25 --semitones 2", 92160, 1000 * 2 ** (2 / 12)),
    ("--from 25 --fps 24 --pitch follow --semitones 2", 100000, 960 * 2 ** (2 / 12)),
    ("--duration 2.5", 120000, 1000),
])
def test_length_is_exact_and_pitch_is_as_asked(parts, tmp_path, options, frames, hertz):
    conform(parts / "tone.wav", tmp_path / "out.wav", *options.split())
    samples = decode(tmp_path / "out.wav")
    assert len(samples) == frames
    assert frequency(samples) == pytest.approx(hertz, abs=0.6)


@pytest.mark.parametrize("timestamps, warning", [
    # Audio is missing from 1 s to 1.3 s, or for one frame of AC-3.
    ("aselect='not(between(t,1,1.3))'", "1 gap"),
    ("aselect='not(eq(n,30))'", "1 gap"),
    ("asetpts='PTS+if(between(T,0.1,3.9),0.012*sin(N),0)/TB'", None),
])
def test_gaps_are_filled_and_jitter_is_ignored(parts, tmp_path, timestamps, warning):
    source = tmp_path / "in.mkv"
    ffmpeg("-i", parts / "plain.mkv", "-c:v", "copy", "-af", f"asetnsamples=1536,{timestamps}", "-c:a", "pcm_s16le",
           source)
    found = warnings(resample(source, tmp_path / "out.mov"))
    assert len(found) == 1 and warning in found[0] if warning else found == []
    Film(tmp_path / "out.mov").assert_in_sync(MARKS * SCALE)


def test_audio_that_overlaps_itself_is_cut(parts, tmp_path):
    source = tmp_path / "in.mkv"
    sound = decode(parts / "stereo.wav")
    write_wav(tmp_path / "long.wav", np.insert(sound, RATE, np.zeros(RATE // 10))[:, None])
    ffmpeg("-i", parts / "picture.mp4", "-i", tmp_path / "long.wav", "-c:v", "copy", "-c:a", "pcm_s16le",
           "-af", "asetnsamples=9600,asetpts='PTS-gte(T,1)*0.1/TB'", source)
    assert "1 overlap" in resample(source, tmp_path / "out.mkv").stderr
    Film(tmp_path / "out.mkv").assert_in_sync(MARKS * SCALE)


@pytest.mark.parametrize("codec, least_snr", [("aac", 20), ("ac3", 25)])
def test_pieces_from_several_encoders_join_without_a_seam(tmp_path, codec, least_snr):
    """Clicks around the join at 10 s make the encoders switch windows there."""
    samples = tone(11, hertz=440)
    samples[int(9.9 * RATE):int(10.2 * RATE):2900] += 0.45
    conform(write_wav(tmp_path / "in.wav", samples), tmp_path / "out.m4a", "--cores", "4", "--peaks", "leave",
            "--audio-codec", codec)
    error = decode(tmp_path / "out.m4a")[:len(samples)] - samples[:, 0]
    worst = np.sqrt(np.mean(error[479040:484800].reshape(-1, 480) ** 2, axis=1)).max()
    assert 20 * np.log10(np.std(samples) / worst) > least_snr
