"""Programs that were built against a release keep running. released/ holds the headers of each, unchanged."""
import os
import shutil
import subprocess

import pytest

from installed import RELEASES, ROOT, pinned_symbols, run

LIBRARY = os.environ["TSM_LIBRARY"]
# abidiff sets this bit of its exit status for any change but an addition that it knows to be harmless.
ABI_CHANGED = 4
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_exported_symbols_are_the_pinned_ones():
    lines = run("nm", "--dynamic", "--defined-only", "--demangle", LIBRARY).splitlines()
    exported = {line.split(" ", 2)[2] for line in lines}
    assert exported == pinned_symbols()


def test_the_soname_has_a_version():
    assert "[libtsmdsp.so.0]" in run("readelf", "--dynamic", LIBRARY)


def compiled_with(headers, release, output):
    # The layout is all in the headers, so this stands in for a whole build of the library with debug information.
    run("g++", "-std=c++20", "-g", "-femit-class-debug-always", "-fPIC", "-shared", "-I", headers,
        release / "user.cc", "-o", output)
    return output


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Each release's program, compiled with that release's headers."""
    folder = tmp_path_factory.mktemp("released")
    return {release: compiled_with(release, release, folder / f"{release.name}.so") for release in RELEASES}


def differences(built, release, headers, tmp_path):
    only_types = tmp_path / "only-types"
    only_types.write_text("[suppress_function]\nname_not_regexp = ^released_types\n")
    return subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms", "--redundant", "--suppressions",
                           only_types, built[release], compiled_with(headers, release, tmp_path / "user.so")],
                          capture_output=True, text=True)


@each_release
def test_a_program_built_against_a_release_runs(built, release, user_env, flags, tmp_path):
    run("g++", built[release], "-Wl,--no-as-needed", *flags, "-o", tmp_path / "user", env=user_env)
    run(tmp_path / "user", tmp_path / "file", env=user_env | {"LD_BIND_NOW": "1"})


@each_release
def test_released_types_keep_their_layout(built, release, tmp_path):
    done = differences(built, release, ROOT / "lib" / "include", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_change_of_layout_would_be_seen(built, tmp_path):
    headers = shutil.copytree(RELEASES[-1] / "tsm", tmp_path / "tsm")
    # The first fits into padding, so no size changes.
    for name, old, new in [("declicker.h", "removed = false;", "removed = false; bool added_field = false;"),
                           ("stretch_settings.h", "  hybrid,", "  added_method, hybrid,"),
                           ("processor.h", "virtual ~Processor();", "virtual ~Processor(); virtual void added();"),
                           ("tsm.h", "int64_t start_frame);", "int32_t start_frame);")]:
        (headers / name).write_text((headers / name).read_text().replace(old, new))
    done = differences(built, RELEASES[-1], tmp_path, tmp_path)
    assert done.returncode & ABI_CHANGED
    for name in "added_field", "added_method", "added()", "int32_t":
        assert name in done.stdout
