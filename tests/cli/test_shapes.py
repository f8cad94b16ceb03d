"""Widths and shapes that could be taken two ways: scalar states among vectors, and vectors or lines in brackets."""

import json
import math
import random
from typing import Any

from program import Case

PHASES = (0, 2, 4)


def machine(block: str, rest: str = "") -> str:
    run = "{stop: 1, interval: 1, rtol: 1e-11, atol: 1e-12}"
    return f"parameters: {{ph: {list(PHASES)}}}\nsimulation: {run}\nblocks:\n  m: {block}\n{rest}"


class ScalarStates(Case):
    def last_row(self, diagram: str) -> dict[str, float]:
        return {name: column[-1] for name, column in self.table("run", diagram).items() if name != "t"}

    def ends_at(self, diagram: str, expected: dict[str, float]) -> None:
        row = self.last_row(diagram)
        self.assertEqual(list(row), list(expected), diagram)
        self.close(row, expected, 1e-8, diagram)

    def test_an_angle_meets_three_phases(self) -> None:
        energy = sum(0.5 + (math.sin(2 - 2 * p) + math.sin(2 * p)) / 4 for p in PHASES)
        block = "{type: ode, states: [a, e], derivatives: {a: 1, e: sum(cos(a - ph)^2)}}"
        self.ends_at(machine(block), {"m.a": 1, "m.e": energy})

    def test_a_wide_port_behind_it(self) -> None:
        block = "{type: ode, states: {a: 0}, derivatives: {a: 1}, outputs: [v: cos(a - ph), all: sum(a)]}"
        rest = "  f: {type: integrator, initial: 0*ph}\nconnections: [m.v -> f]\noutputs: {all: m.all, f: f}"
        flux = {f"f[{i}]": math.sin(1 - p) + math.sin(p) for i, p in enumerate(PHASES)}
        self.ends_at(machine(block, rest), {"all": 1, **flux})

    def test_a_vector_for_its_derivative_widens_it(self) -> None:
        block = "{type: ode, inputs: [u], states: {x: 0}, derivatives: {x: u - x}}"
        rising = {f"x[{i}]": (i + 1) * (1 - math.exp(-1)) for i in range(3)}
        self.ends_at(machine(block, "connections: ['1 + ph/2 -> m']\noutputs: {x: m}"), rising)

    def test_a_scalar_rule_of_a_vector_state(self) -> None:
        block = "{type: ode, states: {x: ph, a: 2}, derivatives: {x: a, a: 0}, outputs: {x: sum(x), a: sum(a)}}"
        self.ends_at(machine(block), {"m.x": 12, "m.a": 2})

    def test_however_it_meets_the_vector(self) -> None:
        draw = random.Random(1)
        clocks = [
            "{type: ode, inputs: [u], states: {a: 0}, derivatives: {a: u}}",
            "{type: recurrence, inputs: [u], sample_time: 1, states: {a: 0}, updates: {a: a + u}}",
            "{type: integrator}",
            "{type: pid, ki: 1}",
            "{type: unit_delay, sample_time: 1}",
        ]
        uses = ["{} - ph", "max({}, ph)", "ph .* {}", "cos(2*{} + ph)", "if(ph > 1, {}, 0)", "{} + spare"]
        for _ in range(30):
            use = draw.choice(uses).format(draw.choice(["m", "g", "(m + on)"]))
            rest = (
                "  on: {type: step}\n  spare: {type: step}\n  g: {type: gain, k: 2}\n  wide: {type: gain, k: ph}\n"
                f"connections: [on -> m, m -> g, '{use} -> wide']\noutputs: {{all: sum(m)}}"
            )
            self.ends_at(machine(draw.choice(clocks), rest), {"all": 1})

    def test_it_spreads_over_a_wider_port(self) -> None:
        block = "{type: ode, states: {a: 1, b: 0}, derivatives: {a: -a, b: a}}"
        a = math.exp(-1)
        for port, wire, total in [
            ("{type: gain, k: ph}", "m.a", 6 * a),
            ("{type: gain, k: ph}", "m.a + m.b", 6),
            ("{type: saturation, max: ph}", "3*m.a", 6 * a),
        ]:
            rest = f"  g: {port}\nconnections: [{wire} -> g]\noutputs: {{y: sum(g), a: sum(m.a), b: sum(m.b)}}"
            self.ends_at(machine(block, rest), {"y": total, "a": a, "b": 1 - a})
            self.assertEqual(self.attempt("run", machine(block, rest)).stderr, "")

    def test_it_widens_with_a_warning_where_only_a_vector_fits(self) -> None:
        block = "{type: ode, states: {a: 1}, derivatives: {a: -a}}"
        for use, factor in [("dot(m, ph)", 6), ("m[2] + 0*sum(m + ph)", 1), ("sum([1 1 1; 0 0 2]*m)", 5)]:
            diagram = machine(block, f"outputs: {{y: '{use}'}}")
            self.ends_at(diagram, {"y": factor * math.exp(-1)})
            self.assertIn("m.a starts as a scalar", self.attempt("run", diagram).stderr)

    def test_a_source_behind_it_keeps_its_entries(self) -> None:
        rest = "  on: {type: step}\n  g: {type: gain, k: ph}\nconnections: [on -> m -> g]\noutputs: {y: sum(g)}"
        diagram = machine("{type: integrator}", rest)
        self.close(self.json("realize", diagram)["B"], [[1, 0, 0], [0, 1, 0], [0, 0, 1]])
        self.assertIn("ones(3, 1)*x", self.attempt("run", diagram).stderr)
        mended = diagram.replace("m -> g", "m, 'ones(3, 1)*m -> g'")
        self.close(self.json("realize", mended), {"B": [[1]], "C": [[6]]})
        self.assertEqual(self.attempt("run", mended).stderr, "")

    def test_an_input_of_free_width_widens_it(self) -> None:
        block = "{type: ode, inputs: [f], states: [v: 0, x: [0, 0]], derivatives: {v: f, x: v}}"
        diagram = machine(block, "inputs: [r]\nconnections: [r -> m]\noutputs: {x: m.x}")
        self.write("r.csv", "0,1,2\n1,1,2\n")
        self.close(self.table("run --input r.csv", diagram), {"x[0]": [0, 0.5], "x[1]": [0, 1]})
        self.close(self.json("realize", diagram)["B"], [[1, 0], [0, 1], [0, 0], [0, 0]])
        self.assertIn("m.v starts as a scalar", self.attempt("run", diagram).stderr)
        self.close(self.json("realize", diagram.replace("[r]", "{r: {width: 1}}"))["B"], [[1], [0], [0]])

    def test_noise_behind_it_differs_in_each_entry(self) -> None:
        rest = "  n: {type: noise, sample_time: 1, seed: 1}\nconnections: [n -> m]\noutputs: {y: %s + 0*ph}"
        drawn = self.table("run", machine("{type: gain, k: 1}", rest % "n"))
        first = {name: column[0] for name, column in drawn.items() if name != "t"}
        self.assertEqual(len(set(first.values())), 3)
        for block in ("{type: integrator}", "{type: unit_delay, sample_time: 1}"):
            self.ends_at(machine(block, rest % "m"), first)

    def test_faults_in_a_list_of_states(self) -> None:
        for states, words in [("[{a: 0, b: 0}]", "one name"), ("[a, a: 1]", "twice"), ("[[a, 0]]", "one name")]:
            self.refused(2, "run", machine(f"{{type: ode, states: {states}, derivatives: {{a: 1}}}}"), ":4:", words)


class Brackets(Case):
    def reads(self, value: str, expected: Any, warning: str = "") -> None:
        diagram = f"parameters:\n  x: [1, 2]\n  y: [3, 4]\n  k: 5\n  p: {value}\n"
        result = self.program("eval", "p", "--json", "--in", self.write("d.yaml", diagram))
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(json.loads(result.stdout)["value"], expected, value)
        self.assertEqual("warning" in result.stderr, bool(warning), value + result.stderr)
        self.assertIn(warning, result.stderr)

    def test_columns_that_become_the_rows_of_a_square(self) -> None:
        for value in ("[x, y]", "[x, x + 2]", "[x, [3, 4]]", "\n    - x\n    - y"):
            self.reads(value, [[1, 2], [3, 4]], "not its columns")
        self.reads("[x, y, x]", [[1, 2], [3, 4], [1, 2]])
        self.reads("[[1, k], ['3', k]]", [[1, 5], [3, 5]])
        self.reads("[x'; y']", [[1, 2], [3, 4]])
        self.reads("[x'; y']'", [[1, 3], [2, 4]])

    def test_typed_lines_are_rows(self) -> None:
        for value in ("[0 1\n   -2 -3]", "1*[0 1\n        -2 -3]", "[0 1\n   -2 -3]*1", "|\n    [0 1\n     -2 -3]"):
            self.reads(value, [[0, 1], [-2, -3]])
        self.reads("[1 2; 3 4\n    5 6]", [[1, 2], [3, 4], [5, 6]])
        self.reads("[eye(2) x\n    3 4 5]", [[1, 0, 1], [0, 1, 2], [3, 4, 5]])
        self.refused(2, "run", "parameters:\n  p: [1 2 3\n      4 5]", ":2:", "do not fit")

    def test_lines_that_could_be_rows_or_a_wrap(self) -> None:
        for value in ('"[0 1\n    -2 -3]"', "1*[0 1\n    -2 -3]", ">\n    [0 1\n    -2 -3]"):
            self.reads(value, [[0, 1], [-2, -3]], "read as the end of a row")
        self.reads("'[1 2 3\n       4 5]'", [[1], [2], [3], [4], [5]], "read as a space")
        self.reads("[1, k\n    - 2, 4]", [[1], [3], [4]], "read as a space")
        self.reads(f"[{'0.125 ' * 12}\n    0.125]", [[0.125]] * 13, "read as a space")
        self.reads("\n    - k -1", [[4]], "one entry")
        self.reads("['k -1']", [[4]], "one entry")

    def test_a_wrap_is_a_space(self) -> None:
        self.reads("'[3*1; 2*3 + 4\n    - k]'", [[3], [5]])
        self.reads("'[k\n    - 1]'", [[4]])
        self.reads("'[1 2 3\n    4 5]'", [[1], [2], [3], [4], [5]])

    def test_a_fault_on_a_wrapped_line_has_its_place(self) -> None:
        self.refused(2, "run", 'parameters:\n  p: "1 \\u2212\n        2 +\n        q"', "d.yaml:4:9:")
        self.refused(2, "run", "parameters:\n  p:\n  - 1\n  - 2; q\n  - 4", "d.yaml:4:8:")
