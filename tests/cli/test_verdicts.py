"""What trim may call stable: only a point whose linearization holds on all sides."""

from program import Case

LAG = "{type: transfer_function, tf: 1/(s + 1)}"


class Verdicts(Case):
    def verdict(self, blocks: str, *wires: str, more: str = "") -> str:
        diagram = f"blocks: {{{blocks}}}\nconnections:\n" + "".join(f"  - {wire}\n" for wire in wires) + more
        return str(self.json("trim", diagram)["stability"])

    def of_rule(self, rule: str, more: str = "") -> str:
        return self.verdict("x: {type: integrator, initial: -0.25}", f"{rule} -> x", more=more)

    def test_a_backlash_in_contact_is_at_the_edge_of_its_gap(self) -> None:
        blocks = "m: {type: transfer_function, tf: 8/(s*(s + 1))}, b: {type: backlash, width: %s}"
        for target in (2, -2):
            self.assertEqual(self.verdict(blocks % 0.5, f"{target} - b -> m -> b"), "inconclusive")
        # Without a gap, the poles are the roots of s^2 + s + 8.
        self.assertEqual(self.verdict(blocks % 0, "2 - b -> m -> b"), "asymptotic")

    def test_a_backlash_inside_its_gap_never_returns(self) -> None:
        blocks = "x: {type: integrator}, b: {type: backlash, width: 1}"
        self.assertEqual(self.verdict(blocks, "0.1 - x - b -> x -> b"), "inconclusive")
        self.assertIn("b has play", self.attempt("trim", self.folder / "d.yaml").stderr)
        self.assertEqual(self.verdict(blocks, "0.1 + x - b -> x -> b"), "unstable")

    def test_other_memories_do_not_stand_in_the_way(self) -> None:
        for block in ("rate_limiter, rise: 1", "relay, on_above: 5, off_below: -5"):
            self.assertEqual(self.verdict(f"p: {LAG}, b: {{type: {block}}}", "1 - b -> p -> b"), "asymptotic")

    def test_a_corner_to_rounding_or_to_the_tolerance(self) -> None:
        # Each decays to its root from one side, and grows from the other.
        for rule in ("0.3 - x + 2*max(x - 0.1*3, 0)", "1 - 1e-9 - x + 2*max(x - 1, 0)", "-1e-12 - x + 2*max(x, 0)",
                     "1e9/3 - 1e-3 - x + 2*max(x - 1e9/3, 0)"):
            with self.subTest(rule=rule):
                self.assertEqual(self.of_rule(rule), "inconclusive")

    def test_a_corner_further_off_is_none(self) -> None:
        self.assertEqual(self.of_rule("1 - 1e-6 - x + 2*max(x - 1, 0)"), "asymptotic")
        self.assertEqual(self.of_rule("-clamp(x, -1e-12, 1e-12) - x", "simulation: {atol: 1e-20}"), "asymptotic")

    def test_a_smoothed_corner_is_none_near_it_either(self) -> None:
        self.assertEqual(self.of_rule("1e-13 - x - x*abs(x)"), "asymptotic")

    def test_a_point_of_a_table_is_a_corner_unless_in_line(self) -> None:
        blocks = "x: {type: integrator}, f: {type: lookup, x: [-0.3, 0, 0.1], y: [%s, 0, 0.7]}"
        self.assertEqual(self.verdict(blocks % 2.1, "-f -> x -> f"), "inconclusive")
        self.assertEqual(self.verdict(blocks % -2.1, "-f -> x -> f"), "asymptotic")

    def test_the_jump_of_mod(self) -> None:
        self.assertEqual(self.of_rule("-mod(x, 1)"), "inconclusive")
        self.assertEqual(self.of_rule("0.5 - mod(x, 1)"), "asymptotic")

    def test_the_edge_of_a_stair_behind_a_sampled_state(self) -> None:
        blocks = "x: {type: unit_delay, sample_time: 1, initial: %s}"
        self.assertEqual(self.verdict(blocks % 1, "floor(x) -> x"), "inconclusive")
        self.assertEqual(self.verdict(blocks % 1, "round(x) -> x"), "asymptotic")

    def test_a_corner_before_a_delay(self) -> None:
        blocks = f"p: {LAG}, d: {{type: delay, time: 0.1}}"
        self.assertEqual(self.verdict(blocks, "3*max(0, p) -> d -> p"), "inconclusive")

    def test_the_threshold_of_an_event(self) -> None:
        blocks = "o: {type: ode, states: {x: 1}, derivatives: {x: -x}, events: [{when: x < %s, set: {x: 1}}]}"
        self.assertEqual(self.verdict(blocks % 0), "inconclusive")
        self.assertEqual(self.verdict(blocks % -1), "asymptotic")

    def test_a_switch_that_no_state_moves_is_no_corner(self) -> None:
        blocks = f"p: {LAG}, u: {{type: constant, value: 1}}, k: {{type: lookup, x: [0, 1, 2], y: [0, 1, 4]}}"
        self.assertEqual(self.verdict(blocks, "u -> k -> p"), "asymptotic")
        self.assertIn("one side", self.attempt("realize --linearize equilibrium", self.folder / "d.yaml").stderr)
        self.assertEqual(self.verdict("x: {type: integrator, reset: true}", "1 - x -> x.u", "x > 5 -> x.reset"),
                         "asymptotic")
