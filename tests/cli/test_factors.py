"""Transfer functions keep the structure that was typed. The references work in fractions, or with 100 digits."""

import cmath
import csv
import random
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial
from math import comb, exp, factorial, log10, pi, prod

from program import Case

Polynomial = list[Fraction]


def times(p: Polynomial, q: Polynomial) -> Polynomial:
    return [sum((p[i] * q[k - i] for i in range(len(p)) if 0 <= k - i < len(q)), Fraction())
            for k in range(len(p) + len(q) - 1)]


def plus(p: Polynomial, q: Polynomial) -> Polynomial:
    size = max(len(p), len(q))
    return [a + b for a, b in zip([Fraction()] * (size - len(p)) + p, [Fraction()] * (size - len(q)) + q, strict=True)]


def power_at(p: Polynomial, omega: float) -> Fraction:
    """|p(j omega)|^2."""
    re, im, w = Fraction(), Fraction(), Fraction(omega)
    for c in p:
        re, im = c - im * w, re * w
    return re * re + im * im


def step_of(num: Polynomial, den: Polynomial, ticks: int) -> list[float]:
    """By the difference equation."""
    with localcontext(prec=100):
        b, a = ([Decimal(c.numerator) / c.denominator for c in p] for p in (plus(num, [Fraction()] * len(den)), den))
        y: list[Decimal] = []
        for k in range(ticks + 1):
            y.append((sum(b[:k + 1]) - sum(a[i] * y[k - i] for i in range(1, min(k + 1, len(a))))) / a[0])
        return [float(value) for value in y]


def draw(rng: random.Random, x: str, depth: int) -> tuple[str, Polynomial, Polynomial]:
    """An expression of lags, leads and notches, with its numerator and denominator."""
    if depth == 0:
        w = 10 ** rng.uniform(-4, -0.5) if x == "z" else 10 ** rng.uniform(-3, 3)
        rest = float(x == "z")
        pole, zero = rest - w, rest - w * rng.uniform(0.2, 2)
        pair = [1.0, -2 * (rest - 0.1 * w), (rest - 0.1 * w) ** 2 + w * w]
        top = rng.choice([[w], [1.0, -zero], pair])
        text = " + ".join(f"{c!r}*{x}^{len(top) - 1 - k}" for k, c in enumerate(top))
        lag = [Fraction(1), Fraction(-pole)]
        order = 2 if top is pair else 1
        return f"({text})/({x} - {pole!r})^{order}", [*map(Fraction, top)], times(lag, lag) if order == 2 else lag
    (f, fn, fd), (g, gn, gd) = draw(rng, x, depth - 1), draw(rng, x, rng.randrange(depth))
    return rng.choice([(f"({f})*({g})", times(fn, gn), times(fd, gd)),
                       (f"({f} + {g})", plus(times(fn, gd), times(gn, fd)), times(fd, gd)),
                       (f"({f})/(1 + ({f})*({g}))", times(fn, gd), plus(times(fd, gd), times(fn, gn)))])


def alone(settings: str, parameters: str = "{}") -> str:
    return f"""
        parameters: {parameters}
        inputs: {{u: {{value: 1}}}}
        blocks: {{p: {{type: transfer_function, {settings}}}}}
        connections: [u -> p]
        outputs: {{y: p}}"""


class Arithmetic(Case):
    def test_random_expressions_in_s(self) -> None:
        rng = random.Random(1)
        for _ in range(25):
            text, num, den = draw(rng, "s", 3)
            with self.subTest(text):
                got = self.table("bode --omega 1e-4:1e5:19", alone(f'tf: "{text}"'))
                ratios = [power_at(num, w) / power_at(den, w) for w in got["omega"]]
                for db, ratio in zip(got["y/u.db"], ratios, strict=True):
                    self.assertAlmostEqual(db, 10 * (log10(ratio.numerator) - log10(ratio.denominator)), delta=1e-5)
                self.assertEqual(len(self.json("realize", alone(f'tf: "{text}"'))["states"]), len(den) - 1)

    def test_random_expressions_in_z(self) -> None:
        rng = random.Random(2)
        for _ in range(25):
            text, num, den = draw(rng, "z", 2)
            with self.subTest(text):
                got = self.table("run --stop 2000 --interval 100", alone(f'tf: "{text}", sample_time: 1'))["y"]
                want = step_of(num, den, 2000)[::100]
                size = max(abs(y) for y in want)
                self.close([y / size for y in got], [y / size for y in want], 1e-7)

    def test_no_factor_is_made_up(self) -> None:
        for tf, polynomial in {
                "((s + 7)/(s - 3))/(1 + (s + 7)/(s - 3))": [1, 2],
                "1/(1 + 5/(s - 3)) * 5/(s - 3)": [1, 2],
                "(4*(s + 1)/(s^2 - 4))/(1 + 2*(s + 1)/((0.5*s - 1)*(s + 2)))": [1, 4, 0],
                "1/s + 1/s^2": [1, 0, 0],
                "1/(s - 1) + 1/(s^2 - 1)": [1, 0, -1],
                "(1/(0.1*s + 1))/(1 - 1/(0.1*s + 1))": [1, 0],
                "(s - 1)/((s - 1)*(s + 2))": [1, 1, -2],
                "(1 + 1/s)*s/(s + 2)": [1, 2, 0]}.items():
            with self.subTest(tf):
                self.close(self.json("analyze", alone(f'tf: "{tf}"'))["characteristic_polynomial"], polynomial)

    def test_a_matrix_keeps_its_factors(self) -> None:
        got = self.table("run --stop 12 --interval 1", alone('tf: "[[1/(s + 1)], [256/(s + 2)^8], [256/(s + 2)^8]]"'))
        want = [1 - exp(-2 * t) * sum((2 * t) ** k / factorial(k) for k in range(8)) for t in got["t"]]
        self.close([got["y[1]"], got["y[2]"]], [want, want])

    def test_a_sweep_keeps_the_factors(self) -> None:
        for zeros, lead in (("1", 0), ("z^2", 2)):
            diagram = alone(f"tf: {zeros}*(1 - a)^6/(z - a)^6, sample_time: 1", "{a: 0.9}")
            rows = csv.DictReader(self.text("sweep --vary a=0.997,0.999 --stop 5000", diagram).splitlines())
            got = [float(row["final(y)"]) for row in rows]
            # At least six successes in so many trials.
            n = 5000 + lead
            self.close(got, [1 - sum(comb(n, k) * (1 - a) ** k * a ** (n - k) for k in range(6))
                             for a in (0.997, 0.999)])


class Sections(Case):
    def test_a_moving_average_by_its_zeros(self) -> None:
        zeros = [cmath.exp(2j * pi * k / 101) for k in range(1, 51)]
        listed = ", ".join(f"{z.real!r}{sign}{z.imag!r}i" for z in zeros for sign in "+-")
        got = self.table("run --stop 120 --interval 10",
                         alone(f'zeros: [{listed}], poles: "zeros(100, 1)", gain: 1/101, sample_time: 1'))
        self.close(got["y"], [min(k + 1, 101) / 101 for k in got["t"]])

    def test_slow_notches_before_fast_poles(self) -> None:
        # The step response of one notch is 1 - (2w - b) t exp(-w t); the fast poles only delay it by their mean time.
        fast = "*".join(f"{w * w}/(s^2 + {w}*s + {w * w})" for w in (1e5, 3e5, 1e6))
        got = self.table("run --stop 900 --interval 100", alone(f"tf: (s^2 + 0.002*s + 1e-4)/(s + 0.01)^2*{fast}"))
        late = [t - 1 / 1e5 - 1 / 3e5 - 1 / 1e6 for t in got["t"][1:]]
        self.close(got["y"][1:], [1 - 0.018 * t * exp(-0.01 * t) for t in late], 1e-8)

    def test_states_behind_slow_poles_are_not_lost_in_atol(self) -> None:
        # The step response of 1/(s + a)^n is the sum of C(n + k - 1, k) (-a)^k t^(n + k)/(n + k)!.
        def response(n: int, t: float) -> float:
            return sum(comb(n + k - 1, k) * (-1e-4) ** k * t ** (n + k) / factorial(n + k) for k in range(8))

        for n in (3, 6):
            self.follows(alone(f"tf: 1/(s + 1e-4)^{n}"), {"y": partial(response, n)}, "--stop 10 --interval 1")
        diagram = alone("tf: 1/(s + a)^4", "{a: 1}")
        row = next(csv.DictReader(self.text("sweep --vary a=1e-4,1 --stop 10 --solver dopri5", diagram).splitlines()))
        self.close(float(row["final(y)"]), response(4, 10), 2e-6)

    def test_a_strong_lead_keeps_its_static_gain_or_warns(self) -> None:
        diagram = alone("tf: (s + 1)^3/(1e-4*s + 1)^3")
        self.close(self.json("analyze --only dc_gain", diagram)["dc_gain"], [[1]], 1e-3)
        self.assertIn("12 decades", self.attempt("check", diagram).stderr)

    def test_matched_refuses_a_zero_at_the_sampling_frequency(self) -> None:
        notch = alone("tf: (s^2 + (100*pi)^2)/(s + 300)^2, discretize: matched, sample_time: 0.02")
        self.refused(4, "run", notch, "z = 1")

    def test_a_faint_gain_is_right_or_warned_of(self) -> None:
        got = self.table("bode --omega 1e-5,1e-3", alone("tf: 3*s^4/(s + 0.7)^4"))
        self.close(got["y/u.db"], [20 * log10(3 * abs(w / complex(0.7, w)) ** 4) for w in got["omega"]])
        loop = alone("tf: (s + 3)/((s^2 + s + 400)*(s^2 + 0.1*s + 0.04)*(s + 50)*(s + 20)^4)")
        s = 1e6j
        gain = (s + 3) / ((s * s + s + 400) * (s * s + 0.1 * s + 0.04) * (s + 50) * (s + 20) ** 4)
        self.close(self.table("bode --omega 1e6", loop.replace("u ->", "u - p ->"))["y/u.db"], [20 * log10(abs(gain))])
        residues = """{inputs: [u], connections: [u -> p], outputs: {y: p},
            blocks: {p: {type: state_space, A: "-diag([1, 2, 3, 4])", B: [1, 1, 1, 1], C: [[1/6, -1/2, 1/2, -1/6]]}}}"""
        self.assertEqual(self.attempt("bode --omega 10", residues).stderr, "")
        self.assertIn("fewer than five digits", self.attempt("bode --omega 1e6", residues).stderr)

    def test_a_fast_pole_behind_a_steep_slope_is_not_hidden(self) -> None:
        slopes = ", ".join(f"{{type: transfer_function, tf: {w * w}/(s^2 + {w}*s + {w * w})}}"
                           for w in (1, 2, 3, 5, 70))
        got = self.json("analyze --only controllable,observable,poles", f"""
            inputs: [u]
            blocks: {{p: {{type: series, blocks: [{slopes}, {{type: transfer_function, tf: (s + 9)/(s + 40000)}}]}}}}
            connections: [u -> p]
            outputs: [p]""")
        self.assertEqual((got["controllable"], got["observable"], len(got["poles"])), (True, True, 11))

    def test_an_integrator_beside_sensitive_poles_keeps_its_infinite_gain(self) -> None:
        notches = "*".join(f"(z^2 - 1.99*z + 0.99{k})/(z - {pole})^2"
                           for k, pole in ((1, 0.94), (2, 0.94001), (3, 0.94002)))
        diagram = alone(f"tf: {notches}*(z - 0.93997)/(z - 1), sample_time: 1")
        self.assertEqual(self.json("analyze --only dc_gain", diagram)["dc_gain"], [[None]])

    def test_companion_forms_hold_the_typed_coefficients(self) -> None:
        num, den = [1, 0.06, 0.0011, 6e-6], [1, 1401, 431400, 30430000, 3e7]
        got = self.json("realize --form controllable", alone(f"num: {num}, den: {den}"))
        self.close([c / typed for c, typed in zip(got["C"][0], reversed(num), strict=True)], [1] * 4)

    def test_matched_with_spread_scales(self) -> None:
        zeros, poles, period = [-0.005 + 0.5j, -0.005 - 0.5j, -0.5, -2, -0.01], [-1, -1, -20, -100, -200], 1e-3
        got = self.table("bode --omega 0.01:1000:6", alone(
            f'zeros: "{str(zeros).replace("j", "i")}", poles: {poles}, discretize: matched, sample_time: {period}'))

        def factor(root: complex, w: float) -> float:
            mapped = cmath.exp(root * period)
            return abs(root * (cmath.exp(1j * w * period) - mapped) / (1 - mapped))

        gains = [prod(factor(z, w) for z in zeros) / prod(factor(p, w) for p in poles) for w in got["omega"]]
        self.close(got["y/u.db"], [20 * log10(gain) for gain in gains], 1e-7)
