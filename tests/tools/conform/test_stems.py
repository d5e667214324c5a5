"""Several inputs in one run, as a batch or as one mix, and the restoration of old tracks."""
import configparser
import shutil
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest

from media import (RATE, SRT, Film, conform, decibels, ffmpeg, read_wav, report, tone, wav_chunks, write_wav)

ROOT = Path(__file__).resolve().parents[3]
SLOWER = ["--from", "25", "--fps", "24"]


@pytest.fixture
def stems(tmp_path):
    """A gliding voice, a chord, soft noise that shares nothing with them, and the sum of the three."""
    times = np.arange(2 * RATE)[:, None] / RATE
    phase = 2 * np.pi * (130 * times + 2 * np.sin(8 * times))
    tracks = {"dx": 0.1 * sum(np.sin(k * phase) / k for k in range(1, 12)),
              "mx": 0.1 * sum(np.sin(2 * np.pi * hertz * times) for hertz in (196, 247, 294)),
              "fx": 0.004 * np.random.default_rng(1).normal(size=times.shape)}
    tracks["mix"] = sum(tracks.values())
    return [write_wav(tmp_path / f"{name}.wav", samples) for name, samples in tracks.items()]


@pytest.mark.parametrize("change", [SLOWER, ["--semitones", "-0.7", "--denoise", "6"]])
def test_stems_that_are_put_together_still_sum_to_their_mix(stems, tmp_path, change):
    found = report(*stems, "--output-dir", tmp_path / "out", *change, "--together", "all")
    assert found["jobs"][0]["tracks"][0]["together_with"] == list(map(str, stems[1:]))
    *parts, mix = (read_wav(tmp_path / "out" / path.name) for path in stems)
    assert decibels(sum(parts) - mix) < decibels(mix) - 60


def test_a_track_taken_out_alone_is_treated_as_in_its_mix(stems, tmp_path):
    ffmpeg("-i", stems[0], "-i", stems[3], *"-map 0 -map 1 -c copy".split(), tmp_path / "in.mov")
    conform(stems[0], stems[3], "--output-dir", tmp_path / "out", *SLOWER, "--together", "all")
    conform(tmp_path / "in.mov", tmp_path / "alone.wav", *SLOWER, "--together", "all", "--audio-tracks", "1")
    np.testing.assert_array_equal(read_wav(tmp_path / "alone.wav"), read_wav(tmp_path / "out/mix.wav"))


def test_a_mix_has_one_speed_and_appears_whole_or_not_at_all(stems, tmp_path):
    short = write_wav(tmp_path / "short.wav", tone(1))
    conform(short, stems[0], "--output-dir", tmp_path / "out", "--duration", "2500ms", "--together", "all")
    assert [len(read_wav(tmp_path / "out" / name)) for name in ("short.wav", "dx.wav")] == [60000, 120000]
    short.write_bytes(b"no audio")
    conform(stems[0], short, "--output-dir", tmp_path / "new", *SLOWER, "--together", "all", status=1)
    assert not (tmp_path / "new").exists()


def test_a_batch_goes_on_after_a_failure_and_its_status_tells(parts, tmp_path):
    shutil.copy(parts / "plain.mkv", tmp_path / "a.mkv")
    shutil.copy(parts / "plain.mp4", tmp_path / "c.mp4")
    (tmp_path / "a.srt").write_text(SRT)
    (tmp_path / "b.mkv").write_text("no film")
    line = "a.srt a.mkv b.mkv c.mp4 --output-dir out --output-format mkv --fps 25 --pitch follow".split()
    assert len(report(*line, "-n", status=1, cwd=tmp_path)["files"]) == 3 and not (tmp_path / "out").exists()
    found = report(*line, status=1, cwd=tmp_path)
    assert [job["status"] for job in found["jobs"]] == ["done", "failed", "done"]
    assert "is not a film" in found["jobs"][1]["error"] and found["error"] == "1 of 4 inputs could not be converted"
    assert found["files"] == ["out/a.mkv", "out/a.srt", "out/c.mkv"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.mkv", "a.srt", "c.mkv"]
    assert "would both become" in conform("a.mkv", "out/a.mkv", *line[4:], status=2, cwd=tmp_path).stderr
    assert "never replaced" in conform("a.mkv", *"--output-dir . --fps 25 -f".split(), status=1, cwd=tmp_path).stderr


@pytest.fixture
def old_track(tmp_path):
    """A note that starts after a second of hiss, with five clicks, at 44.1 kHz."""
    samples = np.vstack([np.zeros((44100, 1)), tone(2, 440, rate=44100) / 2])
    samples += 0.003 * np.random.default_rng(1).normal(size=samples.shape)
    samples[np.arange(5) * 15000 + 55000] += 0.6
    return write_wav(tmp_path / "old.wav", samples, rate=44100)


def test_an_old_track_is_restored_in_one_command(old_track, tmp_path):
    source, output, plot = tmp_path / "a <b>.wav", tmp_path / "out.wav", tmp_path / "plot.svg"
    ffmpeg("-i", old_track, *"-write_bext 1 -metadata time_reference=158760000 -metadata artist=Trio".split(), source)
    found = report("--declick", source, "--denoise", "tape-hiss", output, "--plot", plot)
    [track] = found["tracks"]
    assert track["declick"]["clicks"] == 5 and found["warnings"] == []
    old, new = read_wav(source), read_wav(output)
    assert len(new) == len(old) and np.abs(np.diff(new[50000:, 0])).max() < 0.05
    lowered = decibels(old[22050:40000]) - decibels(new[22050:40000])
    assert lowered > 9
    assert track["denoise"]["quiet_before_dbfs"] == pytest.approx(decibels(old[:44100]), abs=0.5)
    assert track["denoise"]["quiet_after_dbfs"] < track["denoise"]["quiet_before_dbfs"] - 5
    assert b"bext" in dict(wav_chunks(output))
    assert {"time_reference": "158760000", "artist": "Trio"}.items() <= Film(output).format["tags"].items()
    picture = ElementTree.parse(plot).getroot()
    assert len(picture.findall(".//{*}image")) == 2 and "a <b>.wav" in "".join(picture.itertext())


def test_restoration_goes_with_a_change_of_speed_and_rate(old_track, tmp_path):
    said = conform(old_track, tmp_path / "out.wav", "--declick=0.5", *SLOWER, "--sample-rate", "48k",
                   "--plot", tmp_path / "plot.png").stdout
    assert "repaired 5 clicks and 0 dropouts" in said
    new = read_wav(tmp_path / "out.wav")[:, 0]
    assert len(new) == 150000 and np.abs(np.diff(new[55000:-2000])).max() < 0.05
    # The note is the brightest row of both images, at 440 Hz on a scale from 40 Hz to half the sample rate.
    pixels = np.frombuffer(ffmpeg("-i", tmp_path / "plot.png", *"-pix_fmt gray -f rawvideo -".split()), np.uint8)
    for top, highest in (6, 22050), (232, 24000):
        column = pixels.reshape(-1, 1000)[top:top + 220, 900]
        row = np.flatnonzero(column == column.max()).mean()
        assert row == pytest.approx(220 * (1 - np.log(440 / 40) / np.log(highest / 40)), abs=3)


def test_the_presets_are_those_of_the_elements():
    table = (ROOT / "tools/conform/restoration_options.cpp").read_text()
    declick, denoise = configparser.ConfigParser(), configparser.ConfigParser()
    declick.read(next((ROOT / "gst").rglob("GstTsmDeclick.prs")))
    denoise.read(next((ROOT / "gst").rglob("GstTsmDenoise.prs")))
    assert len(declick.sections()) > 1
    for name in declick.sections()[1:]:
        method = denoise[name]["method"].replace("auto", "automatic")
        assert (f'{{"{name}", {declick[name]["sensitivity"]}, {int(declick[name]["max-gap"]) // 10 ** 6}ms, '
                f'DenoiseMethod::{method}, {denoise[name]["reduction"]}}}') in table
