"""The manual's pipeline, run as written on a film with a chapter and a beep at 1 s."""
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

MANUAL = Path(__file__).resolve().parents[4] / "docs" / "retime.md"


def test_the_manuals_pipeline_converts_a_film(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, timeout=300).stdout

    (tmp_path / "chapters.txt").write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=1000\nEND=2000\n")
    run(*"ffmpeg -nostdin -v error -f lavfi -i testsrc=s=64x48:r=24:d=2 -f lavfi -i".split(),
        "aevalsrc='0.5*gte(t,1)*sin(6283*t)':s=48000:d=2:c=5.1",
        *"-i chapters.txt -pix_fmt yuv420p -c:v libx264 -c:a flac film.mkv".split())
    run("bash", "-c", re.search(r"```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1])

    found = json.loads(run(*"ffprobe -v error -of json -show_streams -show_chapters -show_packets film-25.mkv".split()))
    assert found["streams"][0]["avg_frame_rate"] == "25/1"
    assert found["streams"][1]["channels"] == 6
    times = sorted(float(packet["pts_time"]) for packet in found["packets"] if packet["stream_index"] == 0)
    np.testing.assert_allclose(times, np.arange(48) / 25, atol=0.0011)
    assert [float(chapter["start_time"]) for chapter in found["chapters"]] == [0.96]
    sound = np.frombuffer(run(*"ffmpeg -v error -i film-25.mkv -af pan=mono|c0=c0 -f f32le -".split()), "<f4")
    assert len(sound) == 92160
    assert np.argmax(np.abs(sound) > 0.2) / 48000 == pytest.approx(0.96, abs=0.003)
