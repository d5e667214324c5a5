"""conformbin beside tsm-conform: CPU time with the same audio codec, and peak memory for a short and a long film.

    GST_PLUGIN_PATH=build/gst conformbin_benchmark.py TSM_CONFORM FILM [--seconds 180] [--runs 3] [--memory]

FILM has 24 fps video and 5.1 audio. Its first 30 s are repeated, with two subtitles, and go to 25 fps.
"""
import argparse
import os
import subprocess
import tempfile
from pathlib import Path

# FFmpeg's options for the source, and the same codec for the bin and for the command.
CODECS: dict[str, tuple[str, list[str], list[str]]] = {
    "flac": ("flac -sample_fmt s16", [], []),
    "ac3": ("ac3 -b:a 448k", ["audio-encoder=avenc_ac3 bitrate=448000"], []),
    "aac": ("aac -b:a 384k", ["audio-encoder=avenc_aac bitrate=384000"], ["--bit-rate", "384k"]),
}


def make_film(folder: Path, original: str, codec: str, seconds: int) -> Path:
    def ffmpeg(*arguments: object) -> None:
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)], check=True)

    piece, cues, film = folder / "piece.mkv", folder / "cues.srt", folder / "film.mkv"
    last = f"{(seconds - 60) // 3600:02}:{(seconds - 60) // 60 % 60:02}"
    cues.write_text(f"1\n00:00:01,000 --> 00:00:02,000\nFirst\n\n2\n{last}:10,000 --> {last}:12,000\nLast\n")
    ffmpeg("-i", f"file:{original}", "-t", 30, "-c:v", "copy", "-c:a", *CODECS[codec][0].split(), piece)
    ffmpeg("-stream_loop", -1, "-i", piece, "-i", cues, "-t", seconds, "-c", "copy", film)
    return film


def cost(command: list[str]) -> tuple[float, float]:
    """Seconds of CPU and megabytes."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def pipeline(film: Path, output: Path | str, *properties: str) -> list[str]:
    return ["gst-launch-1.0", "filesrc", f"location={film}", "!", "conformbin", "target-fps=25/1", *properties, "!",
            "filesink", f"location={output}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("film")
    parser.add_argument("--codecs", nargs="*", choices=list(CODECS), default=list(CODECS))
    parser.add_argument("--seconds", type=int, default=180)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--memory", action="store_true", help="also the peak memory for 2 minutes and 2 hours")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        output = folder / "out.mkv"
        for codec in arguments.codecs:
            film = make_film(folder, arguments.film, codec, arguments.seconds)
            commands = (pipeline(film, output, *CODECS[codec][1]),
                        [arguments.program, str(film), str(output), "--fps", "25", "-qf", *CODECS[codec][2]])
            runs = [[cost(command)[0] for command in commands] for _ in range(arguments.runs)]
            ours, theirs = (min(run[index] for run in runs) for index in (0, 1))
            print(f"{codec}: conformbin {ours:.2f} s, tsm-conform {theirs:.2f} s, ratio {ours / theirs:.2f}")
        for seconds in (120, 7200) if arguments.memory else ():
            film = make_film(folder, arguments.film, "ac3", seconds)
            for muxer in "matroskamux", "qtmux":
                # The stretcher allocates nothing as it runs, so the quicker method shows as much.
                _, megabytes = cost(pipeline(film, os.devnull, "method=resample", f"muxer={muxer}"))
                print(f"{seconds // 60} minutes into {muxer}: {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
