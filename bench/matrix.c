// Prints the ns of a projection onto a matrix cone, and of a bare decomposition and reconstruction with the same LAPACK.
// The flags define SIDE, and SINGULAR as 0 or 1.
#include "log-det.h"
#include "nuclear-norm.h"
#include "timer.h"

#include <string.h>

void dsyevd_(), dgesdd_(), dgemm_();

enum { AREA = SIDE * SIDE, SIZE = SINGULAR ? AREA + 1 : (AREA + SIDE) / 2 + 2 };
static double matrix[AREA], left[AREA], right[AREA], values[SIDE], out[AREA + 2], room[6 * AREA + 200 * SIDE];
static int integers[8 * SIDE + 3];

static void bare(void) {
  const int n = SIDE, length = sizeof room / sizeof *room, integerCount = 8 * SIDE + 3;
  const double one = 1, zero = 0;
  const size_t letter = 1;
  int info;
  memcpy(left, matrix, sizeof matrix);
  if (SINGULAR) dgesdd_("O", &n, &n, left, &n, values, NULL, &n, right, &n, room, &length, integers, &info, letter);
  else dsyevd_("V", "L", &n, left, &n, values, room, &length, integers, &integerCount, &info, letter, letter);
  if (info != 0) exit(1);
  if (!SINGULAR) memcpy(right, left, sizeof left);
  for (int column = 0; column < SIDE; column++) {
    for (int row = 0; row < SIDE; row++) left[column * SIDE + row] *= values[column];
  }
  dgemm_("N", SINGULAR ? "N" : "T", &n, &n, &n, &one, left, &n, right, &n, &zero, out, &n, letter, letter);
}

int main(void) {
  const double *v = readDoubles("points", SIZE);
  log_det_cone *symmetric;
  nuclear_norm_cone *square;
  if (log_det_create(&symmetric) || nuclear_norm_create(&square, NULL)) return 1;
  if (SINGULAR) memcpy(matrix, v + 1, sizeof matrix);
  else log_det_unpack(v + 2, matrix, SIDE);
  double ours = 1e99, theirs = 1e99;
  int status = 0;
  for (int round = 0; round < 10; round++) {
    TIME(ours, status |= SINGULAR ? nuclear_norm_project(square, v, out, SIZE) : log_det_project(symmetric, v, out, SIZE));
    TIME(theirs, bare());
  }
  printf("[%f, %f]", ours, theirs);
  return status;
}
