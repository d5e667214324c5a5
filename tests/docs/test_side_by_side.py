"""The page of docs/compare.md."""
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

pytest.importorskip("matplotlib")
SCRIPT = Path(__file__).resolve().parents[1] / "scorecard" / "side_by_side.py"
RATE = 44100


def compare(*arguments, cwd):
    return subprocess.run([sys.executable, SCRIPT, *arguments], cwd=cwd, capture_output=True, text=True, timeout=300)


def test_the_page_has_every_clip_at_one_level_and_keeps_the_file_name_as_text(tmp_path):
    name = "a <!--<script> 'b' \"c\" $(d) {e} @DATA@.wav"
    soundfile.write(tmp_path / name, 0.99 * np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE), RATE)
    done = compare(name, "--speeds", "0.5", "--output", "page", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = tmp_path / "page"
    text = re.search(r'application/json">(.*?)</script>', (page / "index.html").read_text())[1]
    assert "<" not in text
    data = json.loads(text)
    assert data["title"] == name
    clips = {clip["name"]: clip for clip in data["speeds"][0]["clips"]}
    assert {"tsmstretch", "FFmpeg atempo"} <= set(clips)
    assert soundfile.info(page / clips["tsmstretch"]["audio"]).duration == 2
    level = np.std(soundfile.read(page / data["original"]["audio"])[0])
    for clip in clips.values():
        frames = soundfile.read(page / clip["audio"])[0]
        assert np.std(frames) == pytest.approx(level, rel=0.01)
        assert np.abs(frames).max() < 0.96
        assert (page / clip["image"]).exists()


def test_a_file_without_audio_is_named_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "notes.txt").write_text("no audio")
    done = compare("notes.txt", cwd=tmp_path)
    assert done.returncode == 1
    assert "Cannot read audio from notes.txt" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
