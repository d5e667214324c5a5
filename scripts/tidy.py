"""tidy.py BUILD_DIR FILE...: run clang-tidy on C++ sources.

Nearly all of its time goes into system headers, so the sources of one target are checked as one unit, as a
unity build compiles them. Their file-local names must therefore differ.
"""
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def group(build: Path, sources: list[Path]) -> list[list[Path]]:
    commands = json.loads((build / "compile_commands.json").read_text())
    targets = {(build / entry["file"]).resolve(): Path(entry["output"]).parent for entry in commands}
    groups: dict[Path, list[Path]] = defaultdict(list)
    for source in sources:
        if source not in targets:
            sys.exit(f"{source} is not part of the build in {build}")
        # Highway includes a file once for each instruction set.
        alone = source.name.endswith("kernels.cpp")
        groups[source if alone else targets[source]].append(source)
    return sorted(groups.values(), key=len, reverse=True)


def check(build: Path, sources: list[Path]) -> bool:
    roots = "|".join(re.escape(root) for root in (str(ROOT), os.path.relpath(ROOT, build)))
    command = ["clang-tidy", "-p", str(build), "--quiet", "--extra-arg=-fno-caret-diagnostics",
               f"--header-filter=^({roots})/(lib|gst|tools|tests|examples)/", str(sources[0])]
    command += [f"--extra-arg=-include{source}" for source in sources[1:]]
    return subprocess.run(command, check=False).returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    groups = group(build, [Path(name).resolve() for name in sys.argv[2:]])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(lambda sources: check(build, sources), groups))) else 1


if __name__ == "__main__":
    sys.exit(main())
