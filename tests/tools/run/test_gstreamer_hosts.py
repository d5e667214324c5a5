"""GStreamer programs, unchanged, with the stand-ins for scaletempo and pitch."""
import json
import sys
from pathlib import Path

import numpy as np
import pytest

from launching import RATE, TONE_HERTZ, TSM_RUN, pitch_of, run, source_time, write_clock

HOST = [sys.executable, Path(__file__).with_name("gstreamer_host.py")]
PLUGINS = "app audioconvert audiofx audioresample audiotestsrc coreelements playback soundtouch typefindfunctions " \
          "volume wavparse"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A new user's environment, with only the plugins in use, so that scanning them is quick."""
    folder = tmp_path_factory.mktemp("home")
    system = Path(run("pkg-config", "--variable=pluginsdir", "gstreamer-1.0").stdout.strip())
    (folder / "plugins").mkdir()
    for name in PLUGINS.split():
        (folder / "plugins" / f"libgst{name}.so").symlink_to(system / f"libgst{name}.so")
    return {"XDG_CACHE_HOME": str(folder / "cache"), "GST_REGISTRY": str(folder / "registry"),
            "GST_PLUGIN_SYSTEM_PATH": str(folder / "plugins"), "GST_PLUGIN_PATH": "", "G_DEBUG": "fatal-criticals"}


def read(path):
    return np.fromfile(path, "<f4").reshape(-1, 2)


def test_the_stand_ins_have_the_stock_properties_and_the_next_plain_run_has_the_stock_elements(home):
    stock = json.loads(run(*HOST, "describe", env=home).stdout)
    cache = Path(home["GST_REGISTRY"]).read_bytes()
    for _ in "with a new cache", "with the cache that the first run wrote":
        ours = json.loads(run(TSM_RUN, *HOST, "describe", env=home).stdout)
        assert [element["type"] for element in ours.values()] == ["GstTsmScaletempo", "GstTsmPitch"]
    for name in stock:
        assert stock[name]["properties"].items() <= ours[name]["properties"].items()
    assert Path(home["GST_REGISTRY"]).read_bytes() == cache
    assert json.loads(run(*HOST, "describe", env=home).stdout) == stock
    assert [element["type"] for element in stock.values()] == ["GstScaletempo", "GstPitch"]


def test_gstplay_keeps_the_pitch_the_position_and_the_end(home, tmp_path):
    done = run(TSM_RUN, *HOST, "play", write_clock(tmp_path / "in.wav", 3), tmp_path / "out", env=home)
    audio = read(tmp_path / "out")
    assert len(audio) == 2 * RATE
    assert pitch_of(audio[:, 0]) == pytest.approx(TONE_HERTZ, abs=1)
    errors = [source_time(audio, frame) - position for frame, position in json.loads(done.stdout)
              if 2000 < frame < len(audio) - 2000]
    assert len(errors) > 5 and np.abs(errors).max() < 0.015


def test_pitch_follows_a_controller_and_reads_back_floats(home, tmp_path):
    done = run(TSM_RUN, *HOST, "ramp", write_clock(tmp_path / "in.wav", 3), tmp_path / "out", env=home)
    assert json.loads(done.stdout) == [float(np.float32(1.1)), 2]
    audio = read(tmp_path / "out")
    assert len(audio) == 2 * RATE
    assert pitch_of(audio[:, 0]) == pytest.approx(TONE_HERTZ * 1.1, abs=1)


def test_a_sample_rate_above_the_librarys_still_plays(home, tmp_path):
    run(TSM_RUN, "gst-launch-1.0", "audiotestsrc", "num-buffers=10", "samplesperbuffer=3840", "!",
        "audio/x-raw,format=F32LE,rate=384000,channels=2", "!", "pitch", "tempo=2", "!", "filesink",
        f"location={tmp_path / 'out'}", env=home)
    assert len(read(tmp_path / "out")) == pytest.approx(0.05 * 192000, abs=2)
