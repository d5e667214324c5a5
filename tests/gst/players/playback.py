"""Media, a playbin and a private sound server, for tests that play in real time."""
import contextlib
import os
import subprocess
import threading
import time

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

RATE = 16000
TONE_HERTZ = 440
# The right channel tells the time: its pitch rises steadily from the start of the file.
FIRST_HERTZ = 1000
HERTZ_PER_SECOND = 60
# The player has the first two channels of the sound server, and the control the third.
CHANNELS = "front-left,front-right,aux0"
Gst.init([])


def make_film(path, *options, seconds=60, video=True):
    times = np.arange(seconds * RATE) / RATE
    phases = np.stack([TONE_HERTZ * times, FIRST_HERTZ * times + HERTZ_PER_SECOND * times**2 / 2], axis=1)
    frames = f"-f lavfi -i color=s=16x16:r=25:d={seconds} -c:v mpeg4".split() if video else []
    subprocess.run([*f"ffmpeg -v error -f f32le -ar {RATE} -ac 2 -i -".split(), *frames, *options, path],
                   input=(0.3 * np.sin(2 * np.pi * phases)).astype("<f4").tobytes(), check=True)
    return path


def pitch_of(samples):
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 1 << 15))
    return np.argmax(spectrum) * RATE / (1 << 15)


class Player:
    """A playbin with `stretch` in one of the two slots. `shown` has the stream time of each sink's last buffer."""

    def __init__(self, uri, kind="playbin", slot="audio-filter", stretch="tsmstretch", sink=None, retime=False,
                 flags=None):
        self._build = lambda: self._make(uri, kind, slot, stretch, sink, retime, flags)
        self._build()

    def _make(self, uri, kind, slot, stretch, sink, retime, flags):
        self.bin = Gst.ElementFactory.make(kind)
        self.bin.set_property("uri", uri if isinstance(uri, str) else uri.as_uri())
        if flags is not None:
            self.bin.set_property("flags", flags)
        self.shown = {}
        self.ends = {}
        self.bin.set_property("video-sink", self._fake_sink("video"))
        self.retime = Gst.ElementFactory.make("retime") if retime else None
        self.bin.set_property("video-filter", self.retime)
        self.stretch = Gst.parse_launch(stretch)
        sink = Gst.parse_launch(sink) if sink else self._fake_sink("audio")
        if slot == "audio-filter":
            self.bin.set_property("audio-filter", self.stretch)
        else:
            chain, convert = Gst.Bin(), Gst.ElementFactory.make("audioconvert")
            for element in (self.stretch, convert, sink):
                chain.add(element)
            self.stretch.link(convert)
            convert.link(sink)
            chain.add_pad(Gst.GhostPad.new("sink", self.stretch.get_static_pad("sink")))
            sink = chain
        self.bin.set_property("audio-sink", sink)

    def _fake_sink(self, name):
        def note(_sink, buffer, pad):
            segment = pad.get_sticky_event(Gst.EventType.SEGMENT, 0).parse_segment()
            self.shown[name] = segment.to_stream_time(Gst.Format.TIME, max(buffer.pts, segment.start)) / 1e9
            self.ends[name] = segment.to_running_time_full(Gst.Format.TIME, buffer.pts + buffer.duration)[1] / 1e9

        sink = Gst.parse_launch("fakesink sync=true signal-handoffs=true")
        sink.connect("handoff", note)
        return sink

    def __enter__(self):
        # In GStreamer 1.22, playbin3 misses its preroll in one start of forty, with any filter.
        for patience in (2, 4, 8, 16):
            self.bin.set_state(Gst.State.PAUSED)
            if self.bin.get_state(patience * Gst.SECOND)[0] == Gst.StateChangeReturn.SUCCESS:
                return self
            self.bin.set_state(Gst.State.NULL)
            # Its playsink may keep pads from that start, and would abort at the next.
            self._build()
        raise AssertionError("the player does not preroll")

    def __exit__(self, *_):
        error = self.bin.get_bus().pop_filtered(Gst.MessageType.ERROR)
        self.bin.set_state(Gst.State.NULL)
        assert error is None, error.parse_error()

    def settle(self):
        assert self.bin.get_state(30 * Gst.SECOND)[0] == Gst.StateChangeReturn.SUCCESS

    def play(self, seconds=0):
        self.bin.set_state(Gst.State.PLAYING)
        self.settle()
        time.sleep(seconds)

    def pause(self):
        self.bin.set_state(Gst.State.PAUSED)
        self.settle()

    def change_rate(self, rate):
        return self.bin.seek(rate, Gst.Format.TIME, Gst.SeekFlags.INSTANT_RATE_CHANGE,
                             Gst.SeekType.NONE, 0, Gst.SeekType.NONE, 0)

    def seek(self, seconds, rate=1):
        done = self.bin.seek(rate, Gst.Format.TIME, Gst.SeekFlags.FLUSH | Gst.SeekFlags.ACCURATE,
                             Gst.SeekType.SET, round(seconds * 1e9), Gst.SeekType.NONE, 0)
        self.settle()
        return done

    def position(self):
        known, position = self.bin.query_position(Gst.Format.TIME)
        return position / 1e9 if known else -1

    def duration(self):
        return self.bin.query_duration(Gst.Format.TIME)[1] / 1e9

    def running_time(self):
        return (self.bin.get_clock().get_time() - self.bin.get_base_time()) / 1e9

    def speed(self):
        """By the position, over a moment."""
        start = self.position(), self.running_time()
        time.sleep(0.4)
        return (self.position() - start[0]) / (self.running_time() - start[1])


def eventually(condition, seconds=10):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def is_in_step(player):
    return eventually(lambda: abs(player.shown["video"] - player.shown["audio"]) < 0.1, 3)


def plays_at(player, speed):
    return eventually(lambda: abs(player.speed() / speed - 1) < 0.1, 3)


@contextlib.contextmanager
def sound_server(folder):
    """Starts PulseAudio with a null sink, and gives the address of its socket in `folder`."""
    socket = folder / "socket"
    private = {name: str(folder) for name in ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME")}
    with subprocess.Popen(
            ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--realtime=no", "--high-priority=no",
             "-L", f"module-native-protocol-unix socket={socket} auth-anonymous=1",
             "-L", f"module-null-sink rate={RATE} channels=3 channel_map={CHANNELS} norewinds=1"],
            stderr=subprocess.DEVNULL,
            env={**os.environ, **private, "DBUS_SESSION_BUS_ADDRESS": "disabled:"}) as server:
        try:
            assert eventually(socket.exists, 30), "PulseAudio does not start"
            yield f"unix:{socket}"
        finally:
            server.terminate()


@contextlib.contextmanager
def control_tone(server, path):
    """Plays a file of constant samples beside the player, with none of this project's code.

    It has a quarter of the player's 200 ms in hand, so it is the first to fall silent when the machine stalls the
    server or its clients.
    """
    with subprocess.Popen(["pacat", f"--server={server}", "--raw", "--format=float32le", f"--rate={RATE}",
                           "--channels=1", "--channel-map=aux0", "--no-remix", "--latency-msec=50", path]) as control:
        try:
            yield
        finally:
            control.kill()


class Recorder:
    """Records what the server plays, and when."""

    def __init__(self, server):
        self._process = subprocess.Popen(
            ["parec", f"--server={server}", *f"-d null.monitor --format=float32le --rate={RATE}".split(),
             "--channels=3", f"--channel-map={CHANNELS}", "--latency-msec=10"], stdout=subprocess.PIPE, bufsize=0)
        self._bytes = bytearray()
        self._start = np.inf
        self._reader = threading.Thread(target=self._read)

    def _read(self):
        while chunk := self._process.stdout.read(1 << 16):
            self._bytes += chunk
            # The chunk that was least delayed on its way tells best when the recording began.
            self._start = min(self._start, time.monotonic() - len(self._bytes) / 12 / RATE)

    def __enter__(self):
        self._reader.start()
        assert eventually(lambda: self._bytes, 30), "nothing is recorded"
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._reader.join()
        self._process.communicate()
        self.frames = np.frombuffer(self._bytes[:len(self._bytes) // 12 * 12], "<f4").reshape(-1, 3)

    def between(self, start, end):
        """By time.monotonic()."""
        return self.frames[round((start - self._start) * RATE):round((end - self._start) * RATE)]

    def source_time_at(self, moment):
        return (pitch_of(self.between(moment - 0.02, moment + 0.02)[:, 1]) - FIRST_HERTZ) / HERTZ_PER_SECOND
