"""The CMake package and the static library, in installations that have been moved."""
import json
import os
import subprocess

import pytest

from installed import BUILD, ROOT, STRICT_C99, build_with_cmake, documented, only, run


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder / "staged")
    return only(folder, "tsm.h").parents[2].rename(folder / "another prefix")


@pytest.fixture(scope="module")
def static(tmp_path_factory):
    """What a static build installs. The archive is made of the main build's objects, which saves compiling them."""
    folder = tmp_path_factory.mktemp("static")
    options = {option["name"]: option["value"]
               for option in json.loads(run("meson", "introspect", BUILD, "--buildoptions"))}
    run("meson", "setup", folder / "build", ROOT, "--prefix", folder / "prefix", "--libdir=lib",
        f"-Dfft={options['fft']}", "-Ddefault_library=static", "-Dauto_features=disabled",
        "-Dpkgconfig.relocatable=true")
    objects = run("ar", "t", BUILD / "lib" / "libtsmdsp-parts.a").splitlines()
    run("ar", "qcs", folder / "build" / "lib" / "libtsmdsp.a", *objects)
    run("meson", "install", "-C", folder / "build", "--no-rebuild")
    return (folder / "prefix").rename(folder / "moved")


def needs_the_shared_library(program):
    return "libtsmdsp" in run("readelf", "--dynamic", program)


def test_c_and_cpp_programs_build_against_either_library(moved, static, tmp_path):
    for prefix in moved, static:
        for program in build_with_cmake(tmp_path, prefix, "c", "cpp"):
            assert run(program).split() == ["38400"]
            assert needs_the_shared_library(program) == (prefix == moved)


def test_a_project_without_cpp_links_the_static_library(static, tmp_path):
    (program,) = build_with_cmake(tmp_path, static, "c")
    assert run(program).split() == ["38400"]


def test_pkg_config_links_the_static_library(static, tmp_path):
    env = os.environ | {"PKG_CONFIG_PATH": str(static / "lib" / "pkgconfig")}
    (tmp_path / "main.c").write_text(documented("c"))
    run(*STRICT_C99, "main.c", *run("pkg-config", "--cflags", "--libs", "tsmdsp", env=env).split(), cwd=tmp_path)
    assert run(tmp_path / "a.out").split() == ["38400"]
    assert not needs_the_shared_library(tmp_path / "a.out")


@pytest.mark.parametrize("version, option, complaint", [
    ("0.1", "", None),
    ("0.1...<99", "", None),
    ("99", "", "compatible"),
    ("0.1...<0.2", "", "compatible"),
    ("0.2", "-Dtsmdsp_USE_STATIC_LIBS=ON", "no static library"),
])
def test_the_package_meets_a_request_or_says_why_not(moved, tmp_path, version, option, complaint):
    # Without a compiler, CMake does not know Debian's folder for each architecture.
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.19)\nproject(mine NONE)\nfind_package(tsmdsp {version} CONFIG REQUIRED)\n")
    done = subprocess.run(["cmake", "-G", "Ninja", f"-Dtsmdsp_DIR={only(moved, 'tsmdsp-config.cmake').parent}",
                           *option.split(), "."], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode == 0) == (complaint is None), done.stderr
    assert complaint is None or complaint in " ".join(done.stderr.split())
