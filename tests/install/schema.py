"""schema.py PROGRAM: the JSON Schema passes what the program takes, and flags the usual mistakes."""

import importlib
import json
import re
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any

jsonschema: Any = importlib.import_module("jsonschema")
yaml: Any = importlib.import_module("yaml")

PROGRAM = sys.argv.pop(1)
ROOT = Path(__file__).resolve().parents[2]
SCHEMA = json.loads(subprocess.check_output([PROGRAM, "blocks", "--schema"]))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def faults(text: str) -> list[str]:
    return [error.message for error in VALIDATOR.iter_errors(yaml.safe_load(text))]


def program_takes(text: str) -> bool:
    return subprocess.run([PROGRAM, "check", "-"], input=text.encode(), capture_output=True).returncode == 0


def wired(block: str) -> str:
    return f"parameters: {{p: 2}}\nblocks:\n  a: {block}\nconnections: [t -> a]"


class Schema(unittest.TestCase):
    def test_it_is_a_schema(self) -> None:
        jsonschema.Draft7Validator.check_schema(SCHEMA)

    def test_examples_and_manual_pass(self) -> None:
        texts = [path.read_text("utf-8") for path in (ROOT / "examples").rglob("*.yaml")]
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
            texts += re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
        # One snippet shows what the program takes beyond standard YAML.
        texts = [text for text in texts if "# a line break parts rows" not in text]
        self.assertGreater(len(texts), 20)
        for text in texts:
            with self.subTest(text[:80]):
                self.assertEqual(faults(text), [])

    def test_every_block_is_checked(self) -> None:
        page = subprocess.check_output([PROGRAM, "blocks", "--markdown"], encoding="utf-8")
        examples = re.findall("Example: `(.*)`", page)
        self.assertEqual(len(examples), page.count("\n### "))
        for example in examples:
            with self.subTest(example):
                self.assertEqual(faults(f"blocks: {{a: {example}}}"), [])
                self.assertIn("'nonsense'", "".join(faults(f"blocks: {{a: {example[:-1]}, nonsense: 1}}}}")))

    def test_settings_have_their_meaning_and_default(self) -> None:
        cases = [case["then"].get("properties", {}) for case in SCHEMA["definitions"]["block"]["allOf"]]
        (step,) = (settings for settings in cases if "final" in settings)
        self.assertEqual((step["final"]["default"], step["final"]["description"]), (1, "the value after"))

    def test_other_spellings_pass(self) -> None:
        for text in [
            "Parameters:\nOutputs: [2*t]\nversion: 1\nname: 7\nsimulation: {Stop: 2*pi, solver: BulirschStoer}",
            "inputs: {a: , b: {width: 2, Value: [1 2]}}\noutputs: [a, 2*b]",
            "inputs: u\nblocks: {a: {type: gain, k: 1}}\nconnections: u -> a\noutputs: a",
            "blocks:\n  a: &base {type: step, time: 1}\n  b: {<<: *base, final: 2}",
            wired("{type: TransferFunction, Num: [1], DEN: [1, p], sampleTime: 0.1, variable: z^-1}"),
            wired("{Type: gain, K: p^2}"),
            wired("{type: PID, Kp: 1, Ki: p, max: .inf, description: any}"),
            wired("{type: state_space, a: [0 1; -2 -3], b: [[0], [1]], sample_time: 1, discretize: Tustin}"),
            wired("{type: relay, on_above: 1, off_below: -1, initial: p > 1}"),
            wired("{type: series, blocks: [{type: pid}, {type: feedback, forward: b}]}\n  b: {type: integrator}"),
            wired("{type: subsystem, name: x, inputs: [u], blocks: {g: {type: gain, k: p}}, connections: [u -> g]}"),
            wired("{type: ode, inputs: u, states: {x: 0}, derivatives: {x: u}, events: {when: x > 1, stop: true}}"),
            wired("{type: ode, inputs: u, states: [x: 1, v], derivatives: {x: v, v: u}, outputs: [y: x]}"),
        ]:
            with self.subTest(text):
                self.assertTrue(program_takes(text))
                self.assertEqual(faults(text), [])

    def test_mistakes_are_flagged(self) -> None:
        for text, word in [
            ("block: {}", "'block'"),
            ("version: 2", "2"),
            ("blocks: [{type: step}]", "object"),
            ("connections: {a: b}", "array"),
            ("inputs: {u: {widht: 2}}", "widht"),
            ("simulation: {end: 5}", "'end'"),
            ("simulation: {solver: ode45}", "ode45"),
            ("parameters: {A: {variable: A}}", "'file' is a required"),
            (wired("{type: ode, inputs: u, states: [{x: 0, v: 0}], derivatives: {x: v, v: u}}"), "too many"),
            (wired("{k: 2}"), "'type' is a required"),
            (wired("{type: gian, k: 2}"), "gian"),
            (wired("{type: gain}"), "'k' is a required"),
            (wired("{type: gain, k: }"), "None"),
            (wired("{type: pid, kp: 1, k: 2}"), "'k'"),
            (wired("{type: transfer_function, tf: 1/s, sample_time: 1, discretize: bilinear}"), "bilinear"),
            (wired("{type: series, blocks: [{type: gain, k: 1}, {type: delay}]}"), "'time' is a required"),
            (wired("{type: feedback, forward: {type: integrator, intial: 1}}"), "intial"),
            (wired("{type: subsystem, inputs: [u], blocks: {s: {type: step, finall: 1}}}"), "finall"),
            (wired("{type: ode, inputs: u, states: {x: 0}, derivatives: {x: u}, events: [{if: x > 1}]}"), "'when'"),
        ]:
            with self.subTest(text):
                self.assertFalse(program_takes(text))
                self.assertIn(word, "\n".join(faults(text)))


if __name__ == "__main__":
    unittest.main()
