"""examples/pull_callback.c, built against the installed library."""
import subprocess

import numpy as np
import pytest

from installed import ROOT, STRICT_C99, run

RATE = 48000
DEVICE_DELAY = 0.2


@pytest.fixture(scope="module")
def play(flags, user_env, tmp_path_factory):
    """Returns a function that gives the left channel, the rows of time and heard position, and the errors."""
    folder = tmp_path_factory.mktemp("example")
    run(*STRICT_C99, ROOT / "examples" / "pull_callback.c", *flags, "-o", folder / "player")

    def played(left, *arguments):
        np.outer(left, [1, 0.5]).astype("f4").tofile(folder / "in")
        done = subprocess.run(["./player", "in", "out", *arguments], cwd=folder, env=user_env, capture_output=True,
                              text=True, timeout=60)
        return np.fromfile(folder / "out", "f4")[::2], np.array(done.stdout.split(), float).reshape(-1, 2), done.stderr

    return played


def tone(hertz, seconds):
    return 0.5 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE)


def test_tempo_and_pitch_change_together(play):
    output, _, _ = play(tone(440, 2), "1.5", "0:tempo=2", "0:semitones=12")
    assert np.argmax(np.abs(np.fft.rfft(output[:RATE]))) == 880
    levels = np.sqrt(np.mean(output.reshape(-1, 4800) ** 2, axis=1))
    assert levels[:10] == pytest.approx(0.354, rel=0.1)
    assert levels[11:].max() < 1e-3


@pytest.mark.parametrize("shift", [[], ["0:tempo=0.8", "0:semitones=-2"]])
def test_seeks_and_loops_do_not_click(play, shift):
    # The file ends at a crest, which is also where the second loop ends. Two seeks fall within one fade.
    output, _, _ = play(tone(100, 2.0025), "4", *shift, "0:loop-start=0.1025", "0:loop-end=0.4075", "1:loop-end=0",
                        "1:seek=1.2075", "1.005:seek=0.9025", "1.5:loop-start=1.5075", "1.5:loop-end=99")
    steepest_in_tone = 0.5 * 2 * np.pi * 100 / RATE
    assert np.abs(np.diff(output[4800:])).max() < 2 * steepest_in_tone
    assert np.sqrt(np.mean(output.reshape(-1, 9600) ** 2, axis=1)).min() > 0.3


def test_the_position_is_that_of_the_audio_at_the_speaker(play):
    # The level rises with the time, so the output shows which part of the file it came from.
    source = tone(1000, 4)
    source *= 0.2 + 0.2 * np.arange(len(source)) / RATE
    output, heard, _ = play(source, "6", "0:tempo=1.5", "0:loop-start=1", "0:loop-end=2.03", "1.3:tempo=0.7",
                            "2:semitones=3", "4:loop-end=0", "4:seek=3", "4.5:tempo=0.5")
    heard = heard[3:]
    middles = np.round((heard[:, 0] - DEVICE_DELAY) * RATE).astype(int)
    levels = np.array([np.abs(output[middle - 48:middle + 48]).max() for middle in middles])
    errors = np.abs((levels / 0.5 - 0.2) / 0.2 - heard[:, 1])
    assert np.count_nonzero(np.abs(np.diff(heard[:, 1])) > 0.5) == 3
    in_cross_fade = (np.abs(heard[:, 1] - 1.005) < 0.01) | (np.abs(heard[:, 1] - 3.005) < 0.01)
    assert errors[~in_cross_fade].max() < 0.05


def test_a_bad_command_is_explained(play):
    assert '"tempo" must be 0.0078125 to 128, not 0' in play(tone(440, 1), "1", "0:tempo=0")[2]
    assert "TIME:NAME=VALUE" in play(tone(440, 1), "1", "faster")[2]
