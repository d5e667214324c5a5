"""A speed slider, dragged while a real sound server plays and records. `pytest -s` prints the figures."""
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from playback import RATE, TONE_HERTZ, Gst, Player, Recorder, control_tone, make_film, pitch_of, sound_server

UP = [step / 10 for step in range(11, 26)]
DOWN = [step / 10 for step in range(24, 4, -1)]
LIMITS = {"silence_ms": 1, "pitch_percent": 2, "seek_call_ms": 250, "position_ms": 60, "heard_position_ms": 150,
          "heard_after_ms": 300}


@pytest.fixture(scope="module")
def server():
    # The path of a socket must be short.
    with tempfile.TemporaryDirectory() as folder, sound_server(Path(folder)) as address:
        yield address


@pytest.fixture(scope="module")
def media(tmp_path_factory):
    folder = tmp_path_factory.mktemp("media")
    np.full(120 * RATE, 0.25, "<f4").tofile(folder / "control.raw")
    return {"control": folder / "control.raw",
            "film": make_film(folder / "film.mkv", "-c:a", "pcm_s16le"),
            "audio": make_film(folder / "audio.flac", video=False)}


def timed(clock, read):
    """The time and a reading that belong together, even if this thread loses the processor between two calls."""
    readings = [(clock(), read(), clock()) for _ in range(3)]
    return min(readings, key=lambda each: each[2] - each[0])[:2]


class Slider:
    """Keeps count of where the player should be."""

    def __init__(self, player):
        self.player = player
        self.rate = 1
        self.time, self.position = timed(player.running_time, player.position)
        self.calls, self.errors = [], []
        self.changed_at = None
        player.stretch.get_static_pad("src").add_probe(Gst.PadProbeType.EVENT_UPSTREAM, self.note_change)

    def move(self, rate):
        before = time.monotonic()
        assert self.player.change_rate(rate)
        self.calls.append(time.monotonic() - before)
        now, shown = timed(self.player.running_time, self.player.position)
        self.position += (self.changed_at - self.time) * self.rate
        self.rate, self.time = rate, self.changed_at
        self.errors.append(shown - self.position - (now - self.time) * rate)

    def note_change(self, _pad, info):
        if info.get_event().type == Gst.EventType.INSTANT_RATE_SYNC_TIME:
            self.changed_at = info.get_event().parse_instant_rate_sync_time()[1] / 1e9
        return Gst.PadProbeReturn.OK

    def drag(self, rates, pause):
        for rate in rates:
            self.move(rate)
            time.sleep(pause)


def drag_and_measure(server, media, medium, kind, slot):
    """Returns the figures, and whether the control had an underrun."""
    rests = []

    def rest():
        time.sleep(0.5)
        rests.append(timed(time.monotonic, player.position))
        time.sleep(0.1)

    with (Recorder(server) as recorder, control_tone(server, media["control"]),
          Player(media[medium], kind, slot, sink=f"pulsesink server={server}") as player):
        player.play(0.8)
        start = time.monotonic()
        slider = Slider(player)
        slider.drag(UP, 0.03)
        rest()
        slider.drag(DOWN, 0)
        rest()
        jumped = time.monotonic()
        slider.move(3)
        rest()
        end = time.monotonic() - 0.05

    tone = recorder.between(start, end)[:, 0]
    blocks = np.abs(tone[:len(tone) // 80 * 80]).reshape(-1, 80).max(axis=1)
    pitches = np.array([pitch_of(tone[at:at + RATE // 20]) for at in range(0, len(tone) - RATE // 20, RATE // 40)])
    # From half speed to three times, the audio skips half a second where the change is heard.
    before = recorder.source_time_at(jumped)
    delays = [delay for delay in np.arange(0, 0.5, 0.005) if recorder.source_time_at(jumped + delay) > before + 0.35]
    figures = {"silence_ms": 5 * np.sum(blocks < 0.03),
               "pitch_percent": 100 * np.max(np.abs(pitches / TONE_HERTZ - 1)),
               "seek_call_ms": 1000 * max(slider.calls),
               "position_ms": 1000 * np.max(np.abs(slider.errors)),
               "heard_position_ms": 1000 * max(abs(recorder.source_time_at(at) - shown) for at, shown in rests),
               "heard_after_ms": 1000 * min(delays, default=np.inf)}
    return figures, bool(np.any(recorder.between(start - 0.5, end)[:, 2] < 0.2))


@pytest.mark.parametrize("slot", ["audio-filter", "audio-sink"])
@pytest.mark.parametrize("kind, medium", [("playbin", "film"), ("playbin3", "film"), ("playbin", "audio")])
def test_a_slider_keeps_audio_pitch_and_position(server, media, kind, medium, slot):
    # A machine that stands still starves any player. Only a run in which it has starved the control is repeated.
    for _ in range(10):
        figures, control_starved = drag_and_measure(server, media, medium, kind, slot)
        print(kind, medium, slot, {name: round(float(value), 1) for name, value in figures.items()},
              "(the control had an underrun)" if control_starved else "")
        failures = {name: value for name, value in figures.items() if value > LIMITS[name]}
        if not (failures and control_starved):
            break
    assert not failures
