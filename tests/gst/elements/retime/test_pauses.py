"""Video and subtitles follow the audio through pauses that it shortens."""
import json
import subprocess
import time

import gi
import numpy as np
import pytest

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init([])
RATE = 8000
FPS = 25
BEEP_FRAMES = 6
SINK = "appsink sync=false emit-signals=true"


def beep_frames(seconds):
    """At uneven steps, so that video which is a whole beep off does not pass."""
    frames = np.cumsum(np.random.default_rng(1).integers(15, 75, seconds))
    return frames[frames < (seconds - 1) * FPS]


def make_film(path, seconds, *video_options):
    """A white frame starts with each beep. Every fourth beep starts a subtitle, which lasts until the next beep."""
    frames = beep_frames(seconds)
    video = np.zeros((seconds * FPS, 16 * 16), np.uint8)
    video[frames] = 255
    audio = np.random.default_rng(2).normal(0, 0.0005, seconds * RATE)
    beep = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(BEEP_FRAMES * RATE // FPS) / RATE)
    for start in frames * RATE // FPS:
        audio[start:start + len(beep)] += beep
    video.tofile(path.with_suffix(".gray"))

    def stamp(frame):
        return f"00:{frame // FPS // 60:02}:{frame // FPS % 60:02},{frame % FPS * 40:03}"

    path.with_suffix(".srt").write_text("".join(
        f"{number + 1}\n{stamp(start)} --> {stamp(end)}\nText\n\n"
        for number, (start, end) in enumerate(zip(frames[::4], frames[1::4]))))
    subprocess.run(["ffmpeg", "-v", "error", *f"-f rawvideo -pix_fmt gray -s 16x16 -r {FPS} -i".split(),
                    path.with_suffix(".gray"), *f"-f f64le -ar {RATE} -i - -i".split(), path.with_suffix(".srt"),
                    *"-pix_fmt yuv420p -c:a pcm_s16le".split(), *video_options, path],
                   input=audio.tobytes(), check=True)
    return path


@pytest.fixture(scope="module")
def long_film(tmp_path_factory):
    return make_film(tmp_path_factory.mktemp("long") / "film.mkv", 300,
                     *"-c:v libx264 -preset ultrafast -bf 3 -g 50".split())


@pytest.fixture(scope="module")
def short_film(tmp_path_factory):
    return make_film(tmp_path_factory.mktemp("short") / "film.mkv", 30, "-c:v", "rawvideo")


def onsets(times, samples):
    loud = times[np.abs(samples) > 0.25]
    return loud[np.diff(loud, prepend=-1) > 0.03]


class Recorder:
    """The running times at which beeps, flashes and subtitles would play, since the last flush."""

    def __init__(self):
        self.clear()
        self.sinks = {kind: Gst.parse_launch(f"{SINK} {caps}") for kind, caps in (
            ("audio", "caps=audio/x-raw,format=S16LE"), ("video", "caps=video/x-raw,format=I420"),
            ("text", "async=false"))}
        for kind, sink in self.sinks.items():
            sink.connect("new-sample", self.take, kind)

    def clear(self):
        self.times, self.samples, self.flashes, self.positions, self.cues = [], [], [], [], []

    def take(self, sink, kind):
        sample = sink.emit("pull-sample")
        buffer, segment = sample.get_buffer(), sample.get_segment()
        start = segment.to_running_time(Gst.Format.TIME, max(buffer.pts, segment.start)) / 1e9
        if kind == "audio":
            self.samples.append(np.frombuffer(buffer.extract_dup(0, buffer.get_size()), "<i2") / 32768)
            self.times.append(start + np.arange(len(self.samples[-1])) / RATE)
        elif kind == "text":
            self.cues.append([start, start + buffer.duration / segment.rate / 1e9])
        elif buffer.extract_dup(0, 1)[0] > 128:
            self.flashes.append(start)
            self.positions.append(segment.to_stream_time(Gst.Format.TIME, buffer.pts) / 1e9)
        return Gst.FlowReturn.OK

    def beeps(self):
        return onsets(np.concatenate(self.times), np.concatenate(self.samples))


def assert_in_sync(beeps, others, count):
    assert len(beeps) == len(others) == count
    worst = np.abs(np.subtract(beeps, others)).max()
    print(f"worst offset {worst * 1000:.1f} ms")
    assert worst < 0.04


def run_to_end(pipeline):
    """Returns the texts of the warnings."""
    pipeline.set_state(Gst.State.PLAYING)
    warnings = []
    try:
        while True:
            message = pipeline.get_bus().timed_pop_filtered(
                120 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING)
            assert message is not None, "the pipeline hangs"
            assert message.type != Gst.MessageType.ERROR, message.parse_error()
            if message.type == Gst.MessageType.EOS:
                return warnings
            warnings.append(message.parse_warning()[0].message)
    finally:
        pipeline.set_state(Gst.State.NULL)


def playbin(film, recorder, stretch, retime="retime"):
    player = Gst.ElementFactory.make("playbin")
    player.set_property("uri", film.as_uri())
    Gst.util_set_object_arg(player, "flags", "audio+video+soft-volume+native-video")
    player.set_property("audio-filter", Gst.parse_launch(stretch))
    player.set_property("video-filter", retime and Gst.parse_launch(retime))
    player.set_property("audio-sink", recorder.sinks["audio"])
    player.set_property("video-sink", recorder.sinks["video"])
    return player


def test_playbin_stays_in_sync_for_five_minutes(long_film):
    recorder = Recorder()
    player = playbin(long_film, recorder, "tsmstretch pause-tempo=4")
    assert run_to_end(player) == []
    frames = beep_frames(300)
    assert_in_sync(recorder.beeps(), recorder.flashes, len(frames))
    assert recorder.positions == pytest.approx(frames / FPS, abs=0.016)
    saved = player.get_property("audio-filter").get_property("time-saved") / 1e9
    assert saved > 150
    assert saved == pytest.approx(300 - recorder.times[-1][-1], abs=0.001)


def test_conformbin_stays_in_sync_for_five_minutes(long_film, tmp_path):
    output = tmp_path / "out.mkv"
    pipeline = Gst.parse_launch("filesrc name=in ! conformbin pause-tempo=4 tempo=1.25 ! filesink name=out")
    pipeline.get_by_name("in").set_property("location", str(long_film))
    pipeline.get_by_name("out").set_property("location", str(output))
    assert run_to_end(pipeline) == []

    def decoded(*options):
        return subprocess.run(["ffmpeg", "-v", "error", "-i", output, *options, "-"], capture_output=True,
                              check=True).stdout

    def packets(stream):
        found = json.loads(subprocess.run(
            ["ffprobe", "-v", "error", "-select_streams", stream, "-show_entries", "packet=pts_time,duration_time",
             "-of", "json", output], capture_output=True, check=True).stdout)["packets"]
        return np.array([[float(packet["pts_time"]), float(packet.get("duration_time", 0))] for packet in found])

    samples = np.frombuffer(decoded("-f", "f32le"), "<f4")
    beeps = onsets(packets("a")[0, 0] + np.arange(len(samples)) / RATE, samples)
    assert beeps[-1] < 120
    shades = np.frombuffer(decoded(*"-vsync passthrough -pix_fmt gray -f rawvideo".split()), np.uint8)[::256]
    assert_in_sync(beeps, np.sort(packets("v")[:, 0])[shades > 128], len(beep_frames(300)))
    cues = packets("s")
    assert_in_sync(beeps[1::4], cues.sum(axis=1), len(cues))
    assert_in_sync(beeps[::4][:len(cues)], cues[:, 0], len(cues))


@pytest.mark.parametrize("stretch, tempo, rate", [("pause-tempo=32", 1, 2), ("pause-tempo=0.5", 1.5, 0.75)])
def test_sync_holds_after_a_seek_to_another_speed(short_film, stretch, tempo, rate):
    recorder = Recorder()
    player = playbin(short_film, recorder, f"tsmstretch {stretch} tempo={tempo}", f"retime tempo={tempo}")
    player.set_state(Gst.State.PAUSED)
    player.get_state(Gst.CLOCK_TIME_NONE)
    frames = beep_frames(30)
    start = (frames[3] - 5) / FPS
    assert player.seek(rate, Gst.Format.TIME, Gst.SeekFlags.FLUSH | Gst.SeekFlags.ACCURATE, Gst.SeekType.SET,
                       round(start / tempo * 1e9), Gst.SeekType.NONE, 0)
    assert run_to_end(player) == []
    assert_in_sync(recorder.beeps(), recorder.flashes, len(frames) - 3)
    assert abs(recorder.flashes[-1] - (frames[-1] / FPS - start) / tempo / rate) > 3
    assert recorder.positions == pytest.approx(frames[3:] / FPS / tempo, abs=0.031)


def test_sync_holds_while_the_pause_tempo_and_the_tempo_change(short_film):
    recorder = Recorder()
    player = playbin(short_film, recorder, "tsmstretch")
    stretch, retime = player.get_property("audio-filter"), player.get_property("video-filter")
    changes = [(3, "pause-tempo", 4), (9, "tempo", 2), (18, "pause-tempo", 1), (22, "pause-tempo", 8),
               (25, "min-pause", 500)]

    def change(_pad, info):
        if changes and info.get_buffer().pts > changes[0][0] * Gst.SECOND:
            _, name, value = changes.pop(0)
            for element in (stretch, retime) if name == "tempo" else (stretch,):
                element.set_property(name, value)
        return Gst.PadProbeReturn.OK

    stretch.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, change)
    assert run_to_end(player) == []
    assert_in_sync(recorder.beeps(), recorder.flashes, len(beep_frames(30)))
    assert stretch.get_property("time-saved") > 2 * Gst.SECOND


def hand_built(film, recorder, branches):
    pipeline = Gst.parse_launch("filesrc name=in ! matroskademux name=demux " + " ".join(
        f"demux.{pad}_0 ! {branch} ! identity name={kind}" for (kind, pad), branch in branches.items()))
    pipeline.get_by_name("in").set_property("location", str(film))
    for kind, _ in branches:
        pipeline.add(recorder.sinks[kind])
        assert pipeline.get_by_name(kind).link(recorder.sinks[kind])
    return pipeline


def test_subtitles_in_a_branch_of_their_own_follow_too(short_film):
    recorder = Recorder()
    queue = "queue max-size-time=0 max-size-buffers=0"
    assert run_to_end(hand_built(short_film, recorder, {
        ("audio", "audio"): f"{queue} ! tsmstretch pause-tempo=4", ("text", "subtitle"): f"{queue} ! retime"})) == []
    beeps, cues = recorder.beeps(), np.array(recorder.cues)
    assert len(cues) > 2
    assert_in_sync(beeps[1::4], cues[:, 1], len(cues))
    assert_in_sync(beeps[::4][:len(cues)], cues[:, 0], len(cues))


def test_video_that_would_starve_the_audio_goes_ahead_and_stays_in_sync(tmp_path):
    # With no queue before it, a retime that waits stops the demuxer.
    film = make_film(tmp_path / "film.mkv", 6, "-c:v", "rawvideo")
    recorder = Recorder()
    # Sinks that play by a clock make it give up sooner. This clock is far ahead, so that they never wait.
    for sink in recorder.sinks.values():
        sink.set_property("sync", True)
        sink.set_property("ts-offset", -3600 * Gst.SECOND)
    pipeline = hand_built(film, recorder, {("audio", "audio"): "queue ! tsmstretch pause-tempo=4",
                                           ("video", "video"): "retime ! queue max-size-time=0"})
    warnings = run_to_end(pipeline)
    assert len(warnings) == 1 and "queues" in warnings[0]
    assert_in_sync(recorder.beeps(), recorder.flashes, len(beep_frames(6)))


def test_a_wait_ends_when_the_pipeline_stops():
    pipeline = Gst.parse_launch("appsrc ! tsmstretch pause-tempo=4 ! fakesink async=false "
                                "videotestsrc ! retime ! fakesink async=false name=screen")
    pipeline.set_state(Gst.State.PLAYING)
    time.sleep(0.2)
    screen = pipeline.get_by_name("screen")
    arrived = []
    screen.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, lambda *_: arrived.append(1))
    pipeline.set_state(Gst.State.NULL)
    assert arrived == [] and pipeline.get_bus().pop_filtered(Gst.MessageType.WARNING) is None


def test_video_that_outlasts_the_audio_plays_to_its_end(short_film, tmp_path):
    film = tmp_path / "film.mkv"
    subprocess.run(["ffmpeg", "-v", "error", "-i", short_film, "-af", "atrim=end=20", "-c:a", "pcm_s16le",
                    "-c:v", "copy", film], check=True)
    recorder = Recorder()
    assert run_to_end(playbin(film, recorder, "tsmstretch pause-tempo=4")) == []
    frames = beep_frames(30)
    heard = np.count_nonzero(frames < 20 * FPS)
    assert_in_sync(recorder.beeps(), recorder.flashes[:heard], heard)
    assert np.diff(recorder.flashes[heard:]) == pytest.approx(np.diff(frames[heard:]) / FPS, abs=1e-6)


def test_video_without_retime_gets_a_warning(short_film):
    warnings = run_to_end(playbin(short_film, Recorder(), "tsmstretch pause-tempo=4", retime=None))
    assert len(warnings) == 1 and "retime" in warnings[0]
