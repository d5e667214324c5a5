"""The LADSPA plugin in FFmpeg and SoX. With their latency options on, both drop as many frames as the plugin states."""
import functools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

RATE = 44100
TIME = np.arange(2 * RATE) / RATE
PAGE = Path(__file__).resolve().parents[3] / "docs" / "ladspa.md"


@functools.cache
def ffmpeg_has_ladspa():
    return " ladspa " in subprocess.run(["ffmpeg", "-filters"], text=True, capture_output=True, check=True).stdout


def run_host(command, folder):
    if "ffmpeg" in " ".join(command) and not ffmpeg_has_ladspa():
        pytest.skip("this FFmpeg was built without LADSPA")
    done = subprocess.run(command, cwd=folder, text=True, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr


def ffmpeg(label, controls, compensate):
    values = "|".join(f"c{number}={value}" for number, value in enumerate(controls))
    options = f"f=tsm_ladspa:p={label}:latency={int(compensate)}" + (f":c={values}" if values else "")
    return ["ffmpeg", "-v", "error", "-y", "-i", "in.wav", "-af", "ladspa=" + options, "-c:a", "pcm_f32le", "out.wav"]


def sox(label, controls, compensate):
    effect = ["ladspa", *["-l"] * compensate, "tsm_ladspa", label, *map(str, controls)]
    return ["sox", "--buffer", "131072", "in.wav", "out.wav", *effect]


@pytest.fixture(params=[(ffmpeg, "mono"), (ffmpeg, "stereo"), (sox, "mono"), (sox, "stereo")],
                ids=lambda param: f"{param[0].__name__}-{param[1]}")
def through(request, tmp_path):
    """Runs one channel through an effect; for stereo, beside a copy of it at minus half the level."""
    host, layout = request.param
    gains = [1] if layout == "mono" else [1, -0.5]

    def run(effect, audio, *controls, compensate=True):
        soundfile.write(tmp_path / "in.wav", np.outer(audio, gains), RATE, "FLOAT")
        run_host(host(f"tsm_{effect}_{layout}", controls, compensate), tmp_path)
        output = soundfile.read(tmp_path / "out.wav", always_2d=True)[0]
        assert len(output) == len(audio)
        assert level(output[:, -1] - gains[-1] * output[:, 0]) < -60
        return output[:, 0]
    return run


def level(audio):
    return 10 * np.log10(np.mean(audio ** 2) + 1e-30)


def hiss(rms):
    return np.random.default_rng(1).normal(0, rms, len(TIME))


@pytest.mark.parametrize("effect, controls", [("pitchshift", []), ("pitchshift", [0, 0, 0, 1]), ("denoise", [0]),
                                              ("declick", [0]), ("declick", [0, 0])])
def test_the_stated_delay_is_the_true_one(through, effect, controls):
    audio = hiss(0.1)[:RATE // 2]
    assert np.max(np.abs(through(effect, audio, *controls) - audio)) < 1e-6


def test_the_delay_shows_unless_the_host_makes_up_for_it(through):
    audio = hiss(0.1)[:RATE // 2]
    late = through("pitchshift", audio, compensate=False)
    delay = np.flatnonzero(late)[0]
    assert 0.1 < delay / RATE < 0.3
    assert np.max(np.abs(late[delay:] - audio[:-delay])) < 1e-6


@pytest.mark.parametrize("semitones", [-12, 5])
def test_pitchshift_moves_a_tone_and_leaves_it_in_its_place(through, semitones):
    burst = 0.5 * np.sin(2 * np.pi * 440 * TIME) * (np.abs(TIME - 1) < 0.4)
    output = through("pitchshift", burst, semitones)
    assert np.argmax(np.abs(np.fft.rfft(output))) / 2 == pytest.approx(440 * 2 ** (semitones / 12), abs=1)
    assert np.average(TIME, weights=output ** 2) == pytest.approx(1, abs=0.01)


def test_denoise_lowers_hiss_and_keeps_a_note_by_default(through):
    note = 0.3 * np.sin(2 * np.pi * 440 * TIME) * (TIME > 1.6)
    output = through("denoise", note + hiss(0.01))
    assert level(output[RATE:RATE * 3 // 2]) < -40 - 10
    assert level((output - note)[-RATE // 4:-RATE // 10]) < -35


def test_declick_mends_clicks_by_default(through):
    clean = 0.3 * np.sin(2 * np.pi * 440 * TIME) + hiss(0.001)
    clicked = clean.copy()
    clicked[10000:80000:10000] += 0.5
    assert np.max(np.abs(through("declick", clicked) - clean)[:85000]) < 0.01


@pytest.mark.parametrize("line", re.findall("^(?:ffmpeg|sox) .*?[^\\\\]$", PAGE.read_text(), re.M | re.S))
def test_recipe_runs_as_written(line, tmp_path):
    audio = 0.3 * np.sin(2 * np.pi * 220 * TIME) + hiss(0.01)
    soundfile.write(tmp_path / "talk.wav", audio, RATE)
    soundfile.write(tmp_path / "song.flac", np.outer(audio, [1, 0.5]), RATE)
    run_host(["bash", "-ec", line], tmp_path)
    output = soundfile.read(tmp_path / line.split()[-1 if line.startswith("ffmpeg") else 4], always_2d=True)[0]
    assert len(output) == len(audio)
    assert level(output[:, 0] - audio) > -60
