#!/usr/bin/python3
"""Fails if the folders of gst/ or of lib/ include each other in a cycle.

Usage: scripts/check_includes.py [ROOT...]. Each root is a folder that #include lines are relative to.
"""
import graphlib
import re
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
INCLUDE = re.compile(r'^\s*#\s*include\s+"([^"]+)"', re.MULTILINE)

Edges = dict[str, dict[str, str]]


def folder_edges(root: Path) -> Edges:
    """For each folder, the sibling folders that it includes, each with one line that shows it.

    An include counts between the two folders where the paths part, so a/x including b/y ties a to b, and
    a/x including a/y ties those two. A folder and its own subfolders may include each other.
    """
    edges: Edges = {}
    for path in sorted(root.rglob("*")):
        if path.suffix not in (".h", ".c", ".cpp"):
            continue
        for name in INCLUDE.findall(path.read_text(encoding="utf-8")):
            found = [place / name for place in (path.parent, root, root / "include") if (place / name).is_file()]
            if not found or not found[0].resolve().is_relative_to(root):
                continue
            here, there = (file.resolve().relative_to(root).parent.parts for file in (path, found[0]))
            for depth, (one, other) in enumerate(zip(here, there), 1):
                if one != other:
                    edges.setdefault("/".join(here[:depth]), {}).setdefault(
                        "/".join(there[:depth]), f"{root.name}/{path.relative_to(root)} includes {name}")
                    break
    return edges


def cycle_in(root: Path) -> list[str]:
    """The includes that form one cycle, or nothing."""
    edges = folder_edges(root)
    try:
        graphlib.TopologicalSorter(edges).prepare()
    except graphlib.CycleError as error:
        folders = error.args[1][::-1]
        return [edges[one][other] for one, other in zip(folders, folders[1:])]
    return []


def main() -> int:
    roots = [Path(name).resolve() for name in sys.argv[1:]] or [PROJECT / "gst", PROJECT / "lib"]
    cycles = [cycle for cycle in map(cycle_in, roots) if cycle]
    for cycle in cycles:
        print("These folders include each other:", *cycle, sep="\n  ", file=sys.stderr)
    return 1 if cycles else 0


if __name__ == "__main__":
    sys.exit(main())
