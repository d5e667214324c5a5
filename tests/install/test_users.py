"""Programs in C, C++ and Python, built against the installed library."""
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from installed import ROOT, STRICT_C99, documented, only, run


@pytest.mark.parametrize("language, compiler", [("c", STRICT_C99), ("cpp", ["g++", "-std=c++20"])])
def test_the_manuals_program_builds_through_pkg_config(language, compiler, flags, user_env, tmp_path):
    (tmp_path / f"main.{language}").write_text(documented(language))
    run(*compiler, f"main.{language}", *flags, "-o", "main", cwd=tmp_path)
    assert run(tmp_path / "main", env=user_env).split() == ["38400"]


def test_the_c_example_stretches_in_a_pull_callback(flags, user_env, tmp_path):
    program = tmp_path / "pull-callback"
    run(*STRICT_C99, ROOT / "examples" / "pull_callback.c", *flags, "-o", program)
    tone = np.outer(0.5 * np.sin(2 * np.pi * 440 * np.arange(96000) / 48000), [1, 0.5]).astype(np.float32)

    def played(*tempos):
        done = subprocess.run([program, *tempos], input=tone.tobytes(), env=user_env, capture_output=True)
        return np.frombuffer(done.stdout, np.float32).reshape(-1, 2), done.stderr.decode()

    faster, _ = played("2")
    assert len(faster) == 48000
    assert np.argmax(np.abs(np.fft.rfft(faster[:, 0]))) == 440
    assert np.sqrt(np.mean(faster.reshape(-1, 2400, 2) ** 2, axis=1)) / [0.354, 0.177] == pytest.approx(1, abs=0.1)
    # The tempo changes at the first callback after half of the input.
    assert len(played("2", "0.5")[0]) == pytest.approx(24000 + 96000, rel=0.05)
    assert "the tempo must be 1/128 to 128" in played("0")[1]


def test_python_reaches_the_library_through_ctypes(user_env, tmp_path):
    (tmp_path / "main.py").write_text(documented("python", "c-api.md"))
    assert run(sys.executable, tmp_path / "main.py", env=user_env).split() == ["880"]


def test_a_host_can_use_fftw_after_unloading_the_library(staged, tmp_path):
    fftw = run("pkg-config", "--cflags", "--libs", "fftw3f").split()
    run("gcc", Path(__file__).with_name("unloading_host.c"), "-I", only(staged, "tsm.h").parents[1], *fftw, "-ldl",
        "-o", tmp_path / "host")
    run(tmp_path / "host", only(staged, "libtsmdsp.so.0"))
