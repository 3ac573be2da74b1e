// Compares batches of short vectors, which share the lanes, with the same points one at a time and in reverse order.
// Prints the worst difference of projections, that of Jacobian products, and how many points changed with the order.
// The flags define HEADER, CONE(name), MAKE, BESIDES_X and COUNT.
#include HEADER

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = 17 + BESIDES_X };
static double points[COUNT * LONGEST], moves[COUNT * LONGEST], images[COUNT * LONGEST], products[COUNT * LONGEST];
static double reversed[COUNT * LONGEST];

static double uniform(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (double)(state >> 11) * 0x1p-53;
}

/** Ordinary entries, ties and zeros, many scales in one point, or one scale that is far from 1. */
static double entryOf(size_t kind, double scale) {
  const double entry = 4 * uniform() - 2;
  return kind == 1 ? round(entry) : kind == 2 ? entry * exp(24 * uniform() - 12) : kind == 3 ? entry * scale : entry;
}

static double sizeOf(const double *values, size_t size) {
  double norm = 0;
  for (size_t at = 0; at < size; at++) norm = hypot(norm, values[at]);
  return norm;
}

/** The greater of `worst` and the distance of two vectors in units of `scale`. A NaN stays. */
static double worse(double worst, const double *first, double *second, size_t size, double scale) {
  for (size_t at = 0; at < size; at++) second[at] -= first[at];
  const double distance = sizeOf(second, size);
  return isnan(worst) || distance <= worst * scale ? worst : distance / scale;
}

int main(void) {
  CONE(cone) *cone;
  double worstImage = 0, worstProduct = 0, one[LONGEST];
  int moved = 0, status = CONE(create)(MAKE);
  for (size_t size = 1 + BESIDES_X; size <= LONGEST && status == 0; size++) {
    for (size_t point = 0; point < COUNT; point++) {
      const double scale = exp(40 * uniform() - 20);
      for (size_t at = 0; at < size; at++) {
        reversed[(COUNT - 1 - point) * size + at] = points[point * size + at] = entryOf(point % 4, scale);
        moves[point * size + at] = 2 * uniform() - 1;
      }
    }
    status |= CONE(project_many)(cone, points, images, COUNT, size);
    status |= CONE(project_many)(cone, reversed, reversed, COUNT, size);
    status |= CONE(jacobian_product_many)(cone, points, moves, products, COUNT, size);
    for (size_t point = 0; point < COUNT; point++) {
      const size_t at = point * size;
      moved += memcmp(images + at, reversed + (COUNT - 1 - point) * size, size * sizeof *images) != 0;
      status |= CONE(project)(cone, points + at, one, size);
      worstImage = worse(worstImage, images + at, one, size, fmax(sizeOf(points + at, size), sizeOf(one, size)));
      // At a tie the projection has no one Jacobian.
      if (point % 4 != 0) continue;
      status |= CONE(jacobian_product)(cone, points + at, moves + at, one, size);
      worstProduct = worse(worstProduct, products + at, one, size, sizeOf(moves + at, size));
    }
  }
  printf("%g %g %d\n", worstImage, worstProduct, moved);
  CONE(destroy)(cone);
  return status;
}
