parameters:
  ph: [0, 2, .inf]
  A:
  - 0 1; -2 -3
  x: [1, 2]
  W: [x, A*x]
blocks:
  m: {type: ode, states: [a: 1, e], derivatives: {a: 1, e: sum(a < ph)}, outputs: [y: a - x, z: e]}
  f: {type: integrator}
connections: [W*m.y -> f]
