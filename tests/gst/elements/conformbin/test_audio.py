"""The default encoders keep depth, channels and sync, and nothing clips."""
import numpy as np
import pytest

from films import PAL, convert, ffmpeg

FLASHES = np.array([0.5, 1.5, 2.5])
TO_PAL = "target-fps=25/1"


def write_audio(path, samples, options):
    ffmpeg(f"-f f32le -ar 48000 -ac {samples.shape[1]}", options[0], "-i -", options[1], path,
           input=samples.astype("<f4").tobytes())
    return path


@pytest.mark.parametrize("codec, muxer, result", [
    ("flac -sample_fmt s16", "matroskamux", "flac"), ("flac -sample_fmt s32", "mp4mux", "alac"),
    ("pcm_f32le", "matroskamux", "pcm_f32le"),
])
def test_lossless_audio_keeps_its_depth_and_at_speed_1_its_samples(tmp_path, codec, muxer, result):
    scale = 2 ** (15 if codec.endswith("s16") else 23)
    noise = np.random.default_rng(1).integers(-scale, scale, (9000, 2)) / scale
    source = write_audio(tmp_path / "source.mka", noise, ("", f"-c:a {codec}"))
    converted = convert(source, tmp_path / "out", f"muxer={muxer}")
    assert converted.values("audio", "codec_name") == [result]
    assert converted.values("audio", "sample_fmt")[0][:3] == ("flt" if codec == "pcm_f32le" else codec[-3:])
    np.testing.assert_array_equal(converted.samples(), noise)


@pytest.mark.parametrize("layout, channels, codec, muxer, result", [
    ("5.1(side)", 6, "eac3", "matroskamux", "flac"), ("5.1(side)", 6, "ac3", "mpegtsmux", "ac3"),
    ("5.1", 6, "pcm_s24le", "webmmux", "opus"),
    ("5.1", 6, "flac", "qtmux", "pcm_s24le"), ("7.1", 8, "aac", "matroskamux", "flac pcm_s24le"),
    ("7.1", 8, "flac", "webmmux", "vorbis"), ("2.1", 3, "ac3", "matroskamux", "pcm_s24le"),
])
def test_each_channel_stays_in_its_place_at_its_level(tmp_path, layout, channels, codec, muxer, result):
    # The bass channel of a lossy codec takes low notes only.
    hertz = 40 + 10 * np.arange(channels)
    tones = 0.25 * np.sin(2 * np.pi * hertz * np.arange(24000)[:, None] / 48000)
    source = write_audio(tmp_path / "source.mka", tones, (f"-channel_layout {layout}", f"-c:a {codec}"))
    converted = convert(source, tmp_path / "out", "tempo=0.8", "method=resample", f"muxer={muxer}")
    assert converted.values("audio", "codec_name")[0] in result.split()
    spectra = np.abs(np.fft.rfft(converted.samples()[3000:27000], axis=0)) / 12000
    np.testing.assert_allclose(spectra[hertz * 4 // 10], 0.25 * np.eye(channels), atol=0.03)


def test_a_layout_that_the_codec_lacks_is_mixed_with_a_warning(tmp_path):
    source = write_audio(tmp_path / "quad.mka", np.zeros((9000, 4)), ("-channel_layout quad", "-c:a flac"))
    assert convert(source, tmp_path / "out", "muxer=mpegtsmux", warns=["4 channels.*into 5.1"]).samples().shape[1] == 6


@pytest.mark.parametrize("muxer", ["matroskamux", "mp4mux"])
def test_a_loud_master_does_not_clip(tmp_path, muxer):
    ffmpeg("-f lavfi -i anoisesrc=r=48000:d=3:c=pink:seed=1,aeval=val(0)+0.3*sin(2*PI*110*t)+0.2*sin(2*PI*277*t)",
           "-af volume=9dB,alimiter=limit=0.89:level=0:attack=1:release=10 -c:a ac3 -b:a 256k", tmp_path / "loud.mka")
    peak = np.abs(convert(tmp_path / "loud.mka", tmp_path / "out", "tempo=1.04", f"muxer={muxer}").samples()).max()
    assert 0.75 < peak < 0.9999


@pytest.mark.parametrize("encoder", ["avenc_aac", "avenc_ac3", "lamemp3enc ! mpegaudioparse", "opusenc"])
def test_priming_does_not_delay_the_audio(film, tmp_path, encoder):
    result = convert(film, tmp_path / "out.mkv", TO_PAL, "method=resample", f"audio-encoder={encoder}")
    result.assert_in_sync(FLASHES * PAL, within=0.0005)


def test_a_late_start_and_a_gap_become_silence(film, tmp_path):
    ffmpeg("-copyts -i", film, "-c:v copy -af asetnsamples=480,aselect=gte(t\\,0.02)*not(between(t\\,1.8\\,1.825))",
           "-c:a pcm_s16le", tmp_path / "gaps.mkv")
    convert(tmp_path / "gaps.mkv", tmp_path / "out.mov", TO_PAL, "muxer=qtmux").assert_in_sync(FLASHES * PAL)


def test_an_empty_track_is_left_out(film, tmp_path):
    ffmpeg("-i", film, "-map 0 -map 0:a -c copy -bsf:a:1 noise=drop=1", tmp_path / "source.mkv")
    result = convert(tmp_path / "source.mkv", tmp_path / "out.mkv", TO_PAL, warns=["audio track 2.*no data"])
    result.assert_in_sync(FLASHES * PAL)
