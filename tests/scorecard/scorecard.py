#!/usr/bin/python3
"""Measure the elements beside their peers on recordings and synthetic signals. See docs/benchmarks/README.md."""
import argparse
import json
import os
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.dont_write_bytecode = True
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402

from engines import COMMANDS  # noqa: E402
from suites import SUITES, Figures  # noqa: E402

TIES = {"hiss dB": 0.2, "phasiness dB": 0.2, "formants dB": 0.1, "length ms": 0.0, "tuning cents": 5}


def measure(options: argparse.Namespace, command: str) -> Figures:
    cases = [case for case in SUITES[options.suite](options.corpus, options.seed) if options.only in " ".join(case[:2])]
    rows = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for (group, label, _), job in zip(cases, [pool.submit(case[2], command) for case in cases]):
            for name, value in job.result().items():
                rows[f"{group} {name}"].append(value)
            if options.detail:
                print(f"{label:38}", *(f"{name} {value:.2f} " for name, value in job.result().items()))
    return {row: round(float(np.mean(values)), 2) for row, values in rows.items()}


def report(table: dict[str, Figures], judged: str) -> int:
    """Print the table and return in how many rows `judged` trails the best of the others."""
    print(f"{'':32}", *(f"{name[:11]:>11}" for name in table))
    gaps = []
    for row, value in table[judged].items():
        best = min((figures[row] for name, figures in table.items() if name != judged), default=value)
        trails = value > best + TIES.get(row.split(" ", 1)[1], 0.5)
        gaps += [value - best] * trails
        print(f"{row:32}", *(f"{figures[row]:11.2f}" for figures in table.values()), "behind" * trails)
    if len(table) == 1:
        print("no verdict: name peers to run, as none are recorded for this corpus, seed and choice of cases")
        return 1
    rows = len(table[judged])
    print(f"{judged} leads or ties the best peer in {rows - len(gaps)} of {rows} rows;",
          f"widest gap {max(gaps, default=0):.1f}")
    return len(gaps)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("engines", nargs="*", default=["ours"], metavar="NAME[=COMMAND]",
                        help="what to run, by a name in engines.py or as a command; the first is judged")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of recordings, sorted by kind")
    parser.add_argument("--seed", type=int, default=1, help="of the synthetic signals")
    parser.add_argument("--only", default="", help="run the cases whose group or label has this text")
    parser.add_argument("--detail", action="store_true", help="print every case")
    parser.add_argument("--save", action="store_true", help="record the engines' figures in peers.json")
    options = parser.parse_intermixed_args()
    if not options.corpus.is_dir():
        parser.error(f"{options.corpus} is no folder")

    table = {}
    for engine in options.engines:
        name, _, command = engine.partition("=")
        if not command and name not in COMMANDS[options.suite]:
            parser.error(f"{name} is not one of {', '.join(COMMANDS[options.suite])}")
        table[name] = measure(options, command or COMMANDS[options.suite][name])
    store = options.corpus / "peers.json"
    recorded = json.loads(store.read_text()) if store.exists() else {}
    peers = recorded.setdefault(f"{options.suite} seed {options.seed}", {})
    if options.save:
        peers.update(table)
        store.write_text(json.dumps(recorded, indent=1) + "\n")
    if options.only in ("", "film", "slow", "fast"):
        table |= {name: figures for name, figures in peers.items() if name not in table}
    return int(report(table, next(iter(table))) > 0)


if __name__ == "__main__":
    sys.exit(main())
