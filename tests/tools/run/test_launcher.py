"""The launcher as a command."""
import shutil
from pathlib import Path

import pytest

from launching import TSM_RUN, run


def environment(*prefix, env):
    return dict(line.split("=", 1) for line in run(*prefix, "env", "-0", env=env).stdout.split("\0") if line)


def test_the_command_gets_its_arguments_and_gives_its_status():
    words = ["two words", "", "*", "$HOME", "--help"]
    assert run(TSM_RUN, "--", "printf", "%s\n", *words).stdout.splitlines() == words
    run(TSM_RUN, "sh", "-c", "exit 7", status=7)


@pytest.mark.parametrize("arguments, status, text", [
    ([], 2, "Usage: tsm-run COMMAND"), (["--fast"], 2, "there is no option --fast"),
    (["no-such-player"], 127, "no-such-player"), (["--help"], 0, "tsm-run mpv"), (["--version"], 0, "tsm-run 0.")])
def test_help_and_errors(arguments, status, text):
    done = run(TSM_RUN, *arguments, status=status)
    assert text in (done.stderr if status else done.stdout)


def test_the_users_paths_are_kept_and_a_second_launcher_adds_nothing():
    own = {"LD_LIBRARY_PATH": "/my libs", "GST_PLUGIN_PATH_1_0": "/my plugins", "GST_TRACERS": "latency"}
    once = environment(TSM_RUN, env=own)
    assert all(once[name].endswith(value) for name, value in own.items())
    assert environment(TSM_RUN, TSM_RUN, env=own) == once


def test_an_empty_path_does_not_become_the_current_folder():
    assert "" not in environment(TSM_RUN, env={"LD_LIBRARY_PATH": ""})["LD_LIBRARY_PATH"].split(":")


def test_a_link_works_and_a_lone_copy_says_what_is_missing(tmp_path):
    (tmp_path / "link").symlink_to(TSM_RUN)
    folder = environment(tmp_path / "link", env={"LD_LIBRARY_PATH": ""})["LD_LIBRARY_PATH"].split(":")[0]
    assert (Path(folder) / "librubberband.so.3").exists()
    assert "rubberband is missing" in run(shutil.copy(TSM_RUN, tmp_path), "true", status=1).stderr
