// Euler's method with tiny steps, for the C that random_diagrams.py writes. It locates nothing, and has no modes.
// The includer defines CELL, CELLS and CELLS_PER_ROW. Every cell is cut into the same steps, so a delay is a whole
// number of them.
#include <iso646.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 2500, MOST_SIGNALS = 12, ROWS = CELLS / CELLS_PER_ROW + 1 };
// Added to the time, so that a jump at the start of a cell has happened whatever the rounding.
#define JUST_AFTER 1e-12
// No signal moves this fast but by a jump.
#define STEEPEST 200
// Three jumps within this time are chatter. It is less than any period or pulse.
#define CHATTER (0.8 * CELL)
// The time of a crossing can be out by this much.
#define NEAR 5e-4

static int steps;     // in a cell
static int ragged;    // whether their lengths are random
static double nudge;  // of the initial states
static double edges[MOST_STEPS + 1];

static int now, cell, place, pass;  // steps since the start and in the cell; rounds of events in the step
static int due;                     // events in this round
static int ambiguous;
static double t, h;
static double shown[MOST_SIGNALS], rows[ROWS][MOST_SIGNALS];
static char blurred[ROWS][MOST_SIGNALS];

static double if_of(double condition, double yes, double no) { return condition != 0 ? yes : no; }
static double min_of(double a, double b) { return a < b ? a : b; }
static double max_of(double a, double b) { return a > b ? a : b; }
static double abs_of(double a) { return fabs(a); }
static double clamp(double u, double low, double high) { return min_of(max_of(u, low), high); }
static double sign(double u) { return u > 0 ? 1 : u < 0 ? -1 : 0; }

static double interpolate(const double* x, const double* y, int count, double u) {
  if (u <= x[0]) return y[0];
  for (int i = 1; i < count; ++i) {
    if (u < x[i]) return y[i - 1] + (y[i] - y[i - 1]) * (u - x[i - 1]) / (x[i] - x[i - 1]);
  }
  return y[count - 1];
}

static double delayed(int line, double u, int cells, double initial) {
  static double history[MOST_SIGNALS][(CELLS + 1) * MOST_STEPS];
  history[line][now] = u;
  return cell < cells ? initial : history[line][now - cells * steps];
}

static int at_start(void) { return now == 0 && pass == 0; }
static int ticks(int period, int offset) { return place == 0 && pass == 0 && cell % period == offset; }
static int is_jump(double from, double to) { return fabs(to - from) * steps > STEEPEST * CELL; }
static int within(double time, int step) { return abs(now - step) * CELL < time * steps; }

// A signal that a block samples, records or remembers.
typedef struct {
  double value;
  int jumped;
  int jumps[2];  // the steps of the last two, or 0
  int tick;      // the step of the last; the start counts as one
} Watch;

// If it chatters, a block may see its average or its extremes. If it jumps near a tick and not at it, the order of the
// two may be another in the limit.
static void watch(Watch* w, double value, int tick) {
  w->jumped = !at_start() && is_jump(w->value, value);
  if (tick) {
    ambiguous |= w->jumps[0] && within(NEAR, w->jumps[0]);
    w->tick = now;
  }
  if (w->jumped) {
    ambiguous |= w->jumps[1] && within(CHATTER, w->jumps[1]);
    ambiguous |= now > w->tick && within(NEAR, w->tick);
    w->jumps[1] = w->jumps[0];
    w->jumps[0] = now;
  }
  w->value = value;
}

typedef struct {
  int holds, due;
} Event;

static void notice(Event* e, int holds) {
  e->due = holds && !e->holds && !at_start();
  e->holds = holds;
  due += e->due;
}

// For an event that reads what another could set.
static void must_be_alone(void) { ambiguous |= due > 1; }

// Whether a relay or a backlash sees a value that events replace at once is left open, so the runs differ in it.
static int remembers(void) { return ragged || !due; }

static int again(void) {
  const int fired = due;
  due = 0;
  ambiguous |= ++pass > 10;
  return fired && !ambiguous;
}

static int next_step(void) {
  ++now;
  if (++place == steps) place = 0, ++cell;
  pass = 0;
  t = cell * CELL + edges[place] + JUST_AFTER;
  h = edges[place + 1] - edges[place];
  return cell <= CELLS && !ambiguous;
}

// A row has the value after the jumps at its time. Any other jump near it, as in chatter, leaves that value unknown.
static void show(int column, double value) {
  if (place == 0 && cell % CELLS_PER_ROW == 0) rows[cell / CELLS_PER_ROW][column] = value;
  if (is_jump(shown[column], value)) {
    const int row = (cell + CELLS_PER_ROW / 2) / CELLS_PER_ROW;
    const int step = row * CELLS_PER_ROW * steps;
    if (now != step && within(CHATTER / 2, step)) blurred[row][column] = 1;
  }
  shown[column] = value;
}

// Prints one line: the rows one after the other, with nan for what is unknown, or nothing if the run is ambiguous.
static void run(void (*diagram)(void), int columns, int steps_in_cell, int is_ragged, double start_nudge) {
  steps = steps_in_cell, ragged = is_ragged, nudge = start_nudge;
  srand48(1);
  for (int i = 1; i <= steps; ++i) edges[i] = edges[i - 1] + (ragged ? 0.2 + drand48() : 1);
  for (int i = 1; i <= steps; ++i) edges[i] *= CELL / edges[steps];
  now = place = -1;
  cell = ambiguous = 0;
  memset(blurred, 0, sizeof blurred);
  diagram();
  for (int row = 0; row < ROWS && !ambiguous; ++row) {
    for (int i = 0; i < columns; ++i) printf("%.7g ", blurred[row][i] ? NAN : rows[row][i]);
  }
  printf("\n");
}

static void run_three_ways(void (*diagram)(void), int columns) {
  run(diagram, columns, MOST_STEPS, 0, 0);
  run(diagram, columns, 1100, 0, -3e-5);
  run(diagram, columns, 1300, 1, 3e-5);
}
