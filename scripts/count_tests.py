"""count_tests.py BUILD_DIR: print `N passed, M failed` for the cases of the last `meson test`."""
import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

PYTEST_FLAG = "--junitxml="


def outcome(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None and case.get("status") != "notrun" else "skipped"


def count(build: Path, name: str, command: list[str], result: str) -> Counter[str]:
    reports = [Path(word.removeprefix(PYTEST_FLAG)) for word in command if word.startswith(PYTEST_FLAG)]
    # Where Meson has GoogleTest write. What comes before a test's own name differs between its versions.
    reports.append(build / f"{re.split(' / |:', name)[-1]}.xml")
    cases = Counter(outcome(case) for report in reports if report.exists()
                    for case in ElementTree.parse(report).iter("testcase"))
    if result not in ("OK", "SKIP"):
        # A program that crashes, leaks or hangs may name no failed case.
        cases["failed"] = max(cases["failed"], 1)
    elif not cases:
        cases["passed" if result == "OK" else "skipped"] = 1
    return cases


def main() -> int:
    build = Path(sys.argv[1])
    total: Counter[str] = Counter()
    for line in (build / "meson-logs" / "testlog.json").read_text().splitlines():
        test = json.loads(line)
        total += count(build, test["name"], test["command"], test["result"])
    if total["skipped"]:
        print(f"{total['skipped']} skipped")
    print(f"{total['passed']} passed, {total['failed']} failed")
    return int(total["failed"] > 0 or total["passed"] == 0)


if __name__ == "__main__":
    sys.exit(main())
