#!/usr/bin/python3
"""CPU cost of the elements beside their peers, in one run, on 48 kHz stereo. See docs/benchmarks/README.md."""
import argparse
import sys
from pathlib import Path

sys.dont_write_bytecode = True

import numpy as np  # noqa: E402
from scipy import signal  # noqa: E402

from engines import COMMANDS, run  # noqa: E402
from signals import RATE, add_clicks  # noqa: E402
from suites import clips, load  # noqa: E402

JOBS: dict[str, list[tuple[str, dict[str, object]]]] = {
    "stretch": [(kind, {"speed": speed}) for kind in ("speech", "mix") for speed in (25 / 24, 1.5, 0.8)],
    "pitch": [("mix", {"semitones": 3, "ratio": 2 ** 0.25, "formants": "false"})],
    "denoise": [("speech", {})],
    "declick": [("mix", {})],
}


def material(corpus: Path, kind: str, seconds: int) -> np.ndarray:
    parts = [signal.resample_poly(x, RATE, rate)[:, [0, -1]] for x, rate in map(load, clips(corpus, kind))]
    if not parts:
        sys.exit(f"there are no recordings in {corpus / kind}")
    x = np.resize(np.concatenate(parts), (seconds * RATE, 2))
    x[:, 1] = 0.8 * np.roll(x[:, 1], 17)  # so that mono recordings make two different channels
    return x


def cost(command: str, x: np.ndarray, values: dict[str, object]) -> float:
    """Milliseconds of CPU per second of input, start-up taken off, reading and writing the WAV left in."""
    def least(part: np.ndarray) -> float:
        first = run(command, part, RATE, **values)[1]
        return min([first, *(run(command, part, RATE, **values)[1] for _ in range(3 if first < 1 else 0))])

    return 1000 * (least(x) - least(x[:RATE])) / (len(x) / RATE - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=JOBS)
    parser.add_argument("engines", nargs="*", metavar="NAME[=COMMAND]", help="default: all in engines.py")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of recordings, sorted by kind")
    parser.add_argument("--seconds", type=int, default=60)
    options = parser.parse_intermixed_args()
    known = COMMANDS[options.suite]
    named = (engine.partition("=") for engine in options.engines or known)
    commands = {name: command or known[name] for name, _, command in named}
    print(f"{'ms of CPU per second':22}", *(f"{name[:11]:>11}" for name in commands))
    for kind, values in JOBS[options.suite]:
        x = material(options.corpus, kind, options.seconds)
        if options.suite == "declick":
            x = add_clicks(x, RATE, 1, 4)
        label = f"{kind} x{values['speed']:.3f}" if "speed" in values else kind
        print(f"{label:22}", *(f"{cost(command, x, values):11.2f}" for command in commands.values()), flush=True)


if __name__ == "__main__":
    main()
