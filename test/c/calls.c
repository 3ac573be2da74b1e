// What the C promises its callers beyond right answers. The linker hands every allocation to the functions below.
#include "log-det.h"
#include "log.h"
#include "power.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))

enum { COUNT = 20000, LENGTH = 3 * COUNT, THREADS = 4 };

/** How many more allocations succeed; all of them if it is negative. */
static long allowance = -1;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
static int isAllowed(void) { return allowance < 0 || (allowance > 0 && allowance-- > 0); }
void *__wrap_malloc(size_t size) { return isAllowed() ? __real_malloc(size) : NULL; }
void *__wrap_calloc(size_t count, size_t size) { return isAllowed() ? __real_calloc(count, size) : NULL; }

/** Stands in for LAPACK's, and always fails. */
void dsyevd_(const char *job, const char *half, const int *n, double *matrix, const int *stride, double *values,
             double *room, const int *length, int *integers, const int *integerCount, int *info) {
  *info = 1;
}

static double points[LENGTH];
static double out[LENGTH];
static const double untouched[LENGTH];
static power_cone *powerCone;
static log_cone *logCone;

static int says(const char *message, const char *part) { return strstr(message, part) != NULL; }
static int isUntouched(void) { return memcmp(out, untouched, sizeof out) == 0; }

static void refusesBadInput(void) {
  points[LENGTH - 1] = NAN;
  EXPECT(says(power_message(power_project_many(powerCone, points, out, COUNT)), "not a finite number"));
  EXPECT(says(log_message(log_project_many(logCone, points, out, LENGTH / 12, 12)), "not a finite number"));
  EXPECT(power_first_not_finite(points, LENGTH) == LENGTH - 1);
  points[LENGTH - 1] = 1;
  EXPECT(says(log_det_message(log_det_unpack(out + 1, out, 3)), "overlaps"));
  EXPECT(says(power_message(power_project(powerCone, NULL, out)), "NULL"));
  EXPECT(says(power_message(power_project_many(powerCone, out + 1, out, COUNT - 1)), "overlaps"));
  EXPECT(says(power_message(power_prox(powerCone, points, 0, out)), "gamma"));
  EXPECT(log_project(logCone, points, out, 2) != 0);
  EXPECT(log_project_many(logCone, points, out, (size_t)-1, 12) != 0);
  EXPECT(isUntouched());

  const power_parameters each[] = {{0.5}, {0.25}, {1.5}};
  power_cone *cone = NULL;
  size_t index = 0;
  EXPECT(says(power_message(power_create_each_or_index(&cone, each, 3, &index)), "alpha"));
  EXPECT(cone == NULL && index == 2);
  EXPECT(power_create_each(&cone, each, 2) == 0);
  EXPECT(power_project_many(cone, points, out, 3) != 0 && isUntouched());
  power_destroy(cone);
}

static void reportsAFailedDecomposition(void) {
  log_det_cone *cone;
  EXPECT(log_det_create(&cone) == 0);
  EXPECT(says(log_det_message(log_det_project(cone, points, out, 2 + 6)), "decomposition") && isUntouched());
  log_det_destroy(cone);
}

static void survivesEveryFailedAllocation(void) {
  power_cone *cone = NULL;
  long failures = 0;
  for (; cone == NULL; failures++) {
    allowance = failures;
    const int status = power_create(&cone, NULL);
    EXPECT(cone != NULL ? status == 0 : says(power_message(status), "memory"));
  }
  EXPECT(failures > 2);
  power_destroy(cone);
  for (failures = 0;; failures++) {
    allowance = failures;
    const int status = log_project(logCone, points, out, 5000);
    if (status == 0) break;
    EXPECT(says(log_message(status), "memory") && isUntouched());
  }
  EXPECT(failures > 0);

  // A long point takes one block, and short points need none.
  allowance = 1;
  EXPECT(log_project(logCone, points, out, 5000) == 0);
  allowance = 0;
  EXPECT(power_project_many(powerCone, points, out, COUNT) == 0);
  EXPECT(log_jacobian_product_many(logCone, points, points, out, 100, 100) == 0);
  allowance = -1;
}

static void allocatesNothingWithAWorkspace(void) {
  static double expected[5000];
  log_cone *own;
  EXPECT(log_project(logCone, points, expected, 5000) == 0 && log_with_workspace(logCone, &own, 5000) == 0);
  allowance = 0;
  EXPECT(log_project(own, points, out, 5000) == 0 && memcmp(out, expected, sizeof expected) == 0);
  EXPECT(log_jacobian_product(own, points, points, out, 5000) == 0 && log_distance(own, points, out, 5000) == 0);
  EXPECT(log_prox_f(own, points, 0.5, out, 4000) == 0 && log_jacobian(own, points, out, 200) == 0);
  allowance = -1;
  log_destroy(own);
}

static void *projectBoth(void *result) {
  EXPECT(power_project_many(powerCone, points, result, COUNT / 2) == 0);
  EXPECT(log_project_many(logCone, points, (double *)result + LENGTH / 2, LENGTH / 2 / 300, 300) == 0);
  return NULL;
}

static void sharesConesBetweenThreads(void) {
  static double results[THREADS][LENGTH];
  pthread_t threads[THREADS];
  // The threads find a new cone's grid empty, and fill it together.
  power_destroy(powerCone);
  EXPECT(power_create(&powerCone, NULL) == 0);
  for (int at = 0; at < THREADS; at++) EXPECT(pthread_create(&threads[at], NULL, projectBoth, results[at]) == 0);
  projectBoth(out);
  for (int at = 0; at < THREADS; at++) {
    EXPECT(pthread_join(threads[at], NULL) == 0);
    EXPECT(memcmp(results[at], out, sizeof out) == 0);
  }
}

int main(void) {
  for (int at = 0; at < LENGTH; at++) points[at] = sin((double)at * at);
  EXPECT(power_create(&powerCone, NULL) == 0 && log_create(&logCone) == 0);
  refusesBadInput();
  reportsAFailedDecomposition();
#ifndef _OPENMP
  // The allowance is not counted for several threads.
  survivesEveryFailedAllocation();
  allocatesNothingWithAWorkspace();
#endif
  sharesConesBetweenThreads();
  power_destroy(powerCone);
  log_destroy(logCone);
  return 0;
}
