"""Audio that changes along the way, what it says about itself, and its peaks."""
import struct

import numpy as np
import pytest

from media import (RATE, Film, all_channels, conform, decibels, ffmpeg, read_wav, report, tone, warnings, wav_chunks,
                   write_wav)

SLOWER = ["--from", "25", "--fps", "24", "--pitch", "follow"]


def joined(tmp_path, extension, *pieces):
    """Raw streams end to end. Each piece is a length and the encoder's options."""
    paths = [tmp_path / f"piece{index}.{extension}" for index in range(len(pieces))]
    ffmpeg("-i", write_wav(tmp_path / "tone.wav", tone(3, 440, 6) / 4), *[
        word for path, (seconds, options) in zip(paths, pieces) for word in ("-t", seconds, *options.split(), path)])
    (tmp_path / f"in.{extension}").write_bytes(b"".join(path.read_bytes() for path in paths))
    return tmp_path / f"in.{extension}"


@pytest.mark.parametrize("extension, narrow, wide, least_rate", [
    ("ac3", "-b:a 192k", "-b:a 448k", 448000),
    ("eac3", "-b:a 128k", "-b:a 384k", 384000),
    ("aac", "-b:a 64k", "-b:a 256k", 100000),
    ("dts", "-strict -2 -b:a 768k", "-strict -2 -b:a 1536k", 1536000),
])
def test_a_recording_that_opens_and_ends_in_stereo_keeps_its_5_1(tmp_path, extension, narrow, wide, least_rate):
    source = joined(tmp_path, extension, (1, f"-ac 2 {narrow}"), (1, wide), (0.5, f"-ac 2 {narrow}"))
    [track] = report(source, tmp_path / "out.mka", *SLOWER)["tracks"]
    assert track["output"]["bit_rate"] >= least_rate
    sound = all_channels(tmp_path / "out.mka")
    assert [decibels(channel) > -40 for channel in sound[4800:43200].T] == [True, True] + [False] * 4
    assert [decibels(channel) > -40 for channel in sound[62400:91200, [0, 1, 2, 4, 5]].T] == [True] * 5


def test_the_sample_rate_and_bit_rate_are_not_those_of_a_mono_opening(tmp_path):
    source = joined(tmp_path, "mp2", (0.5, "-ac 1 -ar 32000 -b:a 64k"), (2, "-ac 2 -b:a 256k"))
    output = report(source, tmp_path / "out.mp2", *SLOWER)["tracks"][0]["output"]
    assert (output["channels"], output["sample_rate"], output["bit_rate"]) == (2, 48000, 256000)


@pytest.mark.parametrize("extension", ["ac3", "eac3"])
def test_each_part_keeps_its_dialogue_level(tmp_path, extension):
    pieces = [(0.5, "-dialnorm -31"), (1, "-dialnorm -23"), (0.5, "-dialnorm -27")]
    source = joined(tmp_path, extension, *[(seconds, f"-ac 2 -copyright 1 {level}") for seconds, level in pieces])
    conform(source, tmp_path / f"out.{extension}", *SLOWER)
    played = all_channels(tmp_path / f"out.{extension}", 0, "-target_level", "-31")
    levels = [decibels(played[round(start * RATE):][:9600]) for start in (0.2, 1, 1.8)]
    assert np.diff(levels) == pytest.approx([-8, 4], abs=0.2)
    assert "will play it 8 dB louder" in conform(source, tmp_path / "out.flac", *SLOWER).stderr


PRODUCTION = "-dialnorm -20 -mixing_level 105 -room_type small -copyright 1 -original 0 -ad_conv_type hdcd"
SURROUND = ("-dmix_mode loro -ltrt_cmixlev 1.189 -ltrt_surmixlev 0.841 -loro_cmixlev 0.5 -loro_surmixlev 0 "
            "-dsurex_mode on -audio_service_type vi")


@pytest.mark.parametrize("extension, options, header_bytes", [
    ("ac3", f"{SURROUND} -center_mixlev 0.707 -surround_mixlev 0", 13),
    ("ac3", "-ac 2 -dsur_mode on -dheadphone_mode on -audio_service_type ka", 11),
    ("ac3", "-ac 1 -audio_service_type vo", 11),
    ("eac3", SURROUND, 11),
    ("eac3", "-ac 2 -dsur_mode on -dheadphone_mode off -audio_service_type hi", 9),
])
def test_every_field_of_an_ac3_header_is_kept(parts, tmp_path, extension, options, header_bytes):
    source, output = tmp_path / f"in.{extension}", tmp_path / f"out.{extension}"
    ffmpeg("-i", parts / "surround.wav", "-t", "0.3", *f"{PRODUCTION} {options}".split(), source)
    assert warnings(conform(source, output, *SLOWER)) == []
    assert output.read_bytes()[4:header_bytes] == source.read_bytes()[4:header_bytes]


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


@pytest.fixture
def broadcast_wav(tmp_path):
    path = write_wav(tmp_path / "in.wav", tone(1, rate=48048), rate=48048)
    header = struct.pack("<256s32s32s18sQH64s5h180x", b"Reel 1", b"A studio", b"REF", b"2020-01-0110:00:00",
                         3600 * 48048, 2, b"\xff" * 32, -2300, 500, -100, -1800, -2000) + b"A=PCM,F=48048\r\n"
    data = path.read_bytes()
    data = data[:36] + chunk(b"bext", header) + chunk(b"odd ", b"abc") + data[36:] + b"".join([
        chunk(b"cue ", struct.pack("<III4sIII", 1, 7, 24024, b"data", 0, 0, 24024)),
        chunk(b"LIST", b"adtl" + chunk(b"labl", b"\7\0\0\0Hit\0") + chunk(b"ltxt", struct.pack("<II12x", 7, 12012))),
        chunk(b"smpl", struct.pack("<28xI4x8xII8x", 1, 12012, 24024)),
        chunk(b"iXML", b"<BWFXML><NOTE>25/1</NOTE><SPEED><TIMECODE_RATE>25/1</TIMECODE_RATE>"
                       b"<FILE_SAMPLE_RATE>48048</FILE_SAMPLE_RATE></SPEED></BWFXML>"),
        chunk(b"MD5 ", bytes(16))])
    path.write_bytes(data[:4] + struct.pack("<I", len(data) - 8) + data[8:])
    return path


def test_broadcast_wav_keeps_its_chunks_and_they_stay_true(broadcast_wav, tmp_path):
    found = warnings(conform(broadcast_wav, tmp_path / "out.wav", *SLOWER, "--sample-rate", "48k"))
    assert len(found) == 2 and "true peak" in found[0] and '"MD5 " is left out' in found[1]
    old, chunks = dict(wav_chunks(broadcast_wav)), wav_chunks(tmp_path / "out.wav")
    new, names = dict(chunks), [name for name, _ in chunks]
    assert names.index(b"bext") < names.index(b"data") and b"MD5 " not in names and new[b"odd "] == b"abc"
    assert new[b"bext"][:338] == old[b"bext"][:338] and new[b"bext"][346:416] == old[b"bext"][346:416]
    assert struct.unpack_from("<Q70xh", new[b"bext"], 338) == (3600 * 48000, 0x7fff)
    assert new[b"bext"][602:].startswith(b"A=PCM,F=48048\r\nA=PCM,F=48000,W=16")
    assert struct.unpack_from("<8xI12xI", new[b"cue "]) == (25000, 25000)
    assert b"Hit" in new[b"LIST"] and struct.unpack_from("<II", new[b"LIST"], 28) == (7, 12500)
    assert struct.unpack_from("<44xII", new[b"smpl"]) == (12500, 25000)
    assert new[b"iXML"] == old[b"iXML"].replace(b"RATE>25/1", b"RATE>24/1").replace(b"48048", b"48000")


def test_another_kind_of_file_keeps_the_start_and_names_the_lost_chunks(broadcast_wav, tmp_path):
    assert '"odd ", "smpl", "iXML"' in conform(broadcast_wav, tmp_path / "mid.flac", *SLOWER).stderr
    conform(tmp_path / "mid.flac", tmp_path / "out.wav", "--sample-rate", "48000")
    assert Film(tmp_path / "out.wav").format["tags"]["time_reference"] == str(3600 * 48000)


def test_48048_hz_slowed_to_48000_keeps_every_sample(tmp_path):
    noise = np.random.default_rng(1).uniform(-1, 1, (20000, 2))
    source = write_wav(tmp_path / "in.wav", noise, rate=48048)
    conform(source, tmp_path / "out.wav", *"--from 24 --fps 23.976 --pitch follow --sample-rate 48000".split())
    np.testing.assert_array_equal(read_wav(tmp_path / "out.wav"), read_wav(source))
    assert Film(tmp_path / "out.wav").tracks[0]["sample_rate"] == "48000"


@pytest.fixture
def master(tmp_path):
    """A quiet second, then a square wave at full scale, whose peaks any resampling raises."""
    return write_wav(tmp_path / "in.wav", np.vstack([tone(1, 440) / 4, np.sign(tone(0.5, 330))]))


def test_peaks_are_limited_or_lowered_or_left(master, tmp_path):
    results, sound = {}, {}
    for treatment, options in {"limit": [], "lower": ["--peaks", "lower"], "leave": ["--peaks", "leave"]}.items():
        results[treatment] = conform(master, tmp_path / f"{treatment}.wav", *SLOWER, *options)
        sound[treatment] = read_wav(tmp_path / f"{treatment}.wav")
    assert "limited to -0.2, by up to" in results["limit"].stdout and warnings(results["limit"]) == []
    assert "lowered by" in results["lower"].stdout and "will be cut off" in results["leave"].stderr
    assert [0.9 < np.abs(sound[name]).max() < 0.98 for name in sound] == [True, True, False]
    np.testing.assert_array_equal(sound["limit"][:RATE], sound["leave"][:RATE])
    assert decibels(sound["lower"][:RATE]) < decibels(sound["leave"][:RATE]) - 1


def test_a_lossy_encoder_gets_more_room_and_floats_need_none(master, tmp_path):
    lossy = report(master, tmp_path / "out.ac3", *SLOWER)["tracks"][0]["peaks"]
    assert lossy["reduction_db"] >= lossy["highest_dbtp"] + 0.99
    assert warnings(conform(master, tmp_path / "out.wav", *SLOWER, "--audio-codec", "pcm_f32le")) == []
    assert np.abs(all_channels(tmp_path / "out.wav")).max() > 1.1


def test_dolby_e_in_pcm_gets_a_warning(tmp_path):
    bursts = np.random.default_rng(1).uniform(-1, 1, (5, 1920, 2))
    bursts[:, :30], bursts[:, 30] = 0, np.array([0xf872 - 0x10000, 0x4e1f]) / 32767
    assert "Dolby E" in conform(write_wav(tmp_path / "in.wav", bursts.reshape(-1, 2)), tmp_path / "out.wav", *SLOWER,
                                "-n").stderr


def true_peak(samples):
    spectrum = np.fft.rfft(samples[:, 0])
    return 20 * np.log10(np.abs(8 * np.fft.irfft(spectrum, 8 * len(samples))).max())


@pytest.mark.parametrize("options, ceiling", [([], -1), (["--peaks", "lower"], -1), (["--ceiling", "-3"], -3),
                                              (["--audio-codec", "pcm_f32le"], -1)])
def test_a_master_that_met_its_true_peak_limit_still_does(tmp_path, options, ceiling):
    """A quiet half second, then chords that a clipper has flattened, whose peaks a stretch raises."""
    times = np.arange(RATE)[:, None] / RATE
    wave = np.tanh(sum(np.sin(2 * np.pi * hertz * (times + 0.002 * np.sin(hertz / 20 * times)))
                       for hertz in (110, 173, 291)))
    wave *= np.clip(10 * times, 0, 1) * np.clip(10 - 10 * times, 0, 1)
    source = write_wav(tmp_path / "in.wav", np.vstack([tone(0.5) * np.hanning(24000)[:, None] / 9,
                                                       wave * 10 ** ((-1.05 - true_peak(wave)) / 20)]))
    [track] = report(source, tmp_path / "out.wav", "--duration", "1.7", "--loudness", *options)["tracks"]
    assert track["peaks"]["highest_dbtp"] > -0.9
    assert ceiling - 0.3 < true_peak(all_channels(tmp_path / "out.wav")) < ceiling + 0.02
    assert track["loudness"]["before"]["true_peak_dbtp"] == pytest.approx(-1.05, abs=0.1)
    assert track["loudness"]["after"]["true_peak_dbtp"] == pytest.approx(ceiling, abs=0.3)


def test_loudness_is_that_of_bs_1770_also_for_a_copied_track(tmp_path):
    """A sine of 1 kHz at -23 dBFS in left and right gives -23 LUFS, and the LFE does not count."""
    write_wav(tmp_path / "in.wav", tone(1, channels=6) * 2 * 10 ** (-23 / 20) * [1, 1, 0, 1, 0, 0])
    for source, output in ("in.wav", "mid.mka"), ("mid.mka", "out.mka"):
        [track] = report(source, output, "--audio-tracks", "0", "--loudness", cwd=tmp_path)["tracks"]
        assert [each["integrated_lufs"] for each in track["loudness"].values()] == pytest.approx([-23, -23], abs=0.1)
    assert track["action"] == "copy"
