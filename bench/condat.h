// The baseline for the simplex and the l1 ball: the algorithm of L. Condat, "Fast projection onto the simplex and the
// l1 ball", Mathematical Programming 158 (2016), written from the paper. It checks no input.
#include <math.h>
#include <stddef.h>

/** `list` has room for n values. The active ones are those from `first` on, and the ones before it wait. */
static double thresholdOf(const double *y, size_t n, double total, double *list) {
  size_t first = 0, end = 1;
  double rho = (list[0] = y[0]) - total;
  for (size_t at = 1; at < n; at++) {
    if (y[at] <= rho) continue;
    rho += (y[at] - rho) / (double)(end - first + 1);
    if (rho <= y[at] - total) {
      first = end;
      rho = y[at] - total;
    }
    list[end++] = y[at];
  }
  for (size_t at = first; at-- > 0;) {
    if (list[at] <= rho) continue;
    list[--first] = list[at];
    rho += (list[first] - rho) / (double)(end - first);
  }
  for (size_t before = 0; before != end;) {
    before = end;
    size_t count = end - first;
    end = first;
    for (size_t at = first; at < before; at++) {
      if (list[at] > rho) list[end++] = list[at];
      else rho += (rho - list[at]) / (double)--count;
    }
  }
  return rho;
}

static void condatSimplex(const double *y, double *x, size_t n, double total) {
  const double rho = thresholdOf(y, n, total, x);
  for (size_t at = 0; at < n; at++) x[at] = y[at] > rho ? y[at] - rho : 0;
}

static void condatBall(const double *y, double *x, size_t n, double radius) {
  for (size_t at = 0; at < n; at++) x[at] = fabs(y[at]);
  const double rho = fmax(thresholdOf(x, n, radius, x), 0);
  for (size_t at = 0; at < n; at++) x[at] = copysign(fabs(y[at]) > rho ? fabs(y[at]) - rho : 0, y[at]);
}
