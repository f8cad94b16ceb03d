// The fixed parts of an export. '$' stands for its name, and '@' for the same in capitals.
#pragma once

#include <string_view>

namespace wellposed {

inline constexpr std::string_view export_mark = "/* Exported by wellposed.";

inline constexpr std::string_view header_pattern = R"({mark} Change the diagram, not this file.
 *
 *   $_state state;
 *   $_inputs in;
 *   $_outputs out;
 *   $_init(&state, &in);
 *   while ($_step(&state, &in, &out) == @_OK) {{ ... }}
 */
#ifndef @_H_INCLUDED
#define @_H_INCLUDED

#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

#define @_START ({start})
#define @_STEP ({step})

typedef enum {{
  @_OK,
  @_STOPPED, /* an event has ended the run; the outputs are its last */
  @_FAILED   /* a value is not finite, or events bring each other about without end */
}} $_status;

typedef struct {{
{inputs}}} $_inputs;

typedef struct {{
{outputs}}} $_outputs;
{indices}
typedef struct {{
  uint64_t steps; /* taken so far */
  double t;
  double t_side; /* t as switches see it: a rounding error inside the current step */
  $_status status;
  $_inputs in;
{members}}} $_state;

/* Puts the state at its start, and gives the inputs the values that the diagram declares. */
void $_init($_state *s, $_inputs *in);

/* Reads the inputs and gives the outputs at the time s->t, then moves on by @_STEP with the inputs held. */
$_status $_step($_state *s, const $_inputs *in, $_outputs *out);

#ifdef __cplusplus
}}
#endif

#endif
)";

inline constexpr std::string_view rk4_pattern = R"(
/* One step of the classical Runge-Kutta method. */
static void integrate($_state *s, double end) {
  static const double nodes[4] = {0.0, 0.5, 0.5, 1.0};
  static const double weights[4] = {1.0, 2.0, 2.0, 1.0};
  const double begin = s->t, h = end - begin;
  double x0[@_STATES], dx[@_STATES], sum[@_STATES];
  for (int i = 0; i < @_STATES; ++i) {
    x0[i] = s->x[i];
    dx[i] = sum[i] = 0.0;
  }
  for (int stage = 0; stage < 4; ++stage) {
    if (stage < 3) set_time(s, begin + nodes[stage] * h, 1.0);
    else set_time(s, end, -1.0);
    for (int i = 0; i < @_STATES; ++i) s->x[i] = x0[i] + nodes[stage] * h * dx[i];
    derivatives(s, dx);
    for (int i = 0; i < @_STATES; ++i) sum[i] += weights[stage] * dx[i];
  }
  for (int i = 0; i < @_STATES; ++i) {
    s->x[i] = x0[i] + h / 6.0 * sum[i];
    if (!isfinite(s->x[i])) s->status = @_FAILED;
  }
}
)";

inline constexpr std::string_view set_time_pattern = R"(
/* Times nearer to t than this are the same instant. */
static double blur(double t) { return 0x1p-49 * (fabs(t) + fabs(@_START)) + 1e-150; }

/* Switches see a moment later (side 1) or earlier (side -1). */
static void set_time($_state *s, double t, double side) {
  s->t = t;
  s->t_side = t + side * blur(t);
}
)";

}  // namespace wellposed
