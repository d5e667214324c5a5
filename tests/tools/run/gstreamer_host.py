"""A program that knows only the stock elements. It runs the function that its first argument names, and prints
the result as JSON."""
import json
import sys
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstController", "1.0")
gi.require_version("GstPlay", "1.0")
from gi.repository import Gst, GstController, GstPlay  # noqa: E402

Gst.init([])


def describe():
    # Each of these has made GStreamer forget a replaced element, or save it in the cache.
    Gst.ElementFactory.make("audioamplify")
    Gst.ElementFactory.make("bpmdetect")
    Gst.Registry.get().remove_plugin(Gst.Registry.get().find_plugin("volume"))
    Gst.update_registry()
    elements = {name: Gst.ElementFactory.make(name) for name in ("scaletempo", "pitch")}
    return {name: {"type": element.__gtype__.name, "properties": {
        spec.name: [spec.value_type.name, getattr(spec, "minimum", None), getattr(spec, "maximum", None),
                    int(spec.flags) & (3 | Gst.PARAM_CONTROLLABLE)] for spec in element.list_properties()}}
            for name, element in elements.items()}


def wait_for_end(pipeline):
    pipeline.set_state(Gst.State.PLAYING)
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    assert message.type == Gst.MessageType.EOS, message.parse_error()
    pipeline.set_state(Gst.State.NULL)


def play(source, output):
    """Plays at one and a half times the speed. Returns the position at each frame that starts a buffer."""
    player = GstPlay.Play.new(None)
    sink = Gst.parse_launch("appsink sync=false caps=audio/x-raw,format=F32LE")
    player.get_pipeline().set_property("audio-sink", sink)

    def wait_for(kind):
        while GstPlay.PlayMessage.parse_type(player.get_message_bus().timed_pop(Gst.CLOCK_TIME_NONE)) != kind:
            pass

    player.set_uri(Path(source).as_uri())
    player.pause()
    wait_for(GstPlay.PlayMessage.DURATION_CHANGED)
    player.set_rate(1.5)
    wait_for(GstPlay.PlayMessage.SEEK_DONE)
    player.play()
    positions = []
    with open(output, "wb") as file:
        while sample := sink.emit("pull-sample"):
            buffer = sample.get_buffer()
            positions.append([file.tell() // 8, sample.get_segment().to_stream_time(Gst.Format.TIME, buffer.pts) / 1e9])
            file.write(buffer.extract_dup(0, buffer.get_size()))
    player.get_message_bus().set_flushing(True)
    player.get_pipeline().set_state(Gst.State.NULL)
    return positions


def ramp(source, output):
    """Doubles the tempo of `pitch` after a second, by a controller."""
    pipeline = Gst.parse_launch("filesrc name=in ! wavparse ! pitch name=pitch pitch=1.1 ! filesink name=out")
    pipeline.get_by_name("in").set_property("location", source)
    pipeline.get_by_name("out").set_property("location", output)
    element, curve = pipeline.get_by_name("pitch"), GstController.InterpolationControlSource()
    curve.set(0, 1)
    curve.set(Gst.SECOND, 2)
    element.add_control_binding(GstController.DirectControlBinding.new_absolute(element, "tempo", curve))
    wait_for_end(pipeline)
    return [element.get_property("pitch"), element.get_property("tempo")]


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
