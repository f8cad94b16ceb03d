"""Random switching diagrams against the meaning of a run: the limit of ever smaller plain steps.

| variable | default | |
|---|---|---|
| WELLPOSED_RANDOM_SEED | 1 | any text |
| WELLPOSED_RANDOM_COUNT | 120 | how many diagrams to draw |
| WELLPOSED_RANDOM_KINDS | all | what they may hold, of KINDS in random_diagrams.py, parted by commas |
| WELLPOSED_RANDOM_KEEP | none | a folder for each diagram that fails, with its expected rows |
"""

import math
import os
import subprocess
import sys
from pathlib import Path

from program import PROGRAM, Case, Columns, columns
from random_diagrams import CELL, CELLS, CELLS_PER_ROW, KINDS, Diagram, time

SOLVERS = ("auto", "stiff")
TIMES = [time(cell) for cell in range(0, CELLS + 1, CELLS_PER_ROW)]
# Euler's error is in proportion to the step, so the finest run is about as far from the limit as from the others.
AGREEMENT = 8e-4
TOLERANCE = 3e-3
SECONDS = 10


def setting(name: str, default: str) -> str:
    return os.environ.get(f"WELLPOSED_RANDOM_{name}", default)


def apart(value: float, reference: float, tolerance: float) -> bool:
    return not abs(value - reference) <= tolerance * max(1, abs(reference))


def agreed(diagram: Diagram, lines: list[str]) -> Columns | None:
    """The finest run, if the others bear it out. A value is NaN where any of them does not know it."""
    if not all(lines):
        return None
    values = []
    for finest, *others in zip(*(map(float, line.split()) for line in lines), strict=True):
        known = not any(map(math.isnan, [finest, *others]))
        if known and any(apart(other, finest, AGREEMENT) for other in others):
            return None
        values.append(finest if known else math.nan)
    return {name: values[i :: len(diagram.outputs)] for i, name in enumerate(diagram.outputs)}


def plain_steps(diagrams: list[Diagram], folder: Path) -> list[Columns | None]:
    source = '#include "plain_steps.h"\n' + "".join(each.function(f"diagram{i}") for i, each in enumerate(diagrams))
    runs = "".join(f"run_three_ways(diagram{i}, {len(each.outputs)});\n" for i, each in enumerate(diagrams))
    (folder / "steps.c").write_text(f"{source}int main(void) {{\n{runs}}}\n")
    grid = [f"-DCELL={CELL}", f"-DCELLS={CELLS}", f"-DCELLS_PER_ROW={CELLS_PER_ROW}"]
    # A fused multiply-add could make one expression differ from itself.
    options = ["-O1", "-fno-math-errno", "-ffp-contract=off", f"-I{Path(__file__).resolve().parent}"]
    subprocess.run(["cc", *grid, *options, "steps.c", "-o", "steps", "-lm"], cwd=folder, check=True)
    lines = subprocess.check_output([folder / "steps"], text=True).splitlines()
    return [agreed(each, lines[3 * i : 3 * i + 3]) for i, each in enumerate(diagrams)]


def fault(file: Path, solver: str, expected: Columns) -> str:
    """What is amiss with a run, or nothing."""
    command = [PROGRAM, "run", str(file), "--solver", solver]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return f"hangs: no end in {SECONDS} s"
    if run.returncode != 0:
        errors = [line for line in run.stderr.splitlines() if "error:" in line]
        return f"{'stops' if run.returncode == 4 else 'fails'}: status {run.returncode}, {' '.join(errors)}"
    got = columns(run.stdout)
    if len(got["t"]) != len(TIMES):
        return f"wrong: {len(got['t'])} rows"
    for row, t in enumerate(TIMES):
        for name, values in expected.items():
            if not math.isnan(values[row]) and apart(got[name][row], values[row], TOLERANCE):
                return f"wrong: {name} is {got[name][row]:.6g} at t = {t}, and not {values[row]:.6g}"
    return ""


def keep(file: Path, diagram: Diagram, faults: list[str], expected: Columns) -> None:
    rows = [",".join(map(str, row)) for row in [("t", *expected), *zip(TIMES, *expected.values(), strict=True)]]
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(diagram.yaml() + "".join(f"# {line}\n" for line in [*faults, "expected:", *rows]))


class RandomSwitching(Case):
    def test_runs_are_the_limit_of_plain_steps(self) -> None:
        seed, count, kinds = setting("SEED", "1"), int(setting("COUNT", "120")), setting("KINDS", ",".join(KINDS))
        self.assertLessEqual(set(kinds.split(",")), set(KINDS))
        diagrams = {f"{seed}_{i}": Diagram(f"{seed}_{i}", kinds.split(",")) for i in range(count)}
        references = plain_steps(list(diagrams.values()), self.folder)

        counted, stops, failures = 0, list[str](), list[str]()
        for (name, diagram), expected in zip(diagrams.items(), references, strict=True):
            if expected is None:
                continue
            counted += 1
            file = self.write(f"{name}.yaml", diagram.yaml())
            faults = {solver: found for solver in SOLVERS if (found := fault(file, solver, expected))}
            lines = [f"{name} with {solver} {found}" for solver, found in faults.items()]
            if faults:
                (stops if all(found.startswith("stops") for found in faults.values()) else failures).append(lines[0])
                if folder := setting("KEEP", ""):
                    keep(Path(folder, file.name), diagram, lines, expected)

        print(f"{counted} of {count} diagrams count: {len(failures)} fail, {len(stops)} stop", file=sys.stderr)
        self.assertGreater(counted, count / 2, "too few diagrams have a meaning that plain steps can tell")
        self.assertEqual(len(failures), 0, "\n" + "\n".join(failures + stops))
        # A run may stop with a reason where the rules cannot decide, but seldom.
        self.assertLessEqual(len(stops), counted / 100, "\n" + "\n".join(stops))
