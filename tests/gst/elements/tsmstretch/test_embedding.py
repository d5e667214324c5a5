"""The examples and GStreamer Editing Services, run as their users would, but without a sound card."""
import os
import re
import signal
import subprocess
import sys
import termios
import time
import wave
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).resolve().parent
PODCAST = HERE.parents[3] / "examples" / "podcast.py"
PLAYER = os.environ["TSM_PLAYER"]
STRETCH_RAW = os.environ["TSM_STRETCH_RAW"]
RATE = 16000


def run(*command, keys=b""):
    return subprocess.run([str(part) for part in command], input=keys, capture_output=True, timeout=120)


def tone(hertz, seconds):
    return 0.5 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE)


def pitch_of(samples):
    return np.argmax(np.abs(np.fft.rfft(samples * np.hanning(len(samples))))) * RATE / len(samples)


def wav_file(folder, samples):
    path = folder / "a 'quoted' ! name.wav"
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((samples * 32767).astype("<i2").tobytes())
    return path


def test_stretch_raw_gives_the_exact_length_at_the_same_pitch():
    stereo = np.repeat(tone(440, 1), 2).astype(np.float32)
    result = run(STRETCH_RAW, 0.8, RATE, 2, keys=stereo.tobytes())
    assert result.returncode == 0, result.stderr
    output = np.frombuffer(result.stdout, np.float32)[::2]
    assert len(output) == 20000
    assert pitch_of(output) == pytest.approx(440, abs=1)


def test_stretch_raw_names_a_bad_argument():
    result = run(STRETCH_RAW, 1, 100, 2)
    assert result.returncode == 1
    assert b"sample rate" in result.stderr


def test_player_follows_its_keys(tmp_path):
    result = run(PLAYER, wav_file(tmp_path, tone(440, 24)), "fakeaudiosink", keys=b" ]..,[[1..] ]]]]]]]]]]]]")
    assert result.returncode == 0, result.stderr
    lines = re.findall(r"(\w+) at ([\d.]+) s, speed ([\d.]+)", result.stdout.decode())
    assert [state for state, _, _ in lines] == ["paused"] * 11 + ["playing"] * 13 + ["ended"]
    assert [float(speed) for _, _, speed in lines[:11]] == [1, 1.25, 1.25, 1.25, 1.25, 1, 0.75, 1, 1, 1, 1.25]
    start = float(lines[0][1])
    assert [float(at) - start for _, at, _ in lines[:10]] == pytest.approx([0, 0, 5, 10, 5, 5, 5, 5, 10, 15], abs=0.11)
    assert float(lines[-1][1]) == pytest.approx(24, abs=0.11)
    assert float(lines[-1][2]) == 4


def test_player_restores_the_terminal_after_ctrl_c(tmp_path):
    keyboard, terminal = os.openpty()
    before = termios.tcgetattr(terminal)
    with subprocess.Popen([PLAYER, wav_file(tmp_path, tone(440, 20)), "fakeaudiosink"], stdin=terminal,
                          stdout=subprocess.PIPE) as player:
        while termios.tcgetattr(terminal) == before and player.poll() is None:
            time.sleep(0.01)
        os.write(keyboard, b" ")
        assert any(line.startswith(b"paused") for line in player.stdout)
        player.send_signal(signal.SIGINT)
    assert player.returncode == 0
    assert termios.tcgetattr(terminal) == before


def test_podcast_shows_the_recordings_own_time(tmp_path):
    path = wav_file(tmp_path, np.concatenate([tone(220, 0.5), np.zeros(3 * RATE), tone(220, 0.5)]))
    result = run(sys.executable, PODCAST, path, "--speed", 2, "--pause-tempo", 8, "--sink", "fakeaudiosink")
    assert result.returncode == 0, result.stderr
    assert result.stdout.decode().splitlines()[-1] == "4.0 of 4.0 s"


@pytest.mark.parametrize("program", ["player", "podcast"])
def test_a_missing_file_is_an_error(tmp_path, program):
    missing = tmp_path / "missing.wav"
    result = (run(PLAYER, missing, "fakeaudiosink") if program == "player" else
              run(sys.executable, PODCAST, missing, "--sink", "fakeaudiosink"))
    assert result.returncode == 1
    assert result.stderr.startswith(program.encode())


@pytest.mark.parametrize("tempo", [2, 0.5])
def test_editing_services_use_it_as_a_time_effect(tmp_path, tempo):
    # A new note every half second shows which part of the source plays.
    source = wav_file(tmp_path, np.concatenate([tone(200 + 100 * step, 0.5) for step in range(14)]))
    result = run(sys.executable, HERE / "render_with_ges.py", source, tmp_path / "out.raw", tempo)
    if b"Namespace GES not available" in result.stderr:
        pytest.skip("GStreamer Editing Services are not installed")
    assert result.returncode == 0, result.stderr
    assert float(result.stdout) == 6 / tempo

    output = np.fromfile(tmp_path / "out.raw", "<f4")
    assert len(output) == 2 * RATE
    for moment in (0.125, 0.875, 1.875):
        heard = pitch_of(output[round((moment - 0.05) * RATE):round((moment + 0.05) * RATE)])
        assert heard == pytest.approx(200 + 100 * int((1 + moment * tempo) * 2), abs=10), moment
