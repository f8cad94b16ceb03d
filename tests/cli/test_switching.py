"""Limits, relays, sliding and events."""

from math import acos, asin, cos, exp, floor, log, pi, sin, sqrt

from program import ADAPTIVE, Case, clamp, columns, root


class Sliding(Case):
    def test_two_contacts_stick_one_after_the_other(self) -> None:
        # A block on a block: they meet at t = 0.75 and speed 0.75, then stop together at 1.5.
        self.follows("""
            blocks:
              p:
                type: ode
                states: {top: 0, base: 3}
                derivatives: {top: sign(base - top), base: -sign(base - top) - 2*sign(base)}
            simulation: {stop: 3, interval: 0.07}
            """, {"p.top": lambda t: max(min(t, 1.5 - t), 0), "p.base": lambda t: max(3 - 3 * t, 1.5 - t, 0)})

    def test_two_stuck_contacts_break_loose(self) -> None:
        # The base slips at t = 2, and the top when the acceleration (t - 2)/2 reaches 1.
        self.follows("""
            blocks:
              p:
                type: ode
                states: {top: 0, base: 0}
                derivatives: {top: sign(base - top), base: t + sign(top - base) - 2*sign(base)}
            simulation: {stop: 6, interval: 0.13}
            """, {
            "p.top": lambda t: max(t - 2, 0) ** 2 / 4 if t < 4 else t - 3,
            "p.base": lambda t: max(t - 2, 0) ** 2 / 4 if t < 4 else 0.5 + (t - 3) ** 2 / 2})

    def test_spring_with_dry_friction_loses_amplitude_and_sticks(self) -> None:
        def x(t: float) -> float:
            k = floor(t / pi)
            return -0.5 if k >= 3 else cos(k * pi) + (5.5 - 2 * k) * cos(t)

        self.follows("""
            blocks:
              p: {type: ode, states: {x: 6.5, v: 0}, derivatives: {x: v, v: -x - sign(v)}}
            simulation: {stop: 15, interval: 0.25}
            """, {"p.x": x})

    def test_ideal_relay_shows_the_equivalent_control(self) -> None:
        reach = root(lambda t: 2 * t - 1 - sin(t), 0, 2)
        for law in ("2*sign(sin(t) - x)", "if(x > sin(t), -2, 2)", "2*(sin(t) > x) - 2*(x > sin(t))"):
            self.follows(f"""
                blocks:
                  u: {{type: gain, k: 1}}
                  x: {{type: integrator, initial: -1}}
                connections:
                  - {law} -> u -> x
                simulation: {{stop: 20, interval: 0.3}}
                """, {"x": lambda t: min(2 * t - 1, sin(t)), "u": lambda t: 2 if t < reach else cos(t)})

    def test_relay_block_without_hysteresis_slides(self) -> None:
        self.follows("""
            blocks:
              r: {type: relay, on_above: 0, off_below: 0, high: 3, low: 0}
              x: {type: transfer_function, tf: 1/(s + 1)}
            connections: [1 - x -> r -> x]
            simulation: {stop: 3, interval: 0.1}
            """, {"x": lambda t: min(3 - 3 * exp(-t), 1), "r": lambda t: 3 if t < log(1.5) else 1})

    def test_sliding_mode_control_of_a_double_integrator(self) -> None:
        reach = sqrt(3) - 1
        self.follows("""
            blocks:
              p: {type: state_space, A: [0 1; 0 0], B: [0; 1], initial: [1, 0]}
            connections: ["-sign(p[0] + p[1]) -> p"]
            simulation: {stop: 8, interval: 0.2}
            """, {"p[0]": lambda t: 1 - t * t / 2 if t < reach else reach * exp(reach - t)})

    def test_quantized_feedback_rests_on_a_threshold(self) -> None:
        def x(t: float) -> float:
            second = 0.5 / 2.3
            third = second + 1 / 1.3
            return min(2.3 * t, 0.5 + 1.3 * (t - second), 1.5 + 0.3 * (t - third), 2.5)

        self.follows("""
            blocks:
              x: {type: integrator}
              q: {type: quantizer, interval: 1}
            connections: [2.3 - q -> x -> q]
            simulation: {stop: 8, interval: 0.1}
            """, {"x": x})

    def test_sliding_on_a_circle(self) -> None:
        self.follows("""
            blocks:
              p:
                type: ode
                states: {x: 2, y: 0}
                derivatives: {x: -y - x*sign(x^2 + y^2 - 1), y: x - y*sign(x^2 + y^2 - 1)}
            simulation: {stop: 20, interval: 0.5}
            """, {"p.x": lambda t: max(2 * exp(-t), 1) * cos(t)}, tolerance=1e-5)

    def test_friction_under_a_sine_sticks_and_slips(self) -> None:
        free = asin(0.8)

        def slip(t: float) -> float:
            return cos(free) - cos(t) - 0.8 * (t - free)

        def v(t: float) -> float:
            k, phase = divmod(t, pi)
            return (1 - 2 * (k % 2)) * max(slip(phase), 0) if phase > free else 0

        self.follows("""
            blocks: {v: {type: integrator}}
            connections: [sin(t) - 0.8*sign(v) -> v]
            simulation: {stop: 30, interval: 0.1}
            """, {"v": v})

    def test_backlash_turns_sliding_into_a_cycle(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator, initial: 0.5}, b: {type: backlash, width: 1, initial: 1}}
            connections: ["if(b > 0, -1, 1) -> x -> b"]
            simulation: {stop: 6, interval: 0.3}
            """, {"x": lambda t: abs(t % 2 - 1) - 0.5})

    def test_vector_of_contacts(self) -> None:
        self.follows("""
            blocks: {v: {type: integrator, initial: [1, -1, 2, 0]}}
            connections: [0.5 - sign(v) -> v]
            simulation: {stop: 5, interval: 0.3}
            """, {"v[0]": lambda t: max(1 - t / 2, 0), "v[1]": lambda t: min(1.5 * t - 1, 0),
                  "v[2]": lambda t: max(2 - t / 2, 0), "v[3]": lambda t: 0})


class SharedSurfaces(Case):
    """x rises until t = 1, and then slides with a quarter of its time above 1."""

    def test_rounding_is_averaged_with_the_comparison(self) -> None:
        for signal, sliding in (("floor(x)", 0.25), ("ceil(-x)", -0.25), ("round(x/2)", 0.25),
                                ("mod(x, 1) - x", -0.25), ("0.1*x + 0.2 > 0.3", 0.25)):
            diagram = f"""
                blocks: {{x: {{type: integrator}}, y: {{type: gain, k: 1}}, area: {{type: integrator}}}}
                connections: [1 - 4*(x > 1) -> x, "{signal} -> y", WIRE -> area]
                simulation: {{stop: 3, interval: 0.3}}
                """

            def value(t: float, sliding: float = sliding) -> float:
                return sliding * (t > 1)

            self.follows(diagram.replace("WIRE", "0"), {"y": value})
            self.follows(diagram.replace("WIRE", "y"), {"y": value, "area": lambda t: value(t) * (t - 1)})

    def test_both_push(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator}}
            connections: [1 - 0.5*floor(x) - 3.5*(x > 1) -> x]
            outputs: {whole: floor(x), above: x > 1}
            simulation: {interval: 0.3}
            """, dict.fromkeys(("whole", "above"), lambda t: 0.25 * (t > 1)))

    def test_they_cancel_and_let_it_pass(self) -> None:
        for law in ("1 + 2*floor(x) - 2*(x > 1)", "1 - 2*floor(x) + 2*(x > 1)"):
            self.follows(f"""
                blocks: {{x: {{type: integrator}}}}
                connections: [{law} -> x]
                simulation: {{stop: 1.9}}
                """, {"x": lambda t: t})

    def test_comparison_is_averaged_with_the_rounding(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator}, level: {type: step, time: 2, initial: 1.5, final: 1}}
            connections: [1 - 4*floor(x) -> x]
            outputs: {above: x > level, halves: floor(2*x)}
            simulation: {stop: 4, interval: 0.3}
            """, {"above": lambda t: 0.25 * (t > 2), "halves": lambda t: min(floor(2 * t), 1.25)})

    def test_surface_that_moves(self) -> None:
        self.follows("""
            blocks: {x: {type: integrator}, y: {type: integrator}}
            connections: [-2*sign(x - sin(t)) -> x, floor((x - sin(t))/7) -> y]
            """, {"y": lambda t: -t / 2 - sin(t) / 4})

    def test_same_surface_by_another_formula(self) -> None:
        diagram = """
            blocks: {x: {type: integrator}, cube: {type: function, outputs: {y: u^3 > 1}}, y: {type: integrator}}
            connections: [1 - 4*(x > 1) -> x -> cube, WIRE -> y]
            simulation: {interval: 0.3}
            """
        self.follows(diagram.replace("WIRE", "0"), {"cube": lambda t: 0.25 * (t > 1)})
        self.follows(diagram.replace("WIRE", "cube"), {"y": lambda t: 0.25 * max(t - 1, 0)})


class Limits(Case):
    def test_rate_limiter_on_steps(self) -> None:
        self.follows("""
            blocks:
              u: {type: pulse, time: 1, width: 2, amplitude: 3}
              y: {type: rate_limiter, rise: 2, fall: 0.5}
              short: {type: rate_limiter, rise: 1}
              late: {type: rate_limiter, rise: 1, initial: -4}
            connections: [u -> y, u -> short, u -> late]
            simulation: {stop: 12, interval: 0.1}
            """, {"y": lambda t: clamp(min(2 * (t - 1), 3 - (t - 3) / 2), 0, 3),
                  "short": lambda t: max(2 - abs(t - 3), 0), "late": lambda t: min(t - 4, 0)})

    def test_rate_limiter_on_a_sine(self) -> None:
        leave = acos(-0.9)
        catch = root(lambda t: sin(leave) - 0.9 * (t - leave) - sin(t), pi, 5)
        first = root(lambda t: 0.9 * t - sin(t), 0.1, 2)

        def y(t: float) -> float:
            k, late = divmod(t - leave, pi)
            if t < first:
                return 0.9 * t
            return (1 - 2 * (k % 2)) * (sin(leave) - 0.9 * late) if k >= 0 and late < catch - leave else sin(t)

        self.follows("""
            blocks:
              u: {type: sine, omega: 1}
              y: {type: rate_limiter, rise: 0.9}
            connections: [u -> y]
            simulation: {stop: 30, interval: 0.1}
            """, {"y": y})

    def test_rate_limiter_in_a_loop(self) -> None:
        # y = t until it meets 1 - x = 1 - t^2/2, and follows it from there.
        meet = sqrt(3) - 1
        self.follows("""
            blocks:
              y: {type: rate_limiter, rise: 1, initial: 0}
              x: {type: integrator}
            connections: [1 - x -> y -> x]
            simulation: {stop: 6, interval: 0.1}
            """, {"y": lambda t: t if t < meet else meet * exp(meet - t)})

    def test_rate_limiters_in_series_behind_samples(self) -> None:
        self.follows("""
            blocks:
              h: {type: sample_hold, sample_time: 1}
              a: {type: rate_limiter, rise: 4}
              b: {type: rate_limiter, rise: 2}
            connections: [t -> h -> a -> b]
            simulation: {stop: 5, interval: 0.1}
            """, {"a": lambda t: max(floor(t) - 1 + min(4 * (t % 1), 1), 0),
                  "b": lambda t: max(floor(t) - 1 + min(2 * (t % 1), 1), 0)})

    def test_backlash_on_a_sine(self) -> None:
        def y(t: float) -> float:
            if t < pi / 2:
                return max(sin(t) - 0.25, 0)
            return min(sin(t) + 0.25, 0.75) if cos(t) < 0 else max(sin(t) - 0.25, -0.75)

        diagram = """
            blocks:
              u: {type: sine, omega: 1}
              y: {type: backlash, width: 0.5}
            connections: [u -> y]
            simulation: {stop: 40, interval: 0.1}
            """
        self.follows(diagram, {"y": y})
        self.follows(diagram, {"y": y}, "--interval 8")

    def test_backlash_on_steps(self) -> None:
        self.follows("""
            blocks:
              u: {type: table, times: [0, 1, 2, 3, 4], values: [2, 1.5, 0, 0.9, 3], interpolation: hold}
              y: {type: backlash, width: 1}
            connections: [u -> y]
            simulation: {stop: 4.5, interval: 0.25}
            """, {"y": lambda t: [1.5, 1.5, 0.5, 0.5, 2.5][floor(t)]})

    def test_backlash_keeps_the_peak_before_a_jump(self) -> None:
        self.follows("""
            blocks:
              u: {type: table, times: [0, 1, 1, 2], values: [0, 3, 2.25, 2.25]}
              y: {type: backlash, width: 1}
            connections: [u -> y]
            simulation: {stop: 2, interval: 0.3}
            """, {"y": lambda t: clamp(3 * t - 0.5, 0, 2.5)})

    def test_limited_integrator_leaves_as_its_input_turns(self) -> None:
        def y(t: float) -> float:
            if t < pi / 2:
                return min(sin(t), 0.5)
            return max(sin(t) - 0.5, -0.25) if cos(t) < 0 else min(sin(t) + 0.75, 0.5)

        self.follows("""
            blocks: {y: {type: integrator, min: -0.25, max: 0.5}}
            connections: [cos(t) -> y]
            simulation: {stop: 40, interval: 0.3}
            """, {"y": y})

    def test_reset_by_its_own_output(self) -> None:
        self.follows("""
            blocks: {y: {type: integrator, reset: true, initial: 0.25}}
            connections: [1 -> y.u, y - 1 -> y.reset]
            simulation: {stop: 9.9, interval: 0.37}
            """, {"y": lambda t: 0.25 + t % 0.75})

    def test_narrow_excursions_are_not_lost(self) -> None:
        self.follows("""
            blocks: {y: {type: integrator}, z: {type: integrator}, w: {type: integrator}}
            connections:
              - sin(t) > 0.999999 -> y
              - (abs(t - 50.5) < 1e-4)*1e4 -> z
              - mod(t, 10) < 0.001 -> w
            simulation: {stop: 32*pi, interval: 8*pi}
            """, {"y": lambda t: t / pi * acos(0.999999), "z": lambda t: 2 * (t > 51),
                  "w": lambda t: 0.001 * floor(t / 10 + 1) * (t > 0)})

    def test_area_under_rounding_and_dead_zone(self) -> None:
        self.follows("""
            blocks:
              d: {type: dead_zone, min: -1, max: 2}
              k: {type: lookup, x: [0, 1, 1.001, 1.002], y: [0, 0, 1000, 0]}
              a: {type: integrator}
              b: {type: integrator}
              c: {type: integrator}
            connections: [t - 3 -> d -> a, t -> k -> b, floor(t^2) -> c]
            simulation: {stop: 9, interval: 1.5}
            """, {"a": lambda t: (max(2 - t, 0) ** 2 + max(t - 5, 0) ** 2) / 2 - 2, "b": lambda t: t > 1,
                  "c": lambda t: sum(max(t - sqrt(n), 0) for n in range(1, 82))})

    def test_jump_of_atan2(self) -> None:
        self.follows("""
            blocks: {y: {type: integrator}}
            connections: ["atan2(sin(t), cos(t)) -> y"]
            simulation: {stop: 4*pi, interval: pi}
            """, {"y": lambda t: ((t + pi) % (2 * pi) - pi) ** 2 / 2})

    def test_tanks_run_dry(self) -> None:
        self.follows("""
            blocks: {a: {type: integrator, initial: 1, min: 0}, b: {type: integrator, initial: 1}}
            connections: [-sqrt(a) -> a, -sign(b)*sqrt(abs(b)) -> b]
            simulation: {stop: 3, interval: 0.3}
            """, dict.fromkeys("ab", lambda t: max(1 - t / 2, 0) ** 2), solvers=["auto", "stiff"])

    def test_relay_starts_by_its_input_or_else_by_initial(self) -> None:
        self.follows("""
            blocks:
              a: {type: relay, on_above: 1, off_below: -1, initial: true}
              b: {type: relay, on_above: 1, off_below: -1, initial: true}
              c: {type: relay, on_above: 1, off_below: -1}
            connections: [-t -> a, t - 2 -> b, 2 - t -> c]
            simulation: {stop: 4, interval: 0.35}
            """, {"a": lambda t: t < 1, "b": lambda t: t > 3, "c": lambda t: t < 3})

    def test_anti_windup(self) -> None:
        # Saturated from the start: I' = 1 + (1 - 2 - I)/2. At t = 3 the error drops to -0.25.
        def y(t: float) -> float:
            return 1 if t < 3 else -0.5 + 1 - exp(-1.5) - 0.25 * (t - 3)

        self.follows("""
            blocks:
              e: {type: step, time: 3, initial: 1, final: -0.25}
              y: {type: pid, kp: 2, ki: 1, max: 1}
            connections: [e -> y]
            simulation: {stop: 6, interval: 0.25}
            """, {"y": y})


class Events(Case):
    def test_events_at_one_instant_fire_in_order(self) -> None:
        self.follows("""
            blocks:
              p:
                type: ode
                states: {a: 1, b: 2, c: 0, d: 0}
                derivatives: {a: 0, b: 0, c: 0, d: 0}
                events:
                  - {when: c > 5, set: {d: c + a}}
                  - {when: t >= 1, set: {a: b, b: a}}
                  - {when: t >= 1, set: {c: 10*a + b}}
                  - {when: a > 0, set: {d: -1}}
            simulation: {stop: 2, interval: 0.5}
            """, {"p.a": lambda t: 1 + (t >= 1), "p.c": lambda t: 21 * (t >= 1), "p.d": lambda t: 23 * (t >= 1)})

    def test_elastic_balls_exchange_their_speeds(self) -> None:
        def folded(x: float) -> float:
            return abs((x + 1) % 2 - 1)

        self.follows("""
            blocks:
              p:
                type: ode
                states: {x: 0.2, y: 0.7, v: 1, w: -0.37}
                derivatives: {x: v, y: w, v: 0, w: 0}
                events:
                  - {when: x > y, set: {v: w, w: v}}
                  - {when: x < 0, set: {v: -v}}
                  - {when: y > 1, set: {w: -w}}
            simulation: {stop: 30, interval: 0.7}
            """, {"p.x": lambda t: min(folded(0.2 + t), folded(0.7 - 0.37 * t))})

    def test_ball_thrown_from_the_floor(self) -> None:
        self.follows("""
            blocks:
              p:
                type: ode
                states: {h: 0, v: 1}
                derivatives: {h: v, v: -2}
                events: [{when: h <= 0 and v < 0, set: {v: -v}}]
            simulation: {stop: 50, interval: 0.7}
            """, {"p.h": lambda t: t % 1 * (1 - t % 1)})

    def test_bounces_accumulate(self) -> None:
        for solver in (*ADAPTIVE, "rk4"):
            for restitution in (0.1, 0.5, 0.95):
                with self.subTest(solver=solver, restitution=restitution):
                    run = columns(self.refused(4, f"run --solver {solver}", f"""
                        blocks:
                          ball:
                            type: ode
                            states: {{h: 1, v: 0}}
                            derivatives: {{h: v, v: -2}}
                            events: [{{when: h < 0, set: {{v: -{restitution}*v}}}}]
                        simulation: {{stop: 50, interval: 0.07}}
                        """, "ball", "accumulate"))
                    self.assertGreater(min(run["ball.h"]), -1e-9)
                    self.close(run["t"][-1], floor((1 + restitution) / (1 - restitution) / 0.07) * 0.07)

    def test_events_that_trigger_each_other_for_ever(self) -> None:
        self.refused(4, "run", """
            blocks:
              flip:
                type: ode
                states: {x: -1}
                derivatives: {x: 1}
                events: [{when: x > 0, set: {x: -5}}, {when: x < -4, set: {x: 5}}]
            """, "flip")

    def test_stop_event_gives_the_last_row(self) -> None:
        for solver in (*ADAPTIVE, "rk4 --step 0.01"):
            run = self.table(f"run --solver {solver}", """
                blocks:
                  p: {type: ode, states: {x: 1}, derivatives: {x: -x}, events: [{when: x < 0.25, stop: true}]}
                simulation: {interval: 1}
                """)
            self.close(run["t"], [0, 1, log(4)], 1e-7, solver)


class Extremes(Case):
    def test_the_largest_number_is_no_limit(self) -> None:
        diagram = """
            blocks: {r: {type: rate_limiter, rise: 1e308}, x: {type: integrator}}
            connections: [cos(t) -> r -> x]
            """
        self.follows(diagram, {"x": sin}, solvers=["auto"])
