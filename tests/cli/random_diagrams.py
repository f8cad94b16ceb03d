"""Random diagrams that switch, each written twice: as a diagram file, and as C for plain_steps.h.

An expression is one text for both. A block's C is its entry of docs/blocks.md, taken as one plain step.
"""

import random
import re
from collections.abc import Collection
from dataclasses import dataclass, field

# Ticks, delays, jumps of sources and rows are whole numbers of cells, so they often meet.
CELL, CELLS, CELLS_PER_ROW = 0.05, 80, 5

BLOCKS = (
    "saturation dead_zone quantizer lookup relay rate_limiter backlash pid source "
    "delay sample_hold unit_delay sampled_pid sampled_integrator"
).split()
FOLLOWERS = ["delay", "sample_hold", "unit_delay", "rate_limiter"]
STATES = ["limits", "reset", "event", "bounce"]
LAWS = ["if", "sign", "corner"]
KINDS = [*BLOCKS, *STATES, *LAWS, "comparison"]
ORDERINGS = ["<", "<=", ">", ">="]


@dataclass
class Rests:
    """The values at which a signal can stay exactly.

    One that can also sweep through them is not tested for equality: a run lands there, and a plain step leaps over.
    """

    levels: list[float]
    sweeps: bool = False


@dataclass
class Steps:
    """The statements of C, by when they run."""

    start: list[str] = field(default_factory=list)
    evaluate: list[str] = field(default_factory=list)
    fire: list[str] = field(default_factory=list)
    remember: list[str] = field(default_factory=list)
    advance: list[str] = field(default_factory=list)


class Diagram:
    """A few states, a few blocks that read them, and derivatives that read all of those. No loop is algebraic."""

    def __init__(self, seed: str, kinds: Collection[str]) -> None:
        self.random = random.Random(seed)
        self.kinds = kinds
        self.blocks: list[str] = []
        self.wires: list[str] = []
        self.c = Steps()
        self.rests: dict[str, Rests] = {}
        self.limiters: dict[str, str] = {}  # the input of each block that passes it unchanged for a while
        self.rate_limiters: set[str] = set()
        self.wave = f"sin({self.size(1, 4)}*t + {self.size(0, 3)})"
        self.states = [f"x{i}" for i in range(self.random.randint(1, 3))]
        self.signals = list(self.states)

        natures = {x: self.allowed(STATES, 0.5) for x in self.states}
        for x, nature in natures.items():
            if nature == "limits" or (nature == "reset" and self.chance(0.4)):
                self.rests[x] = Rests([-self.size(0.6, 1), self.size(0.6, 1)])
        for i in range(self.random.randint(1, 4)):
            kind = (self.rests and self.allowed(FOLLOWERS, 0.25)) or self.allowed(BLOCKS, 1)
            if kind:
                getattr(self, kind)(f"b{i}")
                self.signals.append(f"b{i}")
        for x, nature in natures.items():
            {"reset": self.reset, "event": self.event, "bounce": self.bounce}.get(nature, self.integrator)(x)
        self.outputs = {name: name for name in self.signals}
        if "comparison" in kinds:
            self.outputs |= {f"is{i}": self.condition() for i in range(2)}

    def yaml(self) -> str:
        return "\n".join([
            "blocks:", *(f"  {block}" for block in self.blocks),
            "connections:", *(f"  - {wire}" for wire in self.wires),
            "outputs:", *(f'  {name}: "{signal}"' for name, signal in self.outputs.items()),
            f"simulation: {{stop: {time(CELLS)}, interval: {time(CELLS_PER_ROW)}}}\n",
        ])

    def function(self, name: str) -> str:
        shown = [f"show({i}, {signal});" for i, signal in enumerate(self.outputs.values())]
        text = "\n".join([
            f"static void {name}(void) {{", *self.c.start,
            "while (next_step()) {", "do {", *self.c.evaluate, *self.c.fire,
            "if (remembers()) {", *self.c.remember, "}", "} while (again());", *shown, *self.c.advance, "}", "}\n",
        ])
        return re.sub(r"\b(if|abs|min|max)\(", r"\1_of(", text)

    # Numbers and expressions

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def allowed(self, kinds: list[str], probability: float) -> str:
        kinds = [kind for kind in kinds if kind in self.kinds]
        return self.random.choice(kinds) if kinds and self.chance(probability) else ""

    def size(self, low: float, high: float) -> float:
        return round(self.random.uniform(low, high), 3)

    def signed(self, low: float, high: float) -> float:
        return self.random.choice([-1, 1]) * self.size(low, high)

    def blend(self) -> str:
        """A state, one of the latest signals, and a wave or a constant."""
        terms = list(dict.fromkeys([self.random.choice(self.states), self.random.choice(self.signals[-3:])]))
        terms.append(self.wave if self.chance(0.7) else "1")
        text = " + ".join(f"{self.signed(0.3, 1.6)}*{term}" for term in terms)
        return f"({text.replace('+ -', '- ').removesuffix('*1')})"

    def on_threshold(self, signal: str) -> str:
        """A comparison whose sides are equal for whole stretches."""
        operator = self.random.choice([*ORDERINGS, "==", "!="])
        if signal in self.limiters and (signal not in self.rests or self.chance(0.4)):
            test = f"{self.limiters[signal]} {operator} {signal}"
            if signal in self.rate_limiters:
                self.watch(test)  # an input that slides has a slope that chatters
            return test
        rests = self.rests[signal]
        operator = self.random.choice(ORDERINGS) if rests.sweeps else operator
        return f"{signal} {operator} {self.random.choice(rests.levels)}"

    def condition(self) -> str:
        tests = [f"{self.blend()} {self.random.choice(ORDERINGS)} 0"]
        if self.chance(0.15):
            tests = [f"t {self.random.choice(ORDERINGS)} {time(self.random.randrange(10, CELLS))}"]
        resting = list(self.rests | self.limiters)
        for signal in resting[-2:]:
            tests.insert(0 if self.chance(0.7) else len(tests), self.on_threshold(signal))
        if len(tests) > 1 and self.chance(0.25):
            return f"(({tests[0]}) {self.random.choice(['and', 'or'])} ({tests[1]}))"
        return f"({tests[0]})"

    def law(self, x: str) -> str:
        """A derivative. Its damping keeps the state in bounds, and from stopping a step's length past a threshold."""
        match self.allowed(["if", *LAWS], 0.85):
            case "if" if self.chance(0.25):  # a push to either side, which slides where it opposes the condition
                push = f"{self.blend()} + {self.signed(1, 3)}*({self.condition()} - 0.5)"
            case "if":
                push = f"if({self.condition()}, {self.blend() if self.chance(0.6) else 0}, {self.blend()})"
            case "sign":
                push = f"{self.blend()} - {self.size(0.3, 1.5)}*sign({self.random.choice(self.signals)})"
            case "corner":
                push = f"{self.random.choice(['min', 'max'])}({self.blend()}, abs({self.blend()}) - 1)"
            case _:
                push = self.blend()
        return f"{push} - {self.size(0.4, 1.2)}*{x}"

    # Pieces of blocks

    def add(self, name: str, kind: str, u: str = "", **settings: object) -> None:
        self.blocks.append(f"{name}: {{type: {kind}{''.join(f', {key}: {value}' for key, value in settings.items())}}}")
        if u:
            self.wires.append(f"{u} -> {name}")

    def variable(self, name: str, initial: object = 0) -> str:
        self.c.start.append(f"double {name} = {initial};")
        return name

    def flow(self, x: str, initial: object, derivative: str) -> None:
        self.variable(x, initial)
        self.c.evaluate.append(f"{self.variable(x + '_slope')} = {derivative};")
        self.c.advance.append(f"{x} += h*{x}_slope;")

    def watch(self, signal: str, ticks: str = "0") -> str:
        """Passes the diagram over if the signal chatters. Gives the C for whether it has just jumped."""
        name = f"w{len(self.c.start)}"
        self.c.start.append(f"Watch {name} = {{0}};")
        self.c.evaluate.append(f"watch(&{name}, {signal}, {ticks});")
        return f"{name}.jumped"

    def followed(self, b: str, initial: float | None, sweeps: bool) -> str:
        """The input of a block that repeats it later. Where it can, the block takes over a signal's rests."""
        if not self.rests or self.chance(0.3):
            u = self.condition() if "comparison" in self.kinds and self.chance(0.3) else self.blend()
            if initial is not None:
                self.rests[b] = Rests([initial], sweeps=True)
            return u
        u = self.random.choice(list(self.rests))
        self.rests[b] = Rests(self.rests[u].levels, sweeps or self.rests[u].sweeps)
        for level in self.rests[u].levels:
            self.watch(f"sign({u} - {level})")
        return u

    def clock(self, *inputs: str) -> tuple[dict[str, float], str]:
        """The settings of a sampled block, and the C for whether it ticks."""
        period, offset = self.random.choice([2, 3, 4, 5, 7]), self.random.choice([0, 0, 1])
        ticks = f"ticks({period}, {offset})"
        for u in inputs:
            self.watch(u, ticks)
        return {"sample_time": time(period), "sample_offset": time(offset)}, ticks

    def when(self, condition: str, action: str) -> None:
        self.watch(condition)
        name = f"e{len(self.c.start)}"
        self.c.start.append(f"Event {name} = {{0}};")
        self.c.evaluate.append(f"notice(&{name}, {condition});")
        self.c.fire.append(f"if ({name}.due) {{ {action} }}")

    # Blocks

    def saturation(self, b: str) -> None:
        u, low, high = self.blend(), -self.size(0.1, 1), self.size(0.1, 1)
        self.add(b, "saturation", u, min=low, max=high)
        self.c.evaluate.append(f"{self.variable(b)} = clamp({u}, {low}, {high});")
        self.rests[b], self.limiters[b] = Rests([low, high]), u

    def dead_zone(self, b: str) -> None:
        u, low, high = self.blend(), -self.size(0.1, 0.8), self.size(0.1, 0.8)
        self.add(b, "dead_zone", u, min=low, max=high)
        self.c.evaluate.append(f"{self.variable(b)} = {u} - clamp({u}, {low}, {high});")
        self.rests[b] = Rests([0])

    def quantizer(self, b: str) -> None:
        u, interval = self.blend(), self.size(0.3, 0.9)
        self.add(b, "quantizer", u, interval=interval)
        self.c.evaluate.append(f"{self.variable(b)} = {interval}*round({u}/{interval});")
        self.rests[b] = Rests([-interval, 0, interval])

    def lookup(self, b: str) -> None:
        u, plateau = self.blend(), self.signed(0, 0.3)
        x = [-self.size(0.7, 1.5), -self.size(0.1, 0.5), self.size(0.1, 0.5), self.size(0.7, 1.5)]
        y = [self.signed(0.5, 1.2), plateau, plateau, self.signed(0.5, 1.2)]
        self.add(b, "lookup", u, x=x, y=y)
        self.c.start.append(f"static const double {b}_x[] = {{{str(x)[1:-1]}}}, {b}_y[] = {{{str(y)[1:-1]}}};")
        self.c.evaluate.append(f"{self.variable(b)} = interpolate({b}_x, {b}_y, {len(x)}, {u});")
        self.rests[b] = Rests([y[0], plateau, y[-1]], sweeps=y[0] * y[-1] > 0)

    def relay(self, b: str) -> None:
        u, off, on = self.blend(), -self.size(0.05, 0.6), self.size(0.05, 0.6)
        low, high, starts_on = self.random.choice([0, -1]), self.size(0.5, 1.2), self.chance(0.5)
        self.add(b, "relay", u, on_above=on, off_below=off, low=low, high=high, initial=str(starts_on).lower())
        self.watch(u)
        last = self.variable(f"{b}_last", high if starts_on else low)
        self.c.evaluate.append(f"{self.variable(b)} = {u} > {on} ? {high} : {u} < {off} ? {low} : {last};")
        self.c.remember.append(f"{last} = {b};")
        self.rests[b] = Rests([low, high])

    def rate_limiter(self, b: str) -> None:
        u, rise, fall = self.followed(b, None, sweeps=True), self.size(0.3, 3), self.size(0.3, 3)
        initial = {"initial": self.signed(0, 1)} if self.chance(0.5) else {}
        self.add(b, "rate_limiter", u, rise=rise, fall=fall, **initial)
        jumped, last, since = self.watch(u), self.variable(f"{b}_last"), self.variable(f"{b}_since")
        reach = f"clamp({u}, {last} - {fall}*(t - {since}), {last} + {rise}*(t - {since}))"
        first = initial.get("initial", u)
        self.c.evaluate.append(f"{self.variable(b)} = at_start() ? {first} : {jumped} ? {last} : {reach};")
        self.c.remember.append(f"{last} = {b}, {since} = t;")
        self.limiters[b] = u
        self.rate_limiters.add(b)

    def backlash(self, b: str) -> None:
        u, width, initial = self.blend(), self.size(0.1, 1.2), self.signed(0, 0.5)
        self.add(b, "backlash", u, width=width, initial=initial)
        self.watch(u)
        last = self.variable(f"{b}_last", initial)
        self.c.evaluate.append(f"{self.variable(b)} = clamp({last}, {u} - {width / 2}, {u} + {width / 2});")
        self.c.remember.append(f"{last} = {b};")
        self.rests[b] = Rests([initial], sweeps=True)

    def pid(self, b: str, sampled: bool = False) -> None:
        u, limit, initial = self.blend(), self.size(0.4, 1.2), self.signed(0, 0.3)
        kp, ki, kd = self.size(0.3, 2), self.size(0.5, 3), self.random.choice([0, self.size(0.05, 0.2)])
        lag, tracking = self.size(0.1, 0.4), self.size(0.4, 1)
        sampling, ticks = self.clock(u) if sampled else ({}, "")
        self.add(b, "pid", u, kp=kp, ki=ki, kd=kd, filter_time=lag, tracking_time=tracking, initial=initial,
                 min=-limit, max=limit, **sampling)
        v, d, integral, past = self.variable(f"{b}_v"), self.variable(f"{b}_d"), f"{b}_i", f"{b}_past"
        output = f"{v} = {kp}*{u} + {integral} + {d}; {self.variable(b, initial)} = clamp({v}, -{limit}, {limit});"
        slope = f"{ki}*{u} + ({b} - {v})/{tracking}"
        if sampled:
            period = sampling["sample_time"]
            self.c.evaluate.append(
                f"if ({ticks}) {{ {d} = ({lag}*{d} + {kd}*({u} - {self.variable(past)}))/{lag + period}; {output} "
                f"{self.variable(integral, initial)} += {period}*({slope}); {past} = {u}; }}"
            )
        else:
            self.c.evaluate.append(f"{d} = {kd}*({u} - {past})/{lag}; {output}")
            self.flow(integral, initial, slope)
            self.flow(past, 0, f"({u} - {past})/{lag}")
        self.rests[b] = Rests([-limit, limit])

    def sampled_pid(self, b: str) -> None:
        self.pid(b, sampled=True)

    def source(self, b: str) -> None:
        start, height = time(self.random.randrange(1, 40)), self.size(0.4, 1.5)
        width, period = time(self.random.randint(2, 10)), time(self.random.randint(12, 25))
        kind = self.random.choice(["step", "pulse", "ramp"])
        settings, value = {
            "step": ({"final": height}, f"{height}"),
            "pulse": ({"amplitude": height, "width": width, "period": period},
                      f"{height}*(fmod(t - {start}, {period}) < {width})"),
            "ramp": ({"slope": height}, f"{height}*(t - {start})*(t > {start} + 2*JUST_AFTER)"),
        }[kind]
        self.add(b, kind, "", time=start, **settings)
        self.c.evaluate.append(f"{self.variable(b)} = t < {start} ? 0 : {value};")
        self.rests[b] = Rests([0] if kind == "ramp" else [0, height])

    def delay(self, b: str) -> None:
        cells, initial = self.random.choice([1, 2, 5, 6, 13]), self.random.choice([0, self.signed(0, 0.5)])
        u = self.followed(b, initial, sweeps=False)
        self.add(b, "delay", u, time=time(cells), initial=initial)
        self.watch(u)
        self.c.evaluate.append(f"{self.variable(b)} = delayed({len(self.blocks)}, {u}, {cells}, {initial});")

    def sample_hold(self, b: str) -> None:
        initial = self.signed(0, 0.5)
        u = self.followed(b, initial, sweeps=False)
        sampling, ticks = self.clock(u)
        self.add(b, "sample_hold", u, initial=initial, **sampling)
        self.c.evaluate.append(f"if ({ticks}) {self.variable(b, initial)} = {u};")

    def unit_delay(self, b: str) -> None:
        initial = self.signed(0, 0.5)
        u = self.followed(b, initial, sweeps=False)
        sampling, ticks = self.clock(u)
        self.add(b, "unit_delay", u, initial=initial, **sampling)
        kept = self.variable(f"{b}_kept", initial)
        self.c.evaluate.append(f"if ({ticks}) {self.variable(b, initial)} = {kept}, {kept} = {u};")

    def sampled_integrator(self, b: str) -> None:
        u, reset, limit, initial = self.blend(), self.condition(), self.size(0.4, 1), self.signed(0, 0.3)
        sampling, ticks = self.clock(u, reset)
        self.add(b, "integrator", "", initial=initial, min=-limit, max=limit, reset="true", **sampling)
        self.wires += [f"{u} -> {b}.u", f"{reset} -> {b}.reset"]
        kept, was = self.variable(f"{b}_kept", initial), self.variable(f"{b}_was", 1)
        self.c.evaluate.append(
            f"if ({ticks}) {{ {self.variable(b, initial)} = {reset} && !{was} ? {initial} : {kept}; {was} = {reset}; "
            f"{kept} = clamp({b} + {sampling['sample_time']}*{u}, -{limit}, {limit}); }}"
        )
        self.rests[b] = Rests([-limit, limit])

    # States

    def integrator(self, x: str, resets: bool = False) -> None:
        initial, u = self.signed(0.05, 0.55), self.law(x)
        limits = dict(zip(["min", "max"], self.rests[x].levels, strict=True)) if x in self.rests else {}
        self.add(x, "integrator", "", initial=initial, reset=str(resets).lower(), **limits)
        self.wires.append(f"{u} -> {x}.u")
        self.flow(x, f"{initial} + nudge", u)
        if limits:
            self.c.advance.append(f"{x} = clamp({x}, {limits['min']}, {limits['max']});")
        if resets:
            reset = self.condition() if self.chance(0.6) else self.blend()
            self.wires.append(f"{reset} -> {x}.reset")
            self.when(f"{reset} > 0", f"{x} = {initial};")

    def reset(self, x: str) -> None:
        self.integrator(x, resets=True)

    def event(self, x: str) -> None:
        """One event at a bound of the state itself, and one that the rest of the diagram sets off."""
        initial, bound, back = self.signed(0.05, 0.3), self.size(0.4, 0.8), self.size(0.3, 0.9)
        u, condition, read = self.law(x), self.condition(), self.blend()
        events = (f"[{{when: abs(x) > {bound}, set: {{x: -{back}*x}}}}, "
                  f"{{when: go > 0, set: {{x: 0.5*x + 0.2*read}}}}]")
        self.add(x, "ode", inputs="[u, go, read]", states=f"{{x: {initial}}}", derivatives="{x: u}", events=events)
        self.wires += [f"{u} -> {x}.u", f"{condition} -> {x}.go", f"{read} -> {x}.read"]
        self.flow(x, f"{initial} + nudge", u)
        self.watch(read)
        self.when(f"abs({x}) > {bound}", f"{x} *= -{back};")
        self.when(condition, f"{x} = 0.5*{x} + 0.2*{read}; must_be_alone();")

    def bounce(self, x: str) -> None:
        """A ball, whose event leaves it on the threshold."""
        initial, floor, kept = self.size(0.2, 0.9), -self.size(0.1, 0.6), self.size(0.8, 1)
        u = f"0.5*({self.law(x)}) - 3"
        self.add(x, "ode", u, inputs="[u]", states=f"{{x: {initial}, v: 0}}", derivatives="{x: v, v: u}",
                 outputs="{y: x}", events=f"[{{when: x < {floor}, set: {{v: -{kept}*v}}}}]")
        self.flow(x, f"{initial} + nudge", f"{x}_v")
        self.flow(f"{x}_v", 0, u)
        self.when(f"{x} < {floor}", f"{x}_v *= -{kept};")


def time(cells: int) -> float:
    return round(cells * CELL, 9)
