#!/usr/bin/python3
"""Writes a local page on which tsmstretch and the installed peers play one recording side by side."""
import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True

import numpy as np  # noqa: E402
import soundfile  # noqa: E402
from matplotlib.image import imsave  # noqa: E402

from engines import COMMANDS, run  # noqa: E402

RATE = 48000
SHORTEST, LONGEST = 0.5, 120  # seconds
SLOWEST, FASTEST = 0.1, 10
# Stretching raises peaks, and clipping them would be blamed on the stretcher.
HIGHEST_PEAK = 0.95
WIDTH, HEIGHT, WINDOW, RANGE_DB = 1600, 240, 2048, 80
LOWEST_HERTZ, HIGHEST_HERTZ = 60, 16000

# The name on the page, and a command that succeeds if the tool is installed.
TOOLS = {
    "ours": ("tsmstretch", ["gst-inspect-1.0", "tsmstretch"]),
    "scaletempo": ("scaletempo", ["gst-inspect-1.0", "scaletempo"]),
    "soundtouch": ("SoundTouch", ["gst-inspect-1.0", "pitch"]),
    "atempo": ("FFmpeg atempo", ["ffmpeg", "-version"]),
    "rubberband2": ("Rubber Band R2", ["rubberband", "--version"]),
    "rubberband3": ("Rubber Band R3", ["rubberband", "--version"]),
}


def is_installed(tool: str) -> bool:
    probe = TOOLS[tool][1]
    return bool(shutil.which(probe[0])) and subprocess.run(probe, capture_output=True).returncode == 0


def decode(path: Path, start: float, seconds: float) -> np.ndarray:
    """An excerpt of the file's main audio track, as stereo frames."""
    done = subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-ss", f"{start:f}", "-i", f"file:{path}", "-vn",
                           "-t", f"{seconds:f}", "-ac", "2", "-ar", str(RATE), "-f", "f32le", "-"], capture_output=True)
    if done.returncode:
        sys.exit(f"Cannot read audio from {path}: {done.stderr.decode(errors='replace').strip()}")
    frames = np.nan_to_num(np.frombuffer(done.stdout, np.float32).reshape(-1, 2), posinf=0, neginf=0)
    if len(frames) < SHORTEST * RATE:
        sys.exit(f"{path} has less than {SHORTEST} s of audio from {start:g} s on.")
    if not frames.any():
        sys.exit(f"{path} is silent for {seconds:g} s from {start:g} s on. Choose another excerpt with --start.")
    return frames


def rms(frames: np.ndarray) -> float:
    return math.sqrt(np.mean(np.square(frames, dtype=float)))


def stretch(tool: str, original: np.ndarray, speed: float) -> np.ndarray | None:
    """The tool's output at the original's level, since listeners prefer whichever clip is louder."""
    try:
        frames, _ = run(COMMANDS["stretch"][tool], original, RATE, speed=speed)
    except (RuntimeError, subprocess.TimeoutExpired) as error:
        print(f"{TOOLS[tool][0]} failed at speed {speed:g}, and is left out there: {error}", file=sys.stderr)
        return None
    return (frames * (rms(original) / rms(frames)) if frames.any() else frames).astype(np.float32)


def spectrogram(frames: np.ndarray) -> np.ndarray:
    """Levels in dB, with time across and a logarithmic frequency axis upward."""
    padded = np.pad(frames, ((WINDOW // 2, WINDOW // 2), (0, 0)))
    starts = np.linspace(0, len(frames), WIDTH).astype(int)
    blocks = padded[starts[:, None] + np.arange(WINDOW)] * np.blackman(WINDOW)[:, None]
    # Powers are summed, since channels in opposite phase would cancel in a downmix.
    power = np.sum(np.abs(np.fft.rfft(blocks, axis=1)) ** 2, axis=2)
    hertz = np.fft.rfftfreq(WINDOW, 1 / RATE)
    rows = np.geomspace(HIGHEST_HERTZ, LOWEST_HERTZ, HEIGHT)
    return np.array([np.interp(rows, hertz, column) for column in 10 * np.log10(power + 1e-20)]).T


def write_page(folder: Path, title: str, original: np.ndarray, speeds: list[float], tools: list[str]) -> None:
    stretched = {speed: [(TOOLS[tool][0], frames) for tool in tools
                         if (frames := stretch(tool, original, speed)) is not None] for speed in speeds}
    peak = max(float(np.abs(frames).max(initial=0)) for clips in [[("", original)], *stretched.values()]
               for _, frames in clips)
    gain = min(1.0, HIGHEST_PEAK / peak)
    top_db = spectrogram(original).max()

    def save(stem: str, name: str, frames: np.ndarray) -> dict[str, object]:
        soundfile.write(folder / f"{stem}.flac", frames * gain, RATE, subtype="PCM_24")
        imsave(folder / f"{stem}.png", spectrogram(frames), vmin=top_db - RANGE_DB, vmax=top_db, cmap="magma")
        return {"name": name, "audio": f"{stem}.flac", "image": f"{stem}.png", "seconds": len(frames) / RATE}

    data = {
        "title": title,
        "hertz": [LOWEST_HERTZ, HIGHEST_HERTZ],
        "original": save("original", "Original", original),
        "speeds": [{"speed": speed, "clips": [save(f"{row}-{column}", *clip) for column, clip in enumerate(clips)]}
                   for row, (speed, clips) in enumerate(stretched.items())],
    }
    # With "<" escaped, no file name can end the script element that holds the data.
    template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    page = template.replace("@DATA@", json.dumps(data).replace("<", "\\u003c"))
    (folder / "index.html").write_text(page, encoding="utf-8")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="compare", description=__doc__)
    parser.add_argument("file", type=Path, help="any audio file or film that FFmpeg reads")
    parser.add_argument("--output", type=Path, help="a new folder for the page (default: NAME-compared)")
    parser.add_argument("--speeds", type=float, nargs="+", default=[0.5, 0.8, 25 / 24, 1.5, 2], metavar="SPEED",
                        help=f"{SLOWEST} to {FASTEST} (default: 0.5, 0.8, 25/24, 1.5 and 2)")
    parser.add_argument("--start", type=float, default=0, help="where the excerpt begins, in seconds")
    parser.add_argument("--seconds", type=float, default=15, help=f"its length, up to {LONGEST} (default: 15)")
    options = parser.parse_args()
    if not all(SLOWEST <= speed <= FASTEST for speed in options.speeds):
        parser.error(f"--speeds takes numbers from {SLOWEST} to {FASTEST}")
    if not SHORTEST <= options.seconds <= LONGEST:
        parser.error(f"--seconds takes a number from {SHORTEST} to {LONGEST}")
    if not 0 <= options.start < math.inf:
        parser.error("--start takes a number of seconds, 0 or more")
    options.output = (options.output or Path(f"{options.file.stem}-compared")).absolute()
    if options.output.exists():
        parser.error(f"{options.output} exists already; remove it, or name another folder with --output")
    return options


def main() -> None:
    options = parse_options()
    tools = [tool for tool in TOOLS if is_installed(tool)]
    if "ours" not in tools:
        sys.exit("GStreamer does not find tsmstretch. Install the plugin, or set GST_PLUGIN_PATH.")
    original = decode(options.file, options.start, options.seconds)
    try:
        # The folder gets its name only once it is complete.
        with tempfile.TemporaryDirectory(dir=options.output.parent, prefix=".compare-") as staging:
            folder = Path(staging) / "page"
            folder.mkdir()
            write_page(folder, options.file.name, original, options.speeds, tools)
            folder.rename(options.output)
    except (OSError, soundfile.LibsndfileError) as error:
        sys.exit(f"Cannot write {options.output}: {error}")
    print(f"Compared {', '.join(TOOLS[tool][0] for tool in tools)}. Open {(options.output / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
