"""The installed Windows build, under Wine. scripts/test-windows runs this, and sets up the environment."""
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from installed import BUILD, RELEASES, build_with_cmake, documented, pinned_symbols, run

TRIPLET = "x86_64-w64-mingw32"
LIBRARIES = Path(os.environ["TSM_WINDOWS_LIBRARIES"])


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    return shutil.copytree(BUILD / "install", tmp_path_factory.mktemp("windows") / "moved")


def under_wine(prefix, program, *arguments):
    return run("wine", program, *arguments, env=os.environ | {"WINEPATH": str(prefix / "bin")})


def pkg_config(prefix, *options):
    env = os.environ | {"PKG_CONFIG_LIBDIR": f"{prefix}/lib/pkgconfig:{LIBRARIES}/lib/pkgconfig"}
    return run("pkg-config", *options, "--cflags", "--libs", "tsmdsp", env=env).split()


def needs_the_dll(program):
    return "libtsmdsp-0.dll" in run(f"{TRIPLET}-objdump", "-p", program)


def test_the_dll_exports_the_public_api_and_nothing_else(moved):
    table = run(f"{TRIPLET}-objdump", "-p", moved / "bin" / "libtsmdsp-0.dll").split("[Ordinal/Name Pointer] Table")[1]
    names = re.findall(r"\[ *\d+\] (\S+)", table.split("\n\n")[0])

    # Integer types have other names on Windows, so the parameters are left out.
    def functions(symbols):
        return {re.split(r"[(\[]", symbol)[0] for symbol in symbols if " for " not in symbol}

    def classes(symbols):
        return {symbol.rpartition("::")[0] for symbol in symbols} - {"", "tsm"}

    exported, pinned = functions(run("c++filt", *names).splitlines()), functions(pinned_symbols())
    assert exported >= pinned
    # A class that a DLL exports has its inline members exported too.
    assert {name.rpartition("::")[0] for name in exported - pinned} <= classes(pinned)


def test_programs_build_through_cmake_against_either_library(moved, tmp_path):
    for static in False, True:
        options = ["--toolchain", LIBRARIES / "toolchain.cmake", f"-Dtsmdsp_USE_STATIC_LIBS={static}"]
        for program in build_with_cmake(tmp_path, moved, "c", "cpp", options=options):
            assert under_wine(moved, f"{program}.exe").split() == ["38400"]
            assert needs_the_dll(f"{program}.exe") != static


def test_a_static_c_program_needs_no_dll(moved, tmp_path):
    (tmp_path / "main.c").write_text(documented("c"))
    run(f"{TRIPLET}-gcc-posix", "-static", "main.c", *pkg_config(moved, "--static"), cwd=tmp_path)
    assert under_wine(tmp_path, tmp_path / "a.exe").split() == ["38400"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_the_whole_cpp_api_works_across_the_dll(moved, release, tmp_path):
    run(f"{TRIPLET}-g++-posix", "-std=c++20", release / "user.cc", *pkg_config(moved), cwd=tmp_path)
    assert needs_the_dll(tmp_path / "a.exe")
    under_wine(moved, tmp_path / "a.exe", tmp_path / "file")


def test_the_c_example_plays(moved, tmp_path):
    np.repeat(0.5 * np.sin(2 * np.pi * 440 * np.arange(96000) / 48000), 2).astype("f4").tofile(tmp_path / "in")
    heard = under_wine(moved, moved / "bin" / "pull-callback.exe", tmp_path / "in", tmp_path / "out", 1,
                       "0:tempo=2", "0:semitones=12")
    assert heard.split()[-2:] == ["0.9", "1.4000"]
    assert np.argmax(np.abs(np.fft.rfft(np.fromfile(tmp_path / "out", "f4")[::2]))) == 880
