"""Programs in C, C++ and Python, built against the installed library."""
import ctypes
import re
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from installed import ROOT, STRICT_C99, documented, only, run


@pytest.mark.parametrize("language, compiler", [("c", STRICT_C99), ("cpp", ["g++", "-std=c++20"])])
def test_the_manuals_program_builds_through_pkg_config(language, compiler, flags, user_env, tmp_path):
    (tmp_path / f"main.{language}").write_text(documented(language))
    run(*compiler, f"main.{language}", *flags, "-o", "main", cwd=tmp_path)
    assert run(tmp_path / "main", env=user_env).split() == ["38400"]


def test_python_reaches_the_library_through_ctypes(user_env, tmp_path):
    (tmp_path / "main.py").write_text(documented("python"))
    assert run(sys.executable, tmp_path / "main.py", env=user_env).split() == ["880"]


@pytest.mark.parametrize("threads", [[], ["-DTHREADS=4", "-lfftw3f_threads"], ["-DTHREADS=4", "-lfftw3f_omp"]])
def test_a_host_that_uses_fftw_is_left_undisturbed(threads, staged, tmp_path):
    fftw = run("pkg-config", "--cflags", "--libs", "fftw3f").split()
    run("gcc", Path(__file__).with_name("fftw_host.c"), "-I", only(staged, "tsm.h").parents[1], *threads, *fftw, "-ldl",
        "-o", tmp_path / "host")
    run(tmp_path / "host", only(staged, "libtsmdsp.so.0"))


def test_the_manuals_ranges_are_the_true_ones(staged):
    tsm = ctypes.CDLL(only(staged, "libtsmdsp.so.0"))
    tsm.tsm_settings_new.restype = tsm.tsm_new.restype = ctypes.c_void_p

    def accepts(kind, name, value):
        settings = ctypes.c_void_p(tsm.tsm_settings_new(kind.encode(), None))
        if name in ("stride", "overlap", "search"):
            tsm.tsm_settings_choose(settings, b"method", b"wsola", None)
        assert tsm.tsm_settings_set(settings, name.encode(), ctypes.c_double(value), None) == 0
        processor = ctypes.c_void_p(tsm.tsm_new(settings, 8000, 1, None))
        tsm.tsm_settings_free(settings)
        tsm.tsm_free(processor)
        return bool(processor)

    tried = 0
    for kind, table in re.findall(r"### `(\S+)`(.*?)(?=\n#)", (ROOT / "docs" / "c-api.md").read_text(), re.S):
        for names, *ends in re.findall(r"^\| (.*?) \| ([-\d./]+) to ([-\d./]+)", table, re.M):
            lowest, highest = (float(Fraction(end)) for end in ends)
            for name in re.findall(r"`(.*?)`", names):
                values = lowest - 1e-4, lowest, highest, highest + 1e-4
                assert [accepts(kind, name, value) for value in values] == [False, True, True, False], (kind, name)
                tried += 1
    assert tried >= 18
