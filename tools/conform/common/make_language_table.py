"""Writes the language codes of the iso-codes package as a C++ header.

    make_language_table.py JSON_FOLDER HEADER
"""
import json
import sys
from pathlib import Path


def languages(folder: Path, part: str) -> list[dict[str, str]]:
    entries = json.loads((folder / f"iso_{part}.json").read_text(encoding="utf-8"))[part]
    # One entry is the range qaa-qtz.
    return [entry for entry in entries if len(entry["alpha_3"]) == 3]


def main() -> None:
    folder, header = map(Path, sys.argv[1:])
    rows = [f'"{entry.get("bibliographic", entry["alpha_3"])} {entry["alpha_3"]} {entry.get("alpha_2", "")}",'
            for entry in languages(folder, "639-2")]
    codes = [f'"{entry["alpha_3"]} "' for entry in languages(folder, "639-3")]
    header.write_text("\n".join([
        "#pragma once",
        "inline constexpr const char* iso_639_2_rows[] = {", *rows, "};",
        "inline constexpr const char* iso_639_3_codes =", *codes, ";", ""]))


if __name__ == "__main__":
    main()
