// For the benchmark's C programs.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * time.tv_sec + time.tv_nsec;
}

/** Lowers `best` to the fastest run of `work`, in ns, within a tenth of a second. */
#define TIME(best, work)                                                  \
  for (double start = now(), end = start + 1e8; start < end; start = now()) { \
    work;                                                                 \
    const double taken = now() - start;                                   \
    if (taken < best) best = taken;                                       \
  }

static double *readDoubles(const char *path, size_t length) {
  double *values = malloc((length + 1) * sizeof *values);
  if (fread(values, sizeof *values, length, fopen(path, "rb")) != length) exit(2);
  return values;
}
