"""Tracks that are turned off, on and switched while a player runs at another speed."""
import random
import subprocess
import time

import pytest

from playback import Gst, Player, eventually, is_in_step, make_film, plays_at

VIDEO, AUDIO, TEXT, SOFT_VOLUME = 1, 2, 4, 16


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """Video, two audio tracks and subtitles."""
    folder = tmp_path_factory.mktemp("media")
    make_film(folder / "plain.mkv", "-c:a", "pcm_s16le")
    (folder / "cues.srt").write_text(
        "".join(f"{at + 1}\n00:00:{at:02},000 --> 00:00:{at:02},900\nline\n\n" for at in range(59)))
    subprocess.run("ffmpeg -v error -i plain.mkv -i cues.srt -map 0 -map 0:a -map 1 -c copy film.mkv".split(),
                   cwd=folder, check=True)
    return folder / "film.mkv"


def start_at_speed(player):
    player.play(0.3)
    assert player.change_rate(2)
    assert plays_at(player, 2)


def expect_speed_and_sync(player):
    player.shown.clear()
    assert eventually(lambda: len(player.shown) == 2)
    assert eventually(lambda: player.stretch.get_property("rate") == 2)
    assert plays_at(player, 2) and is_in_step(player)
    assert player.change_rate(0.5)
    assert plays_at(player, 0.5) and is_in_step(player)


@pytest.mark.parametrize("left", [AUDIO, VIDEO], ids=["video off", "audio off"])
def test_a_track_comes_back_at_the_speed_and_in_sync(film, left):
    with Player(film, flags=VIDEO | AUDIO | SOFT_VOLUME) as player:
        start_at_speed(player)
        player.bin.set_property("flags", left | SOFT_VOLUME)
        time.sleep(0.5)
        player.bin.set_property("flags", VIDEO | AUDIO | SOFT_VOLUME)
        expect_speed_and_sync(player)


def test_the_speed_changes_while_video_and_subtitles_are_off(film):
    with Player(film, flags=AUDIO | SOFT_VOLUME) as player:
        start_at_speed(player)


def test_playbin_switches_the_audio_track(film):
    with Player(film, flags=VIDEO | AUDIO | SOFT_VOLUME) as player:
        start_at_speed(player)
        player.bin.set_property("current-audio", 1)
        expect_speed_and_sync(player)


@pytest.mark.parametrize("steps", [["video audio2"], ["audio", "video audio"]], ids=["switch", "video off"])
def test_playbin3_selects_streams(film, steps):
    with Player(film, "playbin3", flags=VIDEO | AUDIO | SOFT_VOLUME) as player:
        bus = player.bin.get_bus()
        message = bus.timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.STREAM_COLLECTION)
        collection = message.parse_stream_collection()
        streams = [collection.get_stream(index) for index in range(collection.get_size())]
        ids = {kind: [each.get_stream_id() for each in streams if each.get_stream_type() == kind]
               for kind in (Gst.StreamType.VIDEO, Gst.StreamType.AUDIO)}
        names = dict(zip(["video", "audio", "audio2"], ids[Gst.StreamType.VIDEO] + ids[Gst.StreamType.AUDIO]))
        start_at_speed(player)
        for step in steps:
            while bus.pop_filtered(Gst.MessageType.STREAMS_SELECTED):
                pass
            player.bin.send_event(Gst.Event.new_select_streams([names[name] for name in step.split()]))
            assert bus.timed_pop_filtered(30 * Gst.SECOND, Gst.MessageType.STREAMS_SELECTED)
            if "video" not in step:
                # The message comes early, and GStreamer 1.22 deadlocks on a selection while it removes a stream.
                assert eventually(lambda: player.bin.get_property("video-sink").current_state <= Gst.State.READY)
                time.sleep(0.5)
        expect_speed_and_sync(player)


def test_rapid_seeks_and_instant_changes_end_in_no_error(tmp_path):
    choose = random.Random(1)
    with Player(make_film(tmp_path / "film.mp4", "-c:a", "aac", seconds=20)) as player:
        player.play()
        for _ in range(150):
            if choose.random() < 0.5:
                player.change_rate(choose.choice([0.5, 1.5, 2]))
            else:
                player.bin.seek(choose.choice([1, 2]), Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET,
                                choose.randrange(5) * Gst.SECOND, Gst.SeekType.NONE, 0)
            time.sleep(choose.choice([0, 0, 0, 0.002, 0.02, 0.04]))
        assert player.seek(1)
        assert player.change_rate(2)
        assert plays_at(player, 2) and is_in_step(player)
