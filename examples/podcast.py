#!/usr/bin/python3
"""Play a recording faster, shorten its pauses, and show the position in the recording's own time."""
import argparse
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402


def make(factory: str) -> Gst.Element:
    return Gst.ElementFactory.make(factory) or sys.exit(f"podcast.py: GStreamer has no element {factory}")


def show_position(playbin: Gst.Element) -> None:
    position = playbin.query_position(Gst.Format.TIME)[1] / Gst.SECOND
    duration = playbin.query_duration(Gst.Format.TIME)[1] / Gst.SECOND
    print(f"{position:.1f} of {duration:.1f} s", flush=True)


def play(playbin: Gst.Element, speed: float) -> None:
    # A seek's rate leaves position and duration in the recording's time; the tempo property would not.
    playbin.set_state(Gst.State.PAUSED)
    if playbin.get_state(Gst.CLOCK_TIME_NONE)[0] == Gst.StateChangeReturn.SUCCESS:
        if not playbin.seek(speed, Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET, 0, Gst.SeekType.NONE, 0):
            sys.exit("podcast.py: this source cannot change its speed")
        playbin.set_state(Gst.State.PLAYING)
    bus = playbin.get_bus()
    while not (message := bus.timed_pop_filtered(Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)):
        show_position(playbin)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(f"podcast.py: {message.parse_error()[0].message}")
    show_position(playbin)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", help="a file or a URI")
    parser.add_argument("--speed", type=float, default=1.5)
    parser.add_argument("--pause-tempo", type=float, default=3, help="how much faster still the pauses pass")
    parser.add_argument("--sink", default="autoaudiosink", help="the audio sink's element name")
    arguments = parser.parse_args()
    if not (0.05 <= arguments.speed <= 32 and 0.05 <= arguments.pause_tempo <= 32):
        parser.error("speeds lie between 0.05 and 32")

    Gst.init([])
    stretch = make("tsmstretch")
    stretch.set_property("pause-tempo", arguments.pause_tempo)
    playbin = make("playbin")
    playbin.set_property("audio-filter", stretch)
    playbin.set_property("audio-sink", make(arguments.sink))
    source = arguments.recording
    try:
        playbin.set_property("uri", source if Gst.uri_is_valid(source) else Gst.filename_to_uri(source))
        play(playbin, arguments.speed)
    except GLib.Error as error:
        sys.exit(f"podcast.py: {error.message}")
    except KeyboardInterrupt:
        pass
    finally:
        playbin.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main()
