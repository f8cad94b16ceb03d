"""What an analysis looks at, whom it blames, and where it refuses."""

from math import atan, cos, degrees, exp, sin, sqrt

from program import Case

# L = (2 s + 1)/(s (s + 1)) has the gain 1 where w^4 - 3 w^2 - 1 = 0.
CROSSOVER = sqrt((3 + sqrt(13)) / 2)
PHASE_MARGIN = 90 + degrees(atan(2 * CROSSOVER) - atan(CROSSOVER))


def speed_loop(other: str, connections: str) -> str:
    return f"""
        inputs: {{r: {{value: 1}}}}
        blocks:
          c: {{type: pid, kp: 2, ki: 1}}
          speed: {{type: transfer_function, tf: 1/(s + 1)}}
          other: {{{other}}}
        connections: [{connections}]"""


class Margins(Case):
    def test_what_is_outside_the_loop_decides_nothing(self) -> None:
        for other in ("type: integrator", "type: sample_hold, sample_time: 0.5", "type: delay, time: 2",
                      "type: saturation, min: -2, max: 2", "type: transfer_function, tf: 1/s^2"):
            for connections in ("r - speed -> c -> speed -> other", "r -> other, other - speed -> c -> speed"):
                for option in ("", "--linearize initial"):
                    with self.subTest(other=other, connections=connections, option=option):
                        got = self.json(f"margins --break c {option}", speed_loop(other, connections))
                        self.assertTrue(got["closed_loop_stable"])
                        self.close(got["phase_margins"], [{"omega": CROSSOVER, "degrees": PHASE_MARGIN}])

    def test_a_turning_shaft_needs_no_equilibrium(self) -> None:
        diagram = speed_loop("type: integrator", "r - speed -> c -> speed -> other")
        self.assertTrue(self.json("margins --break c --linearize equilibrium", diagram)["closed_loop_stable"])
        self.assertEqual(self.json("analyze --only stability", diagram)["stability"], "marginal")

    def test_a_gain_from_outside_is_not_passed_over(self) -> None:
        diagram = speed_loop("type: constant, value: 2", "(r - speed)*other/2 -> c -> speed")
        self.refused(2, "margins --break c", diagram, "--linearize")
        self.close(self.json("margins --break c --linearize initial", diagram)["phase_margins"][0]["omega"], CROSSOVER)

    def test_a_varying_reference_is_outside(self) -> None:
        got = self.json("margins --break c", speed_loop("type: integrator", "r*sin(t) - speed -> c -> speed -> other"))
        self.close(got["phase_margins"][0]["omega"], CROSSOVER)

    def test_growth_outside_is_told(self) -> None:
        diagram = speed_loop("type: transfer_function, tf: 1/(s - 1)", "r - speed -> c -> speed -> other")
        self.assertIn("other.x grows", self.attempt("margins --break c", diagram).stderr)


class Culprits(Case):
    def test_each_verdict_names_its_states(self) -> None:
        diagram = speed_loop("type: transfer_function, tf: 1/(s - 1)", "r - speed -> c -> speed -> other")
        for command in ("analyze", "trim"):
            self.assertEqual(self.json(command, diagram)["unstable_states"], ["other.x"])
            self.assertIn("unstable, mostly in other.x", self.text(command, diagram))
        hidden = """{inputs: [r], blocks: {c: {type: transfer_function, tf: 2*s/(s + 1)}, x: {type: integrator}},
                     connections: [r - x -> c -> x]}"""
        got = self.json("margins --break c", hidden)
        self.assertFalse(got["closed_loop_stable"])
        self.assertIn("x", got["unstable_states"])

    def test_a_lone_integrator_is_not_blamed_for_a_chain(self) -> None:
        got = self.json("analyze --only unstable_states", """{inputs: [u], connections: [u -> a -> b, u -> lone],
            blocks: {a: {type: integrator}, b: {type: integrator}, lone: {type: integrator}}}""")
        self.assertEqual(got["unstable_states"], ["a", "b"])


class Reach(Case):
    def test_a_vector_is_fixed(self) -> None:
        diagram = """{inputs: {f: {width: 2}}, blocks: {p: {type: state_space, A: [[-2, 1], [1, -4]], B: eye(2)}},
                      connections: [f -> p], outputs: [p]}"""
        self.close(self.json("trim --fix p=[1,3] --free f", diagram)["inputs"], {"f[0]": -1, "f[1]": 11})
        self.refused(2, "trim --fix p=[1,3,4] --free f", diagram, "width 2", "3 values")

    def test_exact_takes_products_of_powers_sines_and_exponentials(self) -> None:
        # Each driver is the derivative of its answer.
        for driver, answer in {
                "(t/1.5 - 1)^30": lambda t: 1.5 * ((t / 1.5 - 1) ** 31 + 1) / 31,
                "t^12": lambda t: t ** 13 / 13,
                "(sin(t) + t*cos(t) - t*sin(t))*exp(-t)": lambda t: t * sin(t) * exp(-t),
                "3*sin(2*t)^2*2*cos(2*t)": lambda t: sin(2 * t) ** 3,
                "(3*(t - 1)^2 - (t - 1)^3)/exp(t)": lambda t: (t - 1) ** 3 * exp(-t) + 1,
                "(cos(t)*cos(3*t) - 3*sin(t)*sin(3*t))*t^2/7 + 2*t*sin(t)*cos(3*t)/7":
                    lambda t: t * t * sin(t) * cos(3 * t) / 7}.items():
            self.follows(f"""{{blocks: {{x: {{type: integrator}}}}, connections: ["{driver} -> x"],
                              simulation: {{stop: 3, interval: 0.5}}}}""", {"x": answer}, solvers=("exact",))
        self.refused(2, "run --solver exact", "{blocks: {x: {type: integrator}}, connections: [tanh(t) -> x]}", "exact")

    def test_too_much_work_is_refused(self) -> None:
        lag = "{blocks: {d: {%s}, p: {type: transfer_function, tf: 1/(s + 1)}}, connections: [%s d -> p]}"
        self.refused(2, "analyze --pade 1000", lag % ("type: delay, time: 1", "1 ->"), "limit of 500")
        self.refused(4, "run", lag % ("type: chirp, from: 1, to: 1e12, duration: 10", ""), "limit")
        self.refused(2, "analyze", """{blocks: {x: {type: integrator, initial: "zeros(3001, 1)"}},
                                       connections: [-x -> x], outputs: {y: "x[0]"}}""", "limit of 3000")
