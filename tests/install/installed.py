"""What the tests of the installed project share."""
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["TSM_BUILD"])
RELEASES = sorted(Path(__file__).with_name("released").iterdir())
STRICT_C99 = ["gcc", "-std=c99", "-pedantic-errors", "-Wall", "-Wextra", "-Wstrict-prototypes", "-Werror"]


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def documented(language):
    """The first block of that language in the manual's pages on the library."""
    pages = "".join((ROOT / "docs" / page).read_text() for page in ("library.md", "c-api.md"))
    return re.search(f"```{language}\n(.*?)```", pages, re.S)[1]


def only(folder, name):
    (path,) = folder.rglob(name)
    return path


def build_with_cmake(folder, prefix, *languages, options=()):
    """Builds the manual's program in each language with the manual's CMake lines, and returns their paths."""
    version, _, find, *target = documented("cmake").splitlines(keepends=True)
    lines = [version, f"project(mine {' '.join(name.upper().replace('PP', 'XX') for name in languages)})\n", find]
    for name in languages:
        if not (folder / f"main.{name}").exists():
            (folder / f"main.{name}").write_text(documented(name))
        lines += [line.replace("main.c", f"main.{name}").replace("(mine", f"(mine-{name}") for line in target]
    (folder / "CMakeLists.txt").write_text("".join(lines))
    run("cmake", "-G", "Ninja", "-S", folder, "-B", folder / "build", "-Utsmdsp_*", f"-DCMAKE_PREFIX_PATH={prefix}",
        *options)
    run("cmake", "--build", folder / "build")
    return [folder / "build" / f"mine-{name}" for name in languages]


def pinned_symbols():
    lists = Path(__file__).with_name("symbols").glob("*.txt")
    return {line for path in lists for line in path.read_text().splitlines()}
