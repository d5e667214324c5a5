"""render_with_ges.py INPUT OUTPUT TEMPO: two seconds of a timeline whose clip starts one second into INPUT."""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GES", "1.0")
from gi.repository import GES, GLib, Gst  # noqa: E402

Gst.init([])
GES.init()
source, target, tempo = sys.argv[1:]

timeline = GES.Timeline.new()
timeline.add_track(GES.AudioTrack.new())
timeline.get_tracks()[0].set_restriction_caps(Gst.Caps.from_string("audio/x-raw,rate=16000,channels=1"))
asset = GES.UriClipAsset.request_sync(Gst.filename_to_uri(source))
clip = timeline.append_layer().add_asset(asset, 0, Gst.SECOND, 2 * Gst.SECOND, GES.TrackType.AUDIO)

GES.EffectClass.register_rate_property(GES.Effect, "tsmstretch", "tempo")
effect = GES.Effect.new("tsmstretch")
assert effect.is_time_effect()
assert clip.add_top_effect(effect, 0)
assert effect.set_child_property("tempo", float(tempo))
timeline.commit()

sink = Gst.parse_bin_from_description("audioconvert ! audio/x-raw,format=F32LE ! filesink name=file", True)
sink.get_by_name("file").set_property("location", target)
pipeline = GES.Pipeline.new()
pipeline.set_timeline(timeline)
pipeline.preview_set_audio_sink(sink)

loop = GLib.MainLoop()
errors = []
bus = pipeline.get_bus()
bus.add_signal_watch()
bus.connect("message::eos", lambda *_: loop.quit())
bus.connect("message::error", lambda _, message: (errors.append(message.parse_error()), loop.quit()))
pipeline.set_state(Gst.State.PLAYING)
loop.run()
pipeline.set_state(Gst.State.NULL)
assert not errors, errors
print(clip.get_duration_limit() / Gst.SECOND)
