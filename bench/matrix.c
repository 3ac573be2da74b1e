// Prints the ns of a projection onto a matrix cone, and of a bare decomposition and reconstruction with the same LAPACK.
// The flags define HEADER, CONE(name), SIDE and SIZE; SINGULAR as 0 or 1; and PARTS as 2 for complex entries, or 1.
#include HEADER
#include "timer.h"

#include <string.h>

void dsyevd_(), zheevd_(), dgesdd_(), dgemm_(), zgemm_();

enum { AREA = PARTS * SIDE * SIDE, ROOM = 6 * SIDE * SIDE + 200 * SIDE };
static double matrix[AREA], left[AREA], right[AREA], values[SIDE], out[AREA + 2], room[PARTS * ROOM], reals[ROOM];
static int integers[8 * SIDE + 3];

static void bare(void) {
  const int n = SIDE, length = ROOM, integerCount = 8 * SIDE + 3;
  const double one[] = {1, 0}, zero[] = {0, 0};
  const size_t letter = 1;
  int info;
  memcpy(left, matrix, sizeof matrix);
  if (SINGULAR) dgesdd_("O", &n, &n, left, &n, values, NULL, &n, right, &n, room, &length, integers, &info, letter);
  else if (PARTS == 1) dsyevd_("V", "L", &n, left, &n, values, room, &length, integers, &integerCount, &info, letter, letter);
  else zheevd_("V", "L", &n, left, &n, values, room, &length, reals, &length, integers, &integerCount, &info, letter, letter);
  if (info != 0) exit(1);
  if (!SINGULAR) memcpy(right, left, sizeof left);
  for (int column = 0; column < SIDE; column++) {
    for (int row = 0; row < PARTS * SIDE; row++) left[column * PARTS * SIDE + row] *= values[column];
  }
  (PARTS == 1 ? dgemm_ : zgemm_)("N", SINGULAR ? "N" : "C", &n, &n, &n, one, left, &n, right, &n, zero, out, &n, letter, letter);
}

int main(void) {
  const double *v = readDoubles("points", SIZE);
  CONE(cone) *cone;
#if SINGULAR
  int status = CONE(create)(&cone, NULL);
  memcpy(matrix, v + 1, sizeof matrix);
#else
  int status = CONE(create)(&cone) | CONE(unpack)(v + SIZE - (PARTS == 1 ? (AREA + SIDE) / 2 : AREA / 2), matrix, SIDE);
#endif
  double ours = 1e99, theirs = 1e99;
  for (int round = 0; round < 10; round++) {
    TIME(ours, status |= CONE(project)(cone, v, out, SIZE));
    TIME(theirs, bare());
  }
  printf("[%f, %f]", ours, theirs);
  return status;
}
