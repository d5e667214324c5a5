"""Whatever goes wrong, the user is told why, and no file is harmed or left half written."""
import os
import pty
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from media import SRT, Film, command, conform, ffmpeg, tone, warnings, write_wav

ROOT = Path(__file__).resolve().parents[3]
SRT_AT_25 = "1\n00:00:00,960 --> 00:00:01,920\nOne\n\n2\n00:00:02,400 --> 00:00:03,360\n<i>Två</i>\n"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def refused(folder, *arguments, status=1, **options):
    """Runs in `folder`, checks that nothing in it changed, and gives the message."""
    def contents():
        return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}

    before = contents()
    result = conform(*arguments, status=status, cwd=folder, **options)
    assert contents() == before
    return result.stderr


@pytest.fixture
def folder(parts, tmp_path):
    shutil.copy(parts / "plain.mkv", tmp_path / "in.mkv")
    return tmp_path


@pytest.mark.parametrize("arguments, message", [
    ("in.mkv out.xyz --fps 25", "mkv mka webm mp4"),
    ("in.mkv -out.mkv --fps 25", "put -- before"),
])
def test_a_wrong_command_line_is_explained(folder, arguments, message):
    assert message in refused(folder, *arguments.split(), status=2)


@pytest.mark.parametrize("arguments, message", [
    ("none.mkv out.mkv --fps 25", "No such file"),
    (". out.mkv --fps 25", "is a folder"),
    ("in.mkv none/out.mkv --fps 25", 'the folder "none" does not exist'),
    ("in.mkv out.mkv --fps 1", "the limits are 0.05 and 32"),
    ("in.mkv out.webm --fps 25", "WebM cannot hold the video"),
    ("in.mkv out.wav --fps 25 --audio-tracks none", "holds only audio"),
    ("in.mkv out.mov --fps 25 --audio-codec opus", "cannot become opus: MOV cannot hold it"),
    ("in.mkv out.mkv --fps 25 --audio-codec ape", "libavcodec-extra"),
    ("in.mkv out.mkv --time-map none.txt", "none.txt"),
])
def test_a_job_that_cannot_be_done_is_explained(folder, arguments, message):
    assert message in refused(folder, *arguments.split())


def test_audio_alone_needs_from_and_a_rate_within_the_limits(tmp_path):
    write_wav(tmp_path / "in.wav", tone(0.1, rate=4000), rate=4000)
    assert "--from" in refused(tmp_path, "in.wav", "out.wav", "--fps", "25", status=2)
    assert "8000" in refused(tmp_path, "in.wav", "out.wav", "--from", "24", "--fps", "25")


def test_only_force_replaces_and_never_the_input(folder):
    (folder / "out.mkv").write_text("precious")
    assert "--force" in refused(folder, "in.mkv", "out.mkv", "--fps", "25")
    (folder / "soft.mkv").symlink_to("in.mkv")
    os.link(folder / "in.mkv", folder / "hard.mkv")
    for name in ("./in.mkv", "soft.mkv", "hard.mkv"):
        assert "is the input itself" in refused(folder, "in.mkv", name, "--fps", "25", "--force")
    conform("in.mkv", "out.mkv", "--fps", "25", "--force", cwd=folder, umask=0o027)
    assert Film(folder / "out.mkv").tracks[0]["r_frame_rate"] == "25/1"
    assert (folder / "out.mkv").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("name", ["-a b's \"c\" ! $(d) %03d", "http:å日本", os.fsdecode(b"caf\xe9"), "x" * 245])
def test_any_file_name_will_do(folder, name):
    (folder / "in.mkv").rename(folder / f"{name}.mkv")
    (folder / f"{name}.srt").write_text(SRT)
    conform("--fps", "25", "--", f"{name}.mkv", f"{name}2.MP4", cwd=folder, env={**os.environ, "LC_ALL": "C"})
    assert names(folder) == sorted(name + end for end in (".mkv", ".srt", "2.MP4", "2.srt"))


@pytest.mark.parametrize("content", [b"", b"Dear diary,\n" * 500, b"ffconcat version 1.0\nfile in.mkv\n", "cover.png"],
                         ids=["empty", "text", "playlist", "still"])
def test_a_file_that_is_no_film_is_refused(parts, folder, content):
    (folder / "odd.mkv").write_bytes(content if isinstance(content, bytes) else (parts / content).read_bytes())
    assert "is not a film" in refused(folder, "odd.mkv", "out.mkv", "--fps", "25")


def test_a_truncated_file_is_refused(parts, tmp_path):
    kinds = {"a.mkv": "", "live.mkv": "-live 1", "a.mp4": "", "web.mp4": "-movflags faststart", "a.wav": "",
             "a.flac": "-vn", "a.mxf": "-c:v mpeg2video", "a.wmv": "-c:v wmv2", "a.flv": "-c:a aac",
             "a.w64": "", "a.caf": ""}
    outputs = [word for name, options in kinds.items() for word in ("-c:v", "copy", *options.split(), tmp_path / name)]
    ffmpeg("-i", parts / "plain.mkv", *outputs)
    for name in kinds:
        os.truncate(tmp_path / name, (tmp_path / name).stat().st_size * 3 // 4)
        assert "is truncated" in refused(tmp_path, name, "out.mkv", "--from", "24", "--fps", "25")


def test_a_download_with_a_hole_in_it_is_refused(folder):
    with open(folder / "in.mkv", "r+b") as file:
        file.seek((folder / "in.mkv").stat().st_size // 2)
        file.write(bytes(4000))
    assert "truncated or damaged" in refused(folder, "in.mkv", "out.mkv", "--fps", "25")


@pytest.mark.parametrize("output", ["out.mkv", "out.mp4"])
def test_a_full_disk_leaves_the_old_output(folder, output):
    (folder / output).write_text("precious")
    message = refused(folder, "in.mkv", output, "--fps", "25", "--force",
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    assert f'cannot write "{output}": File too large' in message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_or_killed_run_leaves_nothing(tmp_path, number):
    if number == signal.SIGKILL:
        try:
            os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
        except OSError:
            pytest.skip("this file system has no files without a name")
    # Twenty minutes of output, so that it cannot end first.
    write_wav(tmp_path / "in.wav", tone(60))
    (tmp_path / "in.srt").write_text(SRT)
    with subprocess.Popen(command("in.wav", "out.m4a", "--duration", "20:00", "--audio-codec", "aac"), cwd=tmp_path,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("retime into" in line for line in process.stdout)
        time.sleep(0.1)
        process.send_signal(number)
        assert "interrupted" in process.stderr.read() or number == signal.SIGKILL
    assert process.returncode == -number
    assert names(tmp_path) == ["in.srt", "in.wav"]


def test_it_tells_the_plan_the_progress_and_the_result(folder):
    reader, terminal = pty.openpty()
    plan = subprocess.run(command("in.mkv", "out.mkv", "--fps", "25"), cwd=folder, check=True, stdout=subprocess.PIPE,
                          stderr=terminal, text=True).stdout
    assert re.search(r"\rConverting: \d+%, \d+:\d\d left", os.read(reader, 65536).decode())
    os.close(reader)
    os.close(terminal)
    for words in ("24 fps to 25 fps", "copy 96 frames", "encode as flac", 'Wrote "out.mkv": 2 tracks, 0:00:03.840'):
        assert words in plan
    quiet = conform("in.mkv", "quiet.mkv", "--fps", "25", "-q", cwd=folder)
    assert quiet.stdout + quiet.stderr == ""


def test_subtitle_files_beside_the_film_come_along(folder):
    for name, encoding in {"in.srt": "utf-8", "in.sv.forced.SRT": "utf-16", "in.part2.srt": "utf-8",
                           "inside.srt": "utf-8"}.items():
        (folder / name).write_text(SRT, encoding=encoding)
    (folder / "in.part2.mkv").touch()
    (folder / "in.bad.srt").write_text("1\n00:00:01,000 --> soon\n")
    (folder / "in.sup").touch()
    before = set(names(folder))
    # The second run finds the first one's files, which are named after the input too.
    for _ in range(2):
        found = warnings(conform("in.mkv", "in.25.mkv", "--fps", "25", "--force", cwd=folder))
        assert set(names(folder)) - before == {"in.25.mkv", "in.25.srt", "in.25.sv.forced.SRT"}
    assert len(found) == 2 and '"in.bad.srt" is not retimed: line 2' in found[0] and '"in.sup"' in found[1]
    assert (folder / "in.25.srt").read_bytes() == SRT_AT_25.encode()
    assert (folder / "in.25.sv.forced.SRT").read_bytes() == SRT_AT_25.encode("utf-16")


def test_subtitle_files_are_never_replaced_by_surprise(folder):
    (folder / "in.srt").write_text(SRT)
    (folder / "out.srt").write_text("precious")
    assert '"out.srt" exists' in refused(folder, "in.mkv", "out.mkv", "--fps", "25")
    assert "would replace an original" in conform("in.mkv", "in.mp4", "--fps", "25", "--force", cwd=folder).stderr
    assert (folder / "in.srt").read_text() == SRT


def test_a_subtitle_file_converts_alone_up_to_its_limit(tmp_path):
    (tmp_path / "in.srt").write_text(SRT)
    conform("in.srt", "out.srt", "--from", "24", "--fps", "25", cwd=tmp_path)
    assert (tmp_path / "out.srt").read_text() == SRT_AT_25
    os.truncate(tmp_path / "in.srt", (128 << 20) + 1)
    assert "128 MB" in conform("in.srt", "big.srt", "--from", "24", "--fps", "25", cwd=tmp_path, status=1).stderr


def test_the_batch_in_the_manual_runs_as_written(folder):
    [line] = re.findall(r"^mkdir -p pal && parallel .*$", (ROOT / "docs/conform.md").read_text(), re.MULTILINE)
    shutil.copy(folder / "in.mkv", folder / "it's two.mkv")
    path = f"{Path(command()[0]).parent}:{os.environ['PATH']}"
    subprocess.run(["bash", "-c", line], cwd=folder, check=True, env={**os.environ, "PATH": path, "HOME": str(folder)})
    assert names(folder / "pal") == ["in.mkv", "it's two.mkv"]


def test_the_manuals_name_every_option():
    options = re.findall(r" (--[a-z-]+)", conform("--help").stdout)
    assert "--time-map" in options
    for page in ("docs/conform.md", "tools/conform/tsm-conform.1"):
        text = (ROOT / page).read_text().replace("\\-", "-")
        assert [option for option in options if option not in text] == []
