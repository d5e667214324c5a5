"""tsm-conform beside the recipe that people follow by hand: FFmpeg for the audio, mkvmerge for the film.

    benchmark.py TSM_CONFORM [--audio FILE] [--codecs ac3 flac aac] [--seconds 180] [--memory]

The film is 24 fps, goes to 25, and has 5.1 audio: FILE's, looped, or else a generated mix.
"""
import argparse
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ENCODERS = {"ac3": ["ac3", "-b:a", "448k"], "flac": ["flac", "-sample_fmt", "s16"], "aac": ["aac", "-b:a", "384k"]}
FFMPEG = ["ffmpeg", "-nostdin", "-v", "error", "-y"]
# A gliding voice in the centre, chords left and right, a low note, and noise behind.
GENERATED = ("aevalsrc=0.1*(sin(1382*t)+sin(1741*t))+0.02*random(0)|0.1*(sin(1382*t)+sin(2073*t))+0.02*random(1)"
             "|0.3*(mod(140*t+3*sin(4*t)\\,1)-0.5)*gt(sin(9*t)\\,0)|0.1*sin(250*t)|0.03*random(2)|0.03*random(3)"
             ":c=5.1:s=48000:d=30")


@dataclass
class Cost:
    cpu: float = 0
    wall: float = 0
    megabytes: float = 0


def run(*commands: list[str]) -> Cost:
    """Runs commands one after another."""
    cost = Cost()
    for command in commands:
        began = time.monotonic()
        _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
        if status != 0:
            raise SystemExit(f"{command[0]} failed")
        cost.wall += time.monotonic() - began
        cost.cpu += usage.ru_utime + usage.ru_stime
        cost.megabytes = max(cost.megabytes, usage.ru_maxrss / 1024)
    return cost


def make_film(folder: Path, audio: str | None, codec: str, seconds: int) -> str:
    """Encodes 30 s and repeats them."""
    piece, film = folder / f"{codec}.mkv", folder / f"{codec}-{seconds}.mkv"
    source = ["-stream_loop", "-1", "-i", f"file:{audio}"] if audio else ["-f", "lavfi", "-i", GENERATED]
    if not piece.exists():
        subprocess.run([*FFMPEG, "-f", "lavfi", "-i", "testsrc2=s=160x90:r=24", *source, "-map", "0", "-map", "1:a:0",
                        "-frames:v", "720", "-t", "30", "-c:v", "libx264", "-preset", "ultrafast", "-ac", "6",
                        "-ar", "48000", "-c:a", *ENCODERS[codec], piece], check=True)
    subprocess.run([*FFMPEG, "-stream_loop", "-1", "-i", piece, "-t", str(seconds), "-c", "copy", film], check=True)
    return str(film)


def conform(program: str, film: str, *options: str) -> Cost:
    # What it says of the seams where the piece repeats is of no interest here.
    return run(["sh", "-c", 'exec "$@" 2>/dev/null', "sh", program, film, f"{film}.out.mkv",
                "--fps", "25", "-qf", *options])


def compare(program: str, film: str, codec: str) -> None:
    audio = f"{film}.mka"
    # The same bit rate for both, where tsm-conform would give AAC a margin.
    rate = ["--bit-rate", ENCODERS[codec][2]] if codec != "flac" else []

    def filtered(filters: str) -> list[str]:
        return [*FFMPEG, "-i", film, "-vn", "-af", filters, "-c:a", *ENCODERS[codec], audio]

    follow = conform(program, film, "--pitch", "follow", *rate)
    resampling = run(filtered("asetrate=50000,aresample=48000"))
    keep = conform(program, film, *rate)
    recipe = run(filtered("atempo=25/24"),
                 ["mkvmerge", "-q", "-o", f"{film}.recipe.mkv", "-A", "--default-duration", "0:25fps", film, audio])
    print(f"| {codec} | {follow.cpu:.2f} | {resampling.cpu:.2f} | {follow.cpu / resampling.cpu:.2f} "
          f"| {keep.wall:.2f} ({keep.cpu:.2f}) | {recipe.wall:.2f} ({recipe.cpu:.2f}) "
          f"| {keep.wall / recipe.wall:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("--audio", help="a file with 5.1 audio")
    parser.add_argument("--codecs", nargs="*", choices=list(ENCODERS), default=list(ENCODERS))
    parser.add_argument("--seconds", type=int, default=180)
    parser.add_argument("--memory", action="store_true", help="also the peak memory for 2 minutes and 2 hours of AC-3")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print("| Audio | `--pitch follow`, CPU s | FFmpeg's resampling, CPU s | Ratio "
              "| Pitch kept, wall (CPU) s | atempo and mkvmerge, wall (CPU) s | Ratio |\n" + "|---" * 7 + "|")
        for codec in arguments.codecs:
            compare(arguments.program, make_film(folder, arguments.audio, codec, arguments.seconds), codec)
        for seconds in (120, 7200) if arguments.memory else ():
            # The library allocates nothing as it runs, so the quicker way shows as much.
            cost = conform(arguments.program, make_film(folder, arguments.audio, "ac3", seconds), "--pitch", "follow")
            print(f"{seconds // 60} minutes of AC-3: {cost.megabytes:.0f} MB, {cost.cpu:.1f} s of CPU", flush=True)


if __name__ == "__main__":
    main()
