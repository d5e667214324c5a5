"""The commands under test. Each reads the float WAV {i} and writes the WAV {o}."""
import os
import resource
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

# Commands run in a folder of their own.
if "GST_PLUGIN_PATH" in os.environ:
    os.environ["GST_PLUGIN_PATH"] = ":".join(map(os.path.abspath, os.environ["GST_PLUGIN_PATH"].split(":")))


def gst(elements: str) -> str:
    return ("gst-launch-1.0 -q filesrc location={i} blocksize=32768 ! wavparse ! audioconvert ! "
            f"{elements} ! audioconvert ! audio/x-raw,format=F32LE ! wavenc ! filesink location={{o}}")


def ffmpeg(filters: str) -> str:
    return f"ffmpeg -v error -threads 1 -filter_threads 1 -i {{i}} -af {filters} -c:a pcm_f32le {{o}}"


PLAY_AT_RATE = shlex.join(["/usr/bin/python3", str(Path(__file__).resolve().with_name("play_at_rate.py"))])
RUBBER_BAND = "rubberband -q --no-threads "
COMMANDS = {
    "stretch": {
        "ours": gst("tsmstretch tempo={speed}"),
        "low-latency": gst("tsmstretch tempo={speed} low-latency=true"),
        "scaletempo": f"{PLAY_AT_RATE} scaletempo {{i}} {{o}} {{speed}}",
        "soundtouch": gst("pitch tempo={speed}"),
        "atempo": ffmpeg("atempo={speed}"),
        "rubberband2": RUBBER_BAND + "-2 --centre-focus -T {speed} {i} {o}",
        "rubberband3": RUBBER_BAND + "-3 --centre-focus -T {speed} {i} {o}",
    },
    "pitch": {
        "ours": gst("pitchshift semitones={semitones} preserve-formants={formants}"),
        "soundtouch": gst("pitch pitch={ratio}"),
        "rubberband2": RUBBER_BAND + "-2 $({formants} && echo -F) -p {semitones} {i} {o}",
        "rubberband3": RUBBER_BAND + "-3 $({formants} && echo -F) -p {semitones} {i} {o}",
    },
    "denoise": {
        "ours": gst("denoise"),
        "afftdn": ffmpeg("afftdn"),
        "afftdn-tracking": ffmpeg("afftdn=nf=-30:tn=1"),
        "webrtcdsp": gst("audioresample ! webrtcdsp echo-cancel=0 gain-control=0 high-pass-filter=0 "
                         "noise-suppression-level=high ! audioresample ! audio/x-raw,rate={rate}"),
        "sox-profile": "sox -V1 {i} -n trim 0 1 noiseprof {o}.prof && sox -V1 {i} {o} noisered {o}.prof 0.1",
    },
    "declick": {
        "ours": gst("declick"),
        "adeclick": ffmpeg("adeclick"),
        "adeclick-4": ffmpeg("adeclick=m=s:t=4"),
        "adeclick-8": ffmpeg("adeclick=m=s:t=8"),
    },
}
COMMANDS["scenes"] = COMMANDS["details"] = COMMANDS["stretch"]


def run(command: str, x: np.ndarray, rate: int, **values: object) -> tuple[np.ndarray, float]:
    """The command's output as frames by channels, and the CPU seconds that it took."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder) / "in.wav", Path(folder) / "out.wav"
        soundfile.write(source, x, rate, subtype="FLOAT")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(command.format(i=source.name, o=result.name, rate=rate, **values), cwd=folder,
                              shell=True, capture_output=True, text=True, timeout=300)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if done.returncode:
            raise RuntimeError(f"{done.args}\n{done.stderr}")
        y, _ = soundfile.read(result, always_2d=True)
    if not np.isfinite(y).all():
        raise RuntimeError(f"{done.args}\nwrote samples that are not finite")
    return y, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
