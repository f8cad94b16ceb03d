"""Checks that each folder includes only itself and the folders before it, and by relative path."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ORDER = "core files linear equations blocks diagrams solver studies exchange report cli".split()
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')


def faults_of(root: Path, source: Path) -> Iterator[str]:
    folder = source.relative_to(root).parts[0]
    allowed = [root / name for name in ORDER[: ORDER.index(folder) + 1]]
    if folder == "cli":
        allowed.append(root / "wellposed.hpp")
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        include = INCLUDE.match(line)
        if not include:
            continue
        bracket, name = include.groups()
        target = (source.parent / name).resolve()
        place = f"{source.relative_to(root)}:{number}"
        if bracket == '"' and target.exists():
            if not any(target.is_relative_to(path) for path in allowed):
                yield f"{place}: {folder}/ may not include {name}"
        elif name.split("/")[0] in [*ORDER, "wellposed", "wellposed.hpp", ".."]:
            yield f"{place}: {name} is not a file at that relative path"


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    sources = sorted(path for folder in ORDER for path in (root / folder).rglob("*.[ch]pp"))
    faults = [fault for source in sources for fault in faults_of(root, source)]
    print(*faults, f"{len(sources)} files, {len(faults)} includes against the order of folders", sep="\n")
    return 1 if faults or not sources else 0


if __name__ == "__main__":
    sys.exit(main())
