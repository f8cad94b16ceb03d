"""Signals that rest exactly on a threshold, switches that accumulate, and runs at the ends of their equations."""

from math import cos, exp, log, pi, sin, sqrt, tanh

from program import ADAPTIVE, Case, clamp, columns, root


class Resting(Case):
    def test_comparisons_behind_a_dead_zone(self) -> None:
        def inside(t: float) -> float:
            return 1 < t < 3

        self.follows("""
            blocks:
              dz: {type: dead_zone, min: -1, max: 1}
              late: {type: delay, time: 0.25, initial: 1}
              above: {type: integrator}
              rests: {type: integrator}
              rested: {type: integrator}
            connections: [2 - t -> dz -> late, dz > 0 -> above, dz == 0 -> rests, late == 0 -> rested]
            simulation: {stop: 4, interval: 0.13}
            """, {"above": lambda t: min(t, 1), "rests": lambda t: clamp(t - 1, 0, 2),
                  "rested": lambda t: clamp(t - 1.25, 0, 2)})
        self.follows("""
            blocks: {dz: {type: dead_zone, min: -0.3, max: 0.3}}
            connections: [0.6 - 0.3*t -> dz]
            outputs: {rests: dz == 0, sign: sign(0.7*dz)}
            simulation: {stop: 4, interval: 0.013}
            """, {"rests": inside, "sign": lambda t: (t < 1) - (t > 3)}, solvers=["auto"])

    def test_clamping_however_it_is_written(self) -> None:
        # y = 1.2 (1 - exp(-t)) while the demand u = 2e + I is at its limit. I first stands still, and then rises just
        # enough to keep u there, for as long as 4e exceeds -2e'.
        def y(t: float) -> float:
            return 1.2 * (1 - exp(-t))

        u = "(2*(1 - y) + I)"
        for windup in (f"{u} != sat and (1 - y)*sat > 0", f"not ({u} == sat)", f"{u} - sat > 0", f"abs({u}) > 1.2",
                       "sat >= 1.2", f"abs({u} - sat) > 0"):
            self.follows(f"""
                blocks:
                  I: {{type: integrator}}
                  sat: {{type: saturation, min: -1.2, max: 1.2}}
                  y: {{type: transfer_function, tf: 1/(s + 1)}}
                connections:
                  - {u} -> sat -> y
                  - if({windup}, 0, 4*(1 - y)) -> I
                simulation: {{stop: {log(3)}, interval: 0.1}}
                """, {"y": y, "I": lambda t: max(2 * y(t) - 0.8, 0)})

    def test_stiction_holds_more_than_sliding_friction(self) -> None:
        # It breaks loose at t = 1.5, and sticks again once the force has gone.
        def v(t: float) -> float:
            return 0 if t < 1.5 else ((t - 1) ** 2 - 0.25) / 2 if t < 2 else max(2.375 - t, 0)

        for law in ("if(v == 0, clamp(F, -1.5, 1.5), sign(v))", "if(abs(v) > 0, sign(v), clamp(F, -1.5, 1.5))"):
            diagram = f"""
                blocks: {{F: {{type: gain, k: 1}}, v: {{type: integrator}}}}
                connections: ["if(t < 2, t, if(t < 3, 0, 1.4)) -> F", "F - {law} -> v"]
                simulation: {{stop: 4, interval: 0.13}}
                """
            self.follows(diagram, {"v": v})
            self.assertEqual(self.table("run", diagram)["v"][-1], 0)

    def test_a_side_that_stands_still_is_kept(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator}, y: {type: integrator}, tick: {type: noise, sample_time: 0.3}}
            connections: ["if(x > 1, 0, 1) -> x", x > 1 -> y]
            """, {"y": lambda t: max(t - 1, 0)})

    def test_a_threshold_that_is_only_approached_is_never_reached(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator}, z: {type: integrator, initial: 1}, y: {type: integrator}}
            connections: [1 - x -> x, -z -> z, (z > 0) + (x < 1) -> y]
            simulation: {stop: 200}
            """, {"y": lambda t: 2 * t}, solvers=["auto", "rk78", "stiff"])

    def test_the_end_of_a_long_chain_leaves_at_once(self) -> None:
        self.follows("""
            blocks: {u: {type: step, time: 1}, p: {type: transfer_function, tf: 1/(s + 1)^8}, y: {type: integrator}}
            connections: [u -> p, p > 0 -> y]
            """, {"y": lambda t: max(t - 1, 0)}, solvers=["auto"])

    def test_an_event_that_sets_another_state_fires_once(self) -> None:
        self.follows("""
            blocks:
              p:
                type: ode
                states: {n: 1}
                derivatives: {n: 0}
                events: [{when: "t - 1 + 0.5*clamp(n, 0, 1) > 0.5", set: {n: n + 1}}]
            simulation: {stop: 2, interval: 0.3}
            """, {"p": lambda t: 1 + (t > 1)})

    def test_guard_with_a_corner_on_another_surface(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator, initial: -1}, y: {type: integrator, initial: -1}, a: {type: integrator}}
            connections: [1 - 4*(x > 0) -> x, "1 - 5*(y + max(x, 0) > 0) -> y", "y + max(x, 0) > 0 -> a"]
            simulation: {stop: 3, interval: 0.3}
            """, {"y": lambda t: min(t - 1, 0), "a": lambda t: max(t - 1, 0) / 5})


class Accumulating(Case):
    def test_relay_round_a_second_order_plant_comes_to_rest(self) -> None:
        result = self.attempt("run", """
            blocks:
              ref: {type: step, time: 45, initial: 1, final: 0.5}
              r: {type: relay, on_above: 0, off_below: 0, high: 3}
              y: {type: transfer_function, tf: 1/((s + 1)*(s + 2))}
            connections: [ref - y -> r -> y]
            simulation: {stop: 1000, interval: 40}
            """)
        run = columns(result.stdout)
        self.close(run["y"][1:], [1] + [0.5] * 24, 1e-7)
        self.close(run["r"][1:], [2] + [1] * 24, 1e-6)
        self.assertRegex(result.stderr, "warning: from t = 8.*, r switches ever faster")

    def test_relay_at_rest_holds_a_load_until_that_is_too_large(self) -> None:
        self.follows("""
            blocks: {p: {type: ode, states: {x: 0, v: 0}, derivatives: {x: v, v: t/4 - sign(x)}}}
            simulation: {stop: 6, interval: 0.3}
            """, {"p.x": lambda t: max(t - 4, 0) ** 3 / 24})

    def test_what_has_no_one_average_gets_plain_steps_and_a_warning(self) -> None:
        for diagram, name, end in (
            # Super-twisting: z comes to cancel the disturbance.
            ("""blocks: {p: {type: ode, states: {x: 1, z: 0},
                  derivatives: {x: z + 0.3*sin(t) - 1.5*sqrt(abs(x))*sign(x), z: -1.1*sign(x)}}}""",
             "p.z", -0.3 * sin(3)),
            # A reset that chatters holds its integrator down.
            ("""{blocks: {x: {type: integrator}, y: {type: integrator, reset: true}},
                 connections: [1 - 4*(x > 1) -> x, 1 -> y.u, x > 1 -> y.reset]}""", "y", 0),
            # A rate limiter falls for three quarters of the time.
            ("""{blocks: {x: {type: integrator}, y: {type: rate_limiter, rise: 0.1, initial: 0.5}},
                 connections: [1 - 4*(x > 1) -> x, x > 1 -> y]}""", "y", 0.3),
        ):
            result = self.attempt("run --stop 3", diagram)
            self.close(columns(result.stdout)[name][-1], end, 1e-3)
            self.assertIn("plain steps", result.stderr)

    def test_a_surface_that_turns_repellent_gets_a_warning(self) -> None:
        result = self.attempt("run --stop 5", """
            blocks: {x: {type: integrator, initial: 0.5}}
            connections: ["if(x > 0, -1, 1)*sin(t) -> x"]
            """)
        self.close(abs(columns(result.stdout)["x"][-1]), 1 + cos(5), 1e-6)
        self.assertIn(f"t = {pi:.5f}", result.stderr)

    def test_bounces_accumulate_on_any_floor(self) -> None:
        for floor, speed in ((-1, 0), (1000, 0), (100, 0.1)):
            for solver in ADAPTIVE:
                with self.subTest(floor=floor, solver=solver):
                    run = columns(self.refused(4, f"run --solver {solver}", f"""
                        blocks:
                          ball:
                            type: ode
                            states: {{h: {floor + 1}, v: {speed}, g: {floor}}}
                            derivatives: {{h: v, v: -2, g: {speed}}}
                            events: [{{when: h < {"g" if speed else floor}, set: {{v: {1.5 * speed} - v/2}}}}]
                        simulation: {{interval: 0.07}}
                        """, "ball", "accumulate"))
                    self.close(run["t"][-1], 2.94)

    def test_sliding_into_the_cusp_of_a_switching_curve(self) -> None:
        # It meets x = v²/2 at t = 1, and then brakes at half its strength.
        self.follows("""
            blocks:
              p: {type: ode, states: {x: 3, v: 0}, derivatives: {x: v, v: -2*sign(x + v*abs(v)/2)}}
            simulation: {stop: 5, interval: 0.13}
            """, {"p.x": lambda t: 3 - t * t if t < 1 else max(3 - t, 0) ** 2 / 2})

    def test_a_moving_surface_at_a_loose_tolerance(self) -> None:
        diagram = "{blocks: {x: {type: integrator}}, connections: [-sign(x - 0.5*sin(t)) -> x]}"
        for options in ("--rtol 1e-3", "--solver euler"):
            result = self.attempt(f"run {options}", diagram)
            self.close(columns(result.stdout)["x"][-1], 0.5 * sin(10), 1e-3)
            self.assertEqual(result.stderr, "")

    def test_many_crossings_are_no_chatter(self) -> None:
        stairs = self.attempt("run --stop 50", "{blocks: {y: {type: integrator}}, connections: [floor(t) -> y]}")
        self.close(columns(stairs.stdout)["y"][-1], 1225)
        # Forty masses reverse within rounding of each other at t = π, and stick at 2π.
        starts = [4 + k / 100 for k in range(40)]
        masses = self.attempt("run --stop 7", f"""
            blocks:
              p: {{type: ode, states: {{x: {starts}, v: "zeros(40, 1)"}}, derivatives: {{x: v, v: -x - sign(v)}}}}
            """)
        self.close([columns(masses.stdout)[f"p.x[{k}]"][-1] for k in range(40)], [x - 4 for x in starts], 1e-6)
        self.assertEqual(stairs.stderr + masses.stderr, "")

    def test_a_loop_that_diverges_through_a_quantizer_ends_promptly(self) -> None:
        result = self.attempt("run --stop 22",
                              "{blocks: {x: {type: integrator, initial: 100}}, connections: [round(x) -> x]}")
        self.close(columns(result.stdout)["x"][-1], 100 * exp(22), 3e-3)
        self.assertIn("too fast to be followed", result.stderr)

    def test_what_an_average_leaves_out_gets_a_warning(self) -> None:
        for diagram, words in (
            ("""blocks: {p: {type: ode, states: {v: 1, n: 0}, derivatives: {v: 0.3 - sign(v), n: 0},
                  events: [{when: v < 0, set: {n: n + 1}}]}}""", "fires only once"),
            ("""{blocks: {x: {type: integrator}, d: {type: delay, time: 1}, y: {type: integrator}},
                 connections: [1 - 4*(x > 1) -> x, x > 1 -> d, d^2 -> y]}""", "d passes on the average"),
        ):
            self.assertIn(words, self.attempt("run", diagram).stderr)

    def test_a_singular_end_of_a_slide_does_not_hang(self) -> None:
        for solver in ADAPTIVE:
            result = self.attempt(f"run --solver {solver} --stop 5 --interval 1", """
                blocks: {p: {type: ode, states: {x: 1, v: 0},
                             derivatives: {x: v, v: -2*sign(v + sign(x)*sqrt(abs(x)))}}}
                """)
            self.assertIn(result.returncode, (0, 4))
            # It meets v = -sqrt(x) at t = sqrt(1/5), and would reach 0 at sqrt(5).
            self.close(columns(result.stdout)["p.x"][2], (sqrt(5) - 2) ** 2 / 4, 1e-6)


class Edges(Case):
    def test_a_guard_that_passes_through_a_pole_changes_its_side(self) -> None:
        self.follows("""
            blocks: {y: {type: integrator}, z: {type: integrator}}
            connections: ["clamp(1/cos(t), -2, 2) -> y", tan(t) > 1 -> z]
            simulation: {stop: 4*pi, interval: pi}
            """, {"y": lambda t: 0, "z": lambda t: t / 4})

    def test_a_flat_crossing_is_on_time(self) -> None:
        self.follows("""
            blocks: {y: {type: integrator}}
            connections: [(t - 1)^9 > 0 -> y]
            simulation: {stop: 3, interval: 0.3}
            """, {"y": lambda t: max(t - 1, 0)})

    def test_an_event_ends_the_run_where_a_root_ends(self) -> None:
        for pump, end in ((0, 2), (1, 2 - 2 * log(2))):
            for solver in (*ADAPTIVE, "rk4 --step 0.001"):
                with self.subTest(pump=pump, solver=solver):
                    run = self.table(f"run --solver {solver}", f"""
                        blocks:
                          tank:
                            type: ode
                            states: {{h: 1}}
                            derivatives: {{h: -sqrt(h) - {pump}}}
                            events: [{{when: h <= 0, stop: true}}]
                        """)
                    # Without a pump, an error of 1e-8 in h is one of 2e-4 in the time.
                    self.close(run["t"][-1], end, 1e-6 if pump else 2e-4)
                    self.assertEqual(run["tank"][-1], 0)

    def test_a_tank_is_refilled_where_its_root_ends(self) -> None:
        period = 2 - 2 * log(2)

        def h(t: float) -> float:
            return root(lambda r: 2 * (1 - r) - 2 * log(2 / (1 + r)) - t % period, 0, 1.01) ** 2

        self.follows("""
            blocks: {tank: {type: ode, states: {h: 1}, derivatives: {h: -sqrt(h) - 1},
                            events: [{when: h < 0, set: {h: 1}}]}}
            simulation: {stop: 2, interval: 0.1}
            """, {"tank": h})

    def test_a_fast_transient_is_the_same_late_in_a_run(self) -> None:
        self.follows("""
            blocks:
              on: {type: step, time: 1e6}
              p: {type: ode, inputs: [u], states: {i: 0, x: 0}, derivatives: {i: 1e10*(u - i), x: (i > 0.5)*(1 - x^2)}}
            connections: [on -> p]
            simulation: {start: 999999, stop: 1000002, interval: 0.25}
            """, {"p.x": lambda t: tanh(max(t - 1e6, 0))}, solvers=["auto", "stiff"])
        self.follows("""
            blocks: {p: {type: ode, states: {x: 1e-9}, derivatives: {x: 2/x}}}
            simulation: {start: 5, stop: 6, interval: 0.25}
            """, {"p": lambda t: 2 * sqrt(t - 5)})
