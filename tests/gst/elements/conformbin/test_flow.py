"""The bin never hangs, holds little, and behaves as an element should."""
import random
import re
import threading

import gi
import numpy as np
import pytest

from films import Run, convert, ffmpeg, subtitles

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init([])
# Half a megabyte a second, which costs nothing to make or to copy.
HEAVY_VIDEO = "-f lavfi -i color=gray:s=512x256:r=2:d={}"
RAW = "-c:v rawvideo -pix_fmt uyvy422"


class Pipeline:
    def __init__(self, source, **properties):
        self.pipeline = Gst.parse_launch("filesrc name=in ! conformbin name=bin ! filesink name=out location=/dev/null")
        self.source, self.bin, self.sink = map(self.pipeline.get_by_name, ("in", "bin", "out"))
        self.source.set_property("location", str(source))
        for name, value in properties.items():
            self.bin.set_property(name, value)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        assert self.pipeline.set_state(Gst.State.NULL) == Gst.StateChangeReturn.SUCCESS

    def run(self):
        self.pipeline.set_state(Gst.State.PLAYING)
        ends = Gst.MessageType.EOS | Gst.MessageType.ERROR
        message = self.pipeline.get_bus().timed_pop_filtered(200 * Gst.SECOND, ends)
        assert message and message.type == Gst.MessageType.EOS, message and message.parse_error()

    def read_ahead(self):
        """Runs to the end, and returns the most seconds of film that were read before they were written."""
        most = 0

        def note(_pad, info):
            nonlocal most
            known, position = self.bin.get_static_pad("src").query_position(Gst.Format.TIME)
            most = max(most, (info.get_buffer().pts - position) / Gst.SECOND if known else 0)
            return Gst.PadProbeReturn.OK

        def watch(_parsebin, pad):
            if pad.query_caps().to_string().startswith("video"):
                pad.add_probe(Gst.PadProbeType.BUFFER, note)

        self.bin.iterate_elements().next()[1].connect("pad-added", watch)
        self.run()
        return most


@pytest.fixture(scope="module")
def heavy_film(tmp_path_factory):
    """Three minutes and 90 MB. One audio track ends after 2 s, one begins after 170 s, and there are two cues."""
    folder = tmp_path_factory.mktemp("heavy")
    cues = subtitles(folder / "cues.srt", [(1, 2, "First"), (175, 176, "Last")])
    ffmpeg(HEAVY_VIDEO.format(180), "-f lavfi -i sine=r=8000:d=2 -itsoffset 170 -f lavfi -i sine=r=8000:d=2 -i", cues,
           "-map 0 -map 1 -map 2 -map 3 -copyts -c:a flac -c:s srt -allow_raw_vfw 1", RAW, folder / "all.mkv",
           "-map 0 -map 3 -c:s srt -allow_raw_vfw 1", RAW, folder / "cues.mkv")
    yield folder
    for path in folder.iterdir():
        path.unlink()


@pytest.mark.parametrize("muxer", ["matroskamux", "qtmux"])
def test_cues_minutes_apart_do_not_fill_the_memory(heavy_film, muxer):
    with Pipeline(heavy_film / "cues.mkv", muxer=muxer) as pipeline:
        assert 0 < pipeline.read_ahead() < 30


def test_a_slow_encoder_does_not_fill_the_memory(heavy_film):
    with Pipeline(heavy_film / "cues.mkv", **{"video-encoder": "identity sleep-time=1000"}) as pipeline:
        assert 0 < pipeline.read_ahead() < 30


def test_audio_that_starts_late_or_ends_early_holds_up_64_megabytes_at_most(heavy_film):
    output = heavy_film / "out.mkv"
    with Pipeline(heavy_film / "all.mkv") as pipeline:
        pipeline.sink.set_property("location", str(output))
        assert 0 < pipeline.read_ahead() < 150
    late = np.frombuffer(ffmpeg("-i", output, "-map 0:a:1 -f s16le -"), "<i2")
    assert np.flatnonzero(late)[0] / 8000 == pytest.approx(170, abs=0.001)


def test_a_badly_interleaved_film_loses_nothing(film, tmp_path):
    ffmpeg("-stream_loop 9 -i", film, "-c copy -chunk_duration 25000000 -max_interleave_delta 0", tmp_path / "bad.mkv")
    convert(tmp_path / "bad.mkv", tmp_path / "out.mkv", "method=resample").assert_in_sync(np.arange(0.5, 30))


def test_position_and_duration_are_the_outputs_and_seeks_are_refused(film):
    with Pipeline(film, tempo=2.0) as pipeline:
        pipeline.run()
        assert pipeline.pipeline.query_duration(Gst.Format.TIME)[1] / Gst.SECOND == pytest.approx(1.5, abs=0.01)
        assert pipeline.pipeline.query_position(Gst.Format.TIME)[1] / Gst.SECOND == pytest.approx(1.5, abs=0.1)
        assert not pipeline.pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0)


def test_time_saved_is_what_the_output_lacks_and_min_pause_lessens_it(film):
    saved = []
    for min_pause in 0, 500:
        with Pipeline(film, **{"pause-tempo": 4.0, "min-pause": min_pause}) as pipeline:
            pipeline.run()
            saved.append(pipeline.bin.get_property("time-saved") / Gst.SECOND)
            length = pipeline.pipeline.query_position(Gst.Format.TIME)[1] / Gst.SECOND
            assert length + saved[-1] == pytest.approx(3, abs=0.15)
    assert saved[0] > saved[1] + 0.5 > 0.5


def test_progressreport_works_and_nothing_leaks(film, tmp_path):
    done = Run(film, tmp_path / "out.mp4", "tempo=0.5", "muxer=mp4mux", "audio-filter=volume ! identity",
               before=["queue", "!"], after=["progressreport", "!"],
               env={"GST_TRACERS": "leaks", "GST_DEBUG": "GST_TRACER:7"})
    assert done.status == 0 and re.search(r"[56] / 6 seconds", done.log)
    assert re.findall(r"object-alive, type-name=\(string\)(\w.{0,200})", done.log) == []


def test_it_stops_at_any_point_and_runs_again(film, tmp_path):
    delays = random.Random(1)
    with Pipeline(film, tempo=2.0) as pipeline:
        for _ in range(20):
            pipeline.pipeline.set_state(Gst.State.PLAYING)
            threading.Event().wait(delays.uniform(0, 0.02))
            assert pipeline.pipeline.set_state(delays.choice([Gst.State.READY, Gst.State.NULL]))
        pipeline.pipeline.set_state(Gst.State.NULL)
        assert pipeline.bin.numchildren == 1
        pipeline.run()
