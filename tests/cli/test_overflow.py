"""Constants that are infinite or not numbers: none is lost in silence, and a written inf is no fault."""

from math import exp, sqrt

from program import Case


class Overflow(Case):
    def test_a_parameter_that_is_not_a_number_is_refused_at_its_line(self) -> None:
        for value in ("0/0", "sqrt(-1)", "inf - inf", "exp(800)/exp(799)", "tiny*exp(800)", "[1, 0*inf]"):
            with self.subTest(value=value):
                diagram = f"parameters:\n  tiny: 1/exp(800)\n  bad: {value}\noutputs: {{y: tiny*(bad*t)}}"
                self.refused(2, "check", diagram, "d.yaml:3:", "'bad' is not a number")

    def test_so_is_one_that_is_set_from_outside(self) -> None:
        part = self.write("part.yaml", "parameters: {a: 1, b: sqrt(a)}\noutputs: {y: 0*(b*t)}")
        self.refused(2, "run --set a=-1", part, "'b' is not a number")
        self.refused(2, "run", "blocks:\n  p: {type: subsystem, file: part.yaml,\n    parameters: {b: 0/0}}",
                     "d.yaml:3:", "'b' is not a number")

    def test_a_sweep_fails_just_where_a_parameter_is_not_a_number(self) -> None:
        diagram = "parameters: {a: 1, b: sqrt(a)}\noutputs: {y: 'if(t < 20, a, b)'}"
        rows = self.attempt("sweep --vary a=-1,4", diagram).stdout.splitlines()
        self.assertEqual(rows[1:], ["0,-1,,the parameter 'b' is not a number", "1,4,4,ok"])

    def test_what_a_later_step_hides_gets_a_warning(self) -> None:
        for signal in ("1/exp(800)", "t/(1e200*1e200)", "0*(exp(800)*t)", "0*(1e200*(1e200*t))", "0*(t/0)", "0*(inf*t)",
                       "exp(800) > exp(799)", "sqrt(-1)^0", "[0/0, 1][1]", "atan(1/0)", "if(1, 1/exp(800), 0)"):
            with self.subTest(signal=signal):
                result = self.attempt("check", f"name: hidden\noutputs: {{y: '{signal}'}}")
                self.assertEqual(result.returncode, 0, result.stderr)
                self.assertRegex(result.stderr, r"d.yaml:2:\d+: warning: this (overflows|is not a number)")

    def test_a_factor_of_zero_does_not_drop_what_is_not_a_number(self) -> None:
        self.refused(2, "run", "outputs: {y: 0*exp(sqrt(-1)*t)}", "not finite")
        self.refused(4, "run", "blocks: {c: {type: constant, value: -1}, g: {type: gain, k: 1}}\n"
                     "connections: [exp(sqrt(c)*t) -> g]\noutputs: {y: (c + 1)*g}", "y")

    def test_a_written_inf_and_a_branch_not_taken_are_no_faults(self) -> None:
        diagram = """
            parameters: {top: inf, bottom: -top, reset_time: inf, r: 0, g: 'if(r > 0, 1/r, 2)', on: r != 0 and 1/r > 1}
            blocks: {c: {type: pid, kp: g, ki: g/reset_time, min: bottom, max: 2*top}}
            connections: [sqrt(t) -> c]
            outputs: {y: c + on + t/top, below: t - top < 0, small: exp(-800) + exp(-t)}
            """
        self.follows(diagram, {"y": lambda t: 2 * sqrt(t), "below": lambda t: 1, "small": lambda t: exp(-t)},
                     solvers=["auto"])
        self.assertEqual(self.attempt("run", diagram).stderr, "")
