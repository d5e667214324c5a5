"""Programs that were built against a release keep running. released/ holds that release's headers, unchanged."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from installed import ROOT, run

RELEASED = Path(__file__).with_name("released")
LIBRARY = os.environ["TSM_LIBRARY"]
# abidiff sets this bit of its exit status for any change but an addition that it knows to be harmless.
ABI_CHANGED = 4


def test_exported_symbols_are_the_pinned_ones():
    lines = run("nm", "--dynamic", "--defined-only", "--demangle", LIBRARY).splitlines()
    exported = {line.split(" ", 2)[2] for line in lines}
    lists = Path(__file__).with_name("symbols").glob("*.txt")
    assert exported == {line for path in lists for line in path.read_text().splitlines()}


def test_the_soname_has_a_version():
    assert "[libtsmdsp.so.0]" in run("readelf", "--dynamic", LIBRARY)


def compiled_with(headers, output):
    # The layout is all in the headers, so this stands in for a whole build of the library with debug information.
    run("g++", "-std=c++20", "-g", "-femit-class-debug-always", "-fPIC", "-shared", "-I", headers,
        RELEASED / "user.cc", "-o", output)
    return output


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return compiled_with(RELEASED, tmp_path_factory.mktemp("released") / "user.so")


def differences(released, headers, tmp_path):
    only_types = tmp_path / "only-types"
    only_types.write_text("[suppress_function]\nname_not_regexp = ^released_types\n")
    return subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms", "--redundant", "--suppressions",
                           only_types, released, compiled_with(headers, tmp_path / "user.so")],
                          capture_output=True, text=True)


def test_a_program_built_against_the_release_runs(released, staged, user_env, flags, tmp_path):
    run("g++", released, "-Wl,--no-as-needed", *flags, "-o", tmp_path / "user", env=user_env)
    run(tmp_path / "user", tmp_path / "file", env=user_env | {"LD_BIND_NOW": "1"})


def test_released_types_keep_their_layout(released, tmp_path):
    done = differences(released, ROOT / "lib" / "include", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_change_of_layout_would_be_seen(released, tmp_path):
    headers = shutil.copytree(RELEASED / "tsm", tmp_path / "tsm")
    # The first fits into padding, so no size changes.
    for name, old, new in [("declicker.h", "removed = false;", "removed = false; bool added_field = false;"),
                           ("stretch_settings.h", "  hybrid,", "  added_method, hybrid,"),
                           ("processor.h", "virtual ~Processor();", "virtual ~Processor(); virtual void added();")]:
        (headers / name).write_text((headers / name).read_text().replace(old, new))
    done = differences(released, tmp_path, tmp_path)
    assert done.returncode & ABI_CHANGED
    for name in "added_field", "added_method", "added()":
        assert name in done.stdout
