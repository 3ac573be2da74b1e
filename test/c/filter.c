// Projects the points in one file of doubles into another: filter <in> <out> <doubles>.
// The flags define HEADER, CONE(name), MAKE (the arguments of create) and SIZE.
#include HEADER

#include <stdio.h>
#include <stdlib.h>

int main(int argumentCount, char **arguments) {
  if (argumentCount != 4) return 2;
  const size_t length = strtoul(arguments[3], NULL, 10);
  double *points = malloc(length * sizeof *points);
  CONE(cone) *cone;
  if (fread(points, sizeof *points, length, fopen(arguments[1], "rb")) != length) return 2;
  int status = CONE(create)(MAKE);
#if SIZE == 3
  if (status == 0) status = CONE(project_many)(cone, points, points, length / SIZE);
#else
  if (status == 0) status = CONE(project_many)(cone, points, points, length / SIZE, SIZE);
#endif
  if (status != 0) puts(CONE(message)(status));
  return status != 0 || fwrite(points, sizeof *points, length, fopen(arguments[2], "wb")) != length;
}
