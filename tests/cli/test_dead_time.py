"""Delays stay exact when a system is sampled, and in its step figures."""

import random
from collections.abc import Callable
from math import exp, factorial, log

from program import Case, root


def lag_step(t: float, rate: float) -> float:
    return 1 - exp(-rate * t) if t > 0 else 0


class Sampling(Case):
    def test_random_delays_before_between_and_after(self) -> None:
        rng = random.Random(1)
        for _ in range(12):
            before, between, after = (rng.choice([0, 0.25, 0.5, round(rng.uniform(0, 1), 3)]) for _ in range(3))
            system = self.json("realize --discretize 0.25", f"""
                inputs: [u]
                blocks:
                  a: {{type: delay, time: {before}}}
                  f: {{type: transfer_function, tf: 3/(s + 3)}}
                  b: {{type: delay, time: {between}}}
                  g: {{type: transfer_function, tf: 1/(s + 1)}}
                  c: {{type: delay, time: {after}}}
                connections: [u -> a -> f -> b -> g -> c]
                outputs: {{y: c + f + a}}""")
            x = [0.0] * len(system["states"])
            for k in range(20):
                t = 0.25 * k - before
                both = 1.5 * lag_step(t - between - after, 1) - 0.5 * lag_step(t - between - after, 3)
                *x, y = (sum(a * b for a, b in zip(row, x, strict=True)) + direct[0]
                         for row, direct in zip(system["A"] + system["C"], system["B"] + system["D"], strict=True))
                self.close(y, both + lag_step(t, 3) + (t >= 0))

    def test_names_other_methods_and_refusals(self) -> None:
        diagram = """{inputs: [u], blocks: {d: {type: delay, time: 0.2}, x: {type: integrator}},
                      connections: [u -> d -> x], outputs: [x]}"""
        got = self.json("realize --discretize 0.1 --method euler", diagram)
        self.assertEqual(got["states"], ["x", "u(t - 0.1)", "u(t - 0.2)"])
        self.close(got["A"], [[1, 0, 0.1], [0, 0, 0], [0, 1, 0]])
        filled = diagram.replace("0.2", "0.2, initial: 1")
        self.assertIn("at rest", self.attempt("realize --discretize 0.1", filled).stderr)
        self.refused(2, "realize --discretize 0.15 --method tustin", diagram, "whole number", "zoh")
        self.refused(2, "realize --discretize 0.1", diagram.replace("u ->", "u - x ->"), "loop", "--pade")


class StepFigures(Case):
    def figures(self, blocks: str, connections: str, output: str = "p") -> dict[str, float]:
        diagram = f"{{inputs: [u], blocks: {{{blocks}}}, connections: [{connections}], outputs: {{y: {output}}}}}"
        got: dict[str, float] = self.json("analyze --only step", diagram)["step"][0][0]
        return got

    def check(self, got: dict[str, float], y: Callable[[float], float], final: float, end: float) -> None:
        times = [end * k / 2000 for k in range(2001)]

        def reaches(level: float) -> float:
            k = next(k for k, t in enumerate(times) if y(t) >= level * final)
            return root(lambda t: y(t) - level * final, times[k - 1], times[k])

        last = max(k for k, t in enumerate(times) if abs(y(t) / final - 1) > 0.02)
        settling = root(lambda t: abs(y(t) / final - 1) - 0.02, times[last], times[last + 1])
        self.close([got["final"], got["rise_time"], got["settling_time"], got["undershoot"]],
                   [final, reaches(0.9) - reaches(0.1), settling, 0], 1e-7)

    def test_behind_a_dead_time(self) -> None:
        got = self.figures("d: {type: delay, time: 1.95}, p: {type: transfer_function, tf: 3/(s + 3)}", "u -> d -> p")
        self.close([got["rise_time"], got["settling_time"], got["undershoot"]], [log(9) / 3, 1.95 + log(50) / 3, 0])

    def test_an_integrator_in_a_loop(self) -> None:
        rng = random.Random(1)
        for _ in range(5):
            gain, delay = rng.uniform(0.5, 0.9), 10 ** rng.uniform(-2, 2)

            def y(t: float, gain: float = gain, delay: float = delay) -> float:
                return -sum((-gain * (t / delay - k)) ** k / factorial(k) for k in range(1, int(t / delay) + 1))

            plant = f"p: {{type: transfer_function, tf: {gain / delay}/s}}"
            got = self.figures(f"d: {{type: delay, time: {delay}}}, {plant}", "u - p -> d -> p")
            self.check(got, y, 1, 15 * delay)
            # It turns one delay after it has first reached 1.
            peak_time = root(lambda t: y(t) - 1, delay, 4 * delay) + delay
            self.close([got["peak_time"], got["peak"]], [peak_time, y(peak_time)], 1e-6)

    def test_two_paths_and_a_fast_lag(self) -> None:
        got = self.figures("""a: {type: delay, time: 1}, b: {type: delay, time: 2.3},
            p: {type: transfer_function, tf: 1/(s + 1)}, q: {type: transfer_function, tf: 1e4/(s + 1e4)}""",
                           "u -> a -> p, u -> b -> q", "p + q")
        self.check(got, lambda t: lag_step(t - 1, 1) + lag_step(t - 2.3, 1e4), 2, 10)

    def test_a_jump_that_goes_round(self) -> None:
        got = self.figures("p: {type: delay, time: 0.7}", "u - 0.5*p -> p")
        # The stairs are 1, 1/2, 3/4..., off 2/3 by the parts 1/2, 1/4, 1/8...
        self.close([got[key] for key in ("final", "rise_time", "peak", "peak_time", "settling_time")],
                   [2 / 3, 0, 1, 0.7, 6 * 0.7])

    def test_a_delay_that_cancels_an_integrator(self) -> None:
        blocks, connections = "d: {type: delay, time: 2}, p: {type: integrator}", "u -> d, (u - d)/2 -> p"
        self.check(self.figures(blocks, connections), lambda t: min(t / 2, 1), 1, 4.1)
        diagram = f"{{inputs: [u], blocks: {{{blocks}}}, connections: [{connections}], outputs: [p]}}"
        for option in ("", *(f"--pade {order}" for order in range(1, 11))):
            self.close(self.json(f"analyze --only dc_gain {option}", diagram)["dc_gain"], [[1]])

    def test_an_unstable_loop_has_none(self) -> None:
        got = self.figures("d: {type: delay, time: 1}, p: {type: transfer_function, tf: 2/s}", "u - p -> d -> p")
        self.assertIsNone(got["final"])
