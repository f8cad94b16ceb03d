"""A diagram means the same however a YAML or JSON library writes it. Needs PyYAML, so Debian's Python runs it."""

import importlib
import json
import math
import random
import shutil
from typing import Any

from program import ROOT, Case

yaml: Any = importlib.import_module("yaml")

STYLES: list[dict[str, Any]] = [
    {},
    {"width": 30, "default_flow_style": None},
    {"width": 45, "default_flow_style": True, "indent": 4},
    {"width": 30, "default_style": '"'},
    {"width": 30, "default_style": ">"},
    {"canonical": True},
    {"width": 50, "allow_unicode": True, "explicit_start": True, "explicit_end": True, "version": (1, 1)},
]


def rewritings(data: Any) -> list[str]:
    return [json.dumps(data), *(yaml.safe_dump(data, sort_keys=False, **style) for style in STYLES)]


class YamlLibraries(Case):
    def value(self, diagram: str) -> Any:
        result = self.program("eval", "p", "--json", "--in", self.write("d.yaml", diagram))
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads(result.stdout)["value"]

    def test_the_examples_give_the_same_rows(self) -> None:
        shutil.copytree(ROOT / "examples/parts", self.folder / "parts")
        command = "run --stop 0.5 --interval 0.25"
        for example in sorted((ROOT / "examples").glob("*.yaml")):
            rows = self.text(command, example)
            for text in rewritings(yaml.safe_load(example.read_text("utf-8"))):
                with self.subTest(text):
                    self.assertEqual(self.text(command, text), rows)

    def test_wrapped_matrices_keep_their_shape(self) -> None:
        draw = random.Random(1)
        for _ in range(12):
            rows, columns = draw.randint(2, 4), draw.randint(2, 9)
            terms = [[(draw.randint(-999, 999), draw.randint(0, 99)) for _ in range(columns)] for _ in range(rows)]
            between = draw.choice([" ", ", "])
            body = "; ".join(between.join(f"{a} - {b}" if b % 2 else str(a - b) for a, b in row) for row in terms)
            value = draw.choice([f"[{body}]", f"1*[{body}]", yaml.safe_load(f"[{body}]")])
            for text in rewritings({"parameters": {"p": value}}):
                with self.subTest(text):
                    self.assertEqual(self.value(text), [[a - b for a, b in row] for row in terms])

    def test_a_wrapped_vector_stays_one(self) -> None:
        for count in range(24, 29):  # some fill two lines alike
            taps = [1 + k / 8 for k in range(count)]
            body = " ".join(f"{tap:.3f}" for tap in taps)
            for value in (f"[{body}]", f"1*[{body}]", [body]):
                text = yaml.safe_dump({"parameters": {"p": value}})
                self.assertEqual(self.value(text), [[tap] for tap in taps], text)

    def test_lists_that_were_typed_as_in_matlab(self) -> None:
        for typed, expected in [("[-1 -2]", [[-1], [-2]]), ("[min(1, .inf), 3]", [[1], [3]]), ("[[1 -2]]", [[1, -2]])]:
            for text in rewritings(yaml.safe_load(f"parameters: {{p: {typed}}}")):
                with self.subTest(text):
                    self.assertEqual(self.value(text), expected)

    def test_escaped_characters_have_their_twins(self) -> None:
        for text in rewritings({"description": "“Rig” — 😀", "parameters": {"p": "\u22121\u00a0\u00d7\u00a03"}}):
            self.assertEqual(self.value(text), [[-3]])

    def test_sorted_keys_leave_a_list_of_states_in_order(self) -> None:
        plant = {"type": "ode", "inputs": ["u"], "states": [{"x": 0}, "v"], "derivatives": {"x": "v", "v": "u"}}
        gain = "lqr(plant.A, plant.B, diag([9, 0]), 1)"
        diagram = {"parameters": {"p": gain}, "blocks": {"plant": plant}, "connections": ["0 -> plant"]}
        # For a double integrator with weights q and 0, the gains are sqrt(q) and sqrt(2 sqrt(q)).
        self.close(self.value(yaml.safe_dump(diagram)), [[3, math.sqrt(6)]])
