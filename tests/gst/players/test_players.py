"""Seeks and changes of speed in playbin and playbin3, with sinks that keep time."""
import functools
import http.server
import subprocess
import threading
import time

import pytest

from playback import Gst, Player, eventually, is_in_step, make_film, plays_at

KINDS = ["playbin", "playbin3"]
SLOTS = ["audio-filter", "audio-sink"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("media")


@pytest.fixture(scope="module")
def film(folder):
    return make_film(folder / "film.mkv", "-c:a", "pcm_s16le")


@pytest.fixture(scope="module")
def audio(folder):
    return make_film(folder / "audio.wav", video=False)


@pytest.mark.parametrize("medium", ["audio", "film"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_seek_straight_after_an_instant_change_applies_the_speed_once(request, kind, medium):
    with Player(request.getfixturevalue(medium), kind) as player:
        player.play()
        for _ in range(3):
            assert player.seek(5)
            time.sleep(0.1)
            assert player.change_rate(2)
            assert player.seek(5, 2)
            time.sleep(0.1)
            assert player.stretch.get_property("rate") == 2
        assert plays_at(player, 2)
        assert medium == "audio" or is_in_step(player)


@pytest.mark.parametrize("slot", SLOTS)
def test_an_instant_change_while_paused_keeps_the_position_and_ends_at_a_seek(film, slot):
    with Player(film, slot=slot) as player:
        assert player.seek(10, 0.5)
        player.play(0.5)
        player.pause()
        position = player.position()
        assert player.change_rate(2)
        time.sleep(0.1)
        assert player.position() == position
        player.play()
        assert plays_at(player, 2) and is_in_step(player)

        player.pause()
        assert player.change_rate(3)
        assert player.seek(20)
        player.play()
        assert plays_at(player, 1)


def test_the_position_is_true_in_a_container_whose_timestamps_start_late(folder):
    with Player(make_film(folder / "film.ts", "-c:v", "libx264", "-c:a", "aac", seconds=20)) as player:
        player.play(0.3)
        before = player.position(), player.running_time()
        assert player.change_rate(2)
        assert 0 <= player.position() - before[0] <= 2 * (player.running_time() - before[1]) + 0.1


@pytest.mark.parametrize("medium", ["audio", "film"])
@pytest.mark.parametrize("stretch, rate", [("tsmstretch", 200), ("tsmstretch method=expansion", 0.7),
                                           ("pitchshift semitones=-36", 20)])
def test_a_rate_that_the_element_cannot_play_is_refused(request, medium, stretch, rate):
    with Player(request.getfixturevalue(medium), stretch=stretch) as player:
        player.play()
        assert not player.change_rate(rate)
        assert not player.seek(5, rate)
        assert plays_at(player, 1)


@pytest.fixture(scope="module")
def web_server(folder):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("video", [True, False])
def test_an_adaptive_stream_with_video_is_left_to_its_demuxer(folder, web_server, video):
    playlist = make_film(folder / f"{video}.m3u8", *"-c:v libx264 -g 25 -c:a aac -hls_playlist_type vod".split(),
                         seconds=20, video=video)
    with Player(f"{web_server}/{playlist.name}", "playbin3") as player:
        player.play(0.2)
        accepted = player.change_rate(2)
        assert accepted or video
        assert plays_at(player, 2 if accepted else 1)
        # GStreamer 1.22's playbin3 takes no instant change by itself.
        assert not (video and accepted and Gst.version()[:2] == (1, 22))


@pytest.mark.parametrize("tempo", [2, 0.5])
@pytest.mark.parametrize("kind, slot, stretch, medium", [
    ("playbin", "audio-filter", "tsmstretch", "audio"), ("playbin3", "audio-sink", "pitchshift", "audio"),
    ("playbin", "audio-sink", "tsmstretch", "film"), ("playbin3", "audio-filter", "tsmstretch", "film")])
def test_a_tempo_set_while_paused_moves_position_and_duration_together(request, kind, slot, stretch, medium, tempo):
    with Player(request.getfixturevalue(medium), kind, slot, stretch, retime=medium == "film") as player:
        assert player.seek(30, 1.5)
        for step in (1.1, 1.2, tempo):
            for element in filter(None, (player.retime, player.stretch)):
                element.set_property("tempo", step)
        assert player.duration() == pytest.approx(60 / tempo, abs=0.1)
        assert eventually(lambda: player.position() == pytest.approx(30 / tempo, abs=0.01))
        player.play()
        assert plays_at(player, 1.5)


@pytest.mark.parametrize("medium", ["audio", "film"])
def test_a_tempo_set_while_the_seek_for_the_last_one_is_on_its_way_keeps_the_place(request, medium):
    with Player(request.getfixturevalue(medium), retime=medium == "film") as player:
        elements = list(filter(None, (player.retime, player.stretch)))

        def set_tempo(tempo):
            for element in elements:
                element.set_property("tempo", tempo)

        def overtake(_pad, info):
            if info.get_event().type == Gst.EventType.SEEK:
                set_tempo(0.5)
            return Gst.PadProbeReturn.OK

        assert player.seek(30)
        elements[0].get_static_pad("src").add_probe(Gst.PadProbeType.EVENT_UPSTREAM, overtake)
        set_tempo(2)
        assert eventually(lambda: player.position() == pytest.approx(60, abs=0.01))


def test_a_seek_straight_after_a_tempo_set_while_paused_has_the_last_word(audio):
    with Player(audio) as player:
        for tempo in (2, 3, 0.5, 1):
            player.stretch.set_property("tempo", tempo)
            assert player.seek(7)
            time.sleep(0.05)
            player.settle()
            assert player.position() == pytest.approx(7, abs=0.001)


@pytest.mark.parametrize("slot, order, tempos", [("audio-filter", 1, [2]), ("audio-filter", -1, [1.2, 1.7, 0.8, 3]),
                                                 ("audio-sink", 1, [1.2, 1.7, 0.8, 3])])
def test_a_tempo_set_on_video_and_audio_keeps_them_together(tmp_path, slot, order, tempos):
    path = make_film(tmp_path / "short.mkv", "-c:a", "pcm_s16le", seconds=4)
    with Player(path, slot=slot, retime=True) as player:
        player.play(0.3)
        for tempo in tempos:
            for element in (player.retime, player.stretch)[::order]:
                element.set_property("tempo", tempo)
                time.sleep(0.03)
        assert player.bin.get_bus().timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.EOS)
    assert player.ends["video"] == pytest.approx(player.ends["audio"], abs=0.002)


@pytest.mark.parametrize("element", ["tsmstretch source-fps=24 target-fps=25", "pitchshift semitones=2", "denoise",
                                     "declick"])
@pytest.mark.parametrize("name, chain", [("in.flac", "decodebin ! audioconvert ! {} ! audioconvert"),
                                         ("in.flac", "decodebin ! {}"), ("in.wav", "wavparse ! {}")])
def test_24_bits_go_in_and_come_out(tmp_path, element, name, chain):
    def run(command):
        return subprocess.run(command.split(), cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    codec = "pcm_s24le" if name.endswith("wav") else "flac -sample_fmt s32"
    run(f"ffmpeg -v error -f lavfi -i sine=d=0.2:r=16000 -c:a {codec} {name}")
    run(f"gst-launch-1.0 -q filesrc location={name} ! {chain.format(element)} ! flacenc ! filesink location=out.flac")
    assert run("ffprobe -v error -show_entries stream=bits_per_raw_sample -of csv=p=0 out.flac").strip() == "24"


def drag(pipeline, rates, pause):
    return [(pipeline.seek(rate, Gst.Format.TIME, Gst.SeekFlags.INSTANT_RATE_CHANGE, Gst.SeekType.NONE, 0,
                           Gst.SeekType.NONE, 0), time.sleep(pause))[0] for rate in rates]


@pytest.mark.parametrize("chain", [
    "queue ! audioresample ! audio/x-raw,rate=44100 !", "tee name=t ! queue ! fakesink sync=true t. ! queue !",
    "queue ! audiomixer !", "pitchshift semitones=1 ! queue !"])
def test_audio_has_no_hole_through_changes_and_tracks_whatever_follows(tmp_path, chain):
    def note(_sink, buffer, pad):
        segment = pad.get_sticky_event(Gst.EventType.SEGMENT, 0).parse_segment()
        start = segment.to_running_time(Gst.Format.TIME, buffer.pts) / 1e9
        spans.append((start, start + buffer.duration / 1e9, buffer.has_flags(Gst.BufferFlags.GAP)))

    spans = []
    tracks = " ".join(f"filesrc name=track{index} ! wavparse ! join.sink_{index}" for index in range(3))
    pipeline = Gst.parse_launch(f"concat name=join ! tsmstretch ! {chain} fakesink name=out sync=true "
                                f"signal-handoffs=true {tracks}")
    track = make_film(tmp_path / "track.wav", video=False, seconds=2)
    for index in range(3):
        pipeline.get_by_name(f"track{index}").set_property("location", str(track))
    pipeline.get_by_name("out").connect("handoff", note)
    pipeline.set_state(Gst.State.PLAYING)
    pipeline.get_state(30 * Gst.SECOND)
    accepted = drag(pipeline, [1.5, 2, 1.2, 2.5, 1, 2] * 4, 0.05)
    message = pipeline.get_bus().timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)

    assert accepted[0] and message.type == Gst.MessageType.EOS
    assert not any(is_gap for _, _, is_gap in spans)
    assert max(abs(later[0] - earlier[1]) for earlier, later in zip(spans, spans[1:])) < 0.002
    assert 2.2 < spans[-1][1] < 5.9
