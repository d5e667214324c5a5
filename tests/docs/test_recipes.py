"""Runs the commands of the README and the recipes as they are written, on generated files."""
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PLAIN_ENV = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}

# What each recipe writes from the inputs, which last 2 s but for the Blu-ray: its length in seconds.
LENGTHS = {
    "film-25.mkv": 1.92, "film-23.976.mkv": 2.002, "film-slot.mkv": 1.5, "film-deeper.mkv": 2, "film-fitted.mkv": 2.2,
    "track-25.wav": 1.92, "talk-fast.wav": 4 / 3, "song-slow.wav": 4, "song-lower.wav": 2, "talk-higher.wav": 2,
    "talk-clean.wav": 2, "song-clean.wav": 2, "song-removed.wav": 2, "song-tape.wav": 2 / 1.5, "talk-fitted.wav": 2.2,
    "fitted.flac": 15, "both.mkv": 15,
}


def recipes():
    for page in ROOT / "README.md", ROOT / "docs" / "recipes.md":
        for number, block in enumerate(re.findall("```sh\n(.*?)```", page.read_text(), re.S)):
            if re.search("^(gst-launch|tsm-conform)", block, re.M):
                # Tests have no audio device, so what would be played is saved.
                saved = block.replace("autoaudiosink", "wavenc ! filesink location=talk-fast.wav")
                yield pytest.param(saved, id=f"{page.stem}-{number}")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    audio = ["-f", "lavfi", "-i", "aevalsrc=0.3*sin(2*PI*220*t)+0.02*random(0):d=2:s=48000"]
    video = ["-f", "lavfi", "-i", "testsrc2=size=64x48:rate=24:duration=2"]
    for arguments in ([*video, *audio, "-c:v", "libx264", "-c:a", "flac", "film.mkv"], [*audio, "song.flac"],
                      [*audio, "talk.wav"], [*audio, "track.wav"],
                      ["-f", "lavfi", "-i", "anoisesrc=d=15:a=0.2:seed=1", "-c:a", "flac", "bluray.mkv"],
                      ["-i", "bluray.mkv", "-af", "asetrate=50000,aresample=48000", "dub.ac3"]):
        subprocess.run(["ffmpeg", "-v", "error", *arguments], cwd=folder, check=True, env=PLAIN_ENV)
    return folder


def seconds_of(path):
    report = subprocess.run(["ffprobe", "-v", "error", "-show_format", "-of", "json", path], check=True,
                            capture_output=True, env=PLAIN_ENV)
    return float(json.loads(report.stdout)["format"]["duration"])


@pytest.mark.parametrize("block", recipes())
def test_recipe_runs_as_written(block, inputs, tmp_path):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    env = os.environ | {"PATH": f"{Path(os.environ['TSM_CONFORM']).parent}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-e"], input=block, cwd=tmp_path, env=env, capture_output=True, text=True,
                          timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    made = [path for path in tmp_path.iterdir()
            if path.suffix in (".mkv", ".wav", ".flac") and not (inputs / path.name).exists()]
    assert made
    for path in made:
        # A track of AC-3 ends with a whole frame.
        within = 0.033 if path.name == "both.mkv" else 0.003 if path.suffix == ".mkv" else 1e-4
        assert seconds_of(path) == pytest.approx(LENGTHS[path.name], abs=within)
