"""Runs programs under tsm-run, on audio that tells its own pitch and position."""
import os
import subprocess

import numpy as np
import soundfile

TSM_RUN = os.environ["TSM_RUN"]
RATE = 16000
# The left channel is a steady tone. The pitch of the right one rises steadily, and so tells the time.
TONE_HERTZ = 440
FIRST_HERTZ = 1000
HERTZ_PER_SECOND = 300


def run(*command, env=None, status=0):
    done = subprocess.run([str(word) for word in command], env=os.environ | (env or {}), text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=120)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def write_clock(path, seconds):
    times = np.arange(round(seconds * RATE)) / RATE
    phases = np.stack([TONE_HERTZ * times, FIRST_HERTZ * times + HERTZ_PER_SECOND * times**2 / 2], axis=1)
    soundfile.write(path, 0.3 * np.sin(2 * np.pi * phases), RATE, "FLOAT")
    return path


def pitch_of(samples):
    return np.argmax(np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 1 << 16))) * RATE / (1 << 16)


def source_time(audio, frame):
    """The time in the input of what plays at a frame of the output."""
    return (pitch_of(audio[frame - 400:frame + 400, 1]) - FIRST_HERTZ) / HERTZ_PER_SECOND
