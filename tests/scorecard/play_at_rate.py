"""play_at_rate.py ELEMENT IN OUT RATE: pass a WAV through an element after a rate seek, as a player does."""
import sys
from pathlib import Path

import gi
import numpy as np
import soundfile

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

element, source, result, rate = sys.argv[1:]
raw = Path(result + ".raw")
Gst.init([])
pipeline = Gst.parse_launch("filesrc name=source ! wavparse ! audioconvert ! audio/x-raw,format=F32LE ! "
                            f"{element} ! filesink name=sink")
pipeline.get_by_name("source").set_property("location", source)
pipeline.get_by_name("sink").set_property("location", str(raw))
pipeline.set_state(Gst.State.PAUSED)
pipeline.get_state(Gst.CLOCK_TIME_NONE)
pipeline.seek(float(rate), Gst.Format.TIME, Gst.SeekFlags.FLUSH | Gst.SeekFlags.ACCURATE,
              Gst.SeekType.SET, 0, Gst.SeekType.NONE, 0)
pipeline.set_state(Gst.State.PLAYING)
message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
pipeline.set_state(Gst.State.NULL)
if message.type == Gst.MessageType.ERROR:
    sys.exit(message.parse_error()[0].message)
info = soundfile.info(source)
soundfile.write(result, np.fromfile(raw, np.float32).reshape(-1, info.channels), info.samplerate, subtype="FLOAT")
