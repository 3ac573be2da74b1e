// What the solver promises of bad input and of memory. It prints each promise that fails. Link with malloc and calloc
// wrapped. The problem is that of examples/queues.ts, with one more point that lies in the hyperbolic cone if asked.
#include "cone_gen_solver.h"
#include "hyperbolic.h"

#include <math.h>
#include <stdio.h>

#define CHECK(claim) ((claim) ? 0 : printf("line %d: %s\n", __LINE__, #claim))

static long calls, bytes, failing = -1;
void *__real_malloc(size_t), *__real_calloc(size_t, size_t);

void *__wrap_malloc(size_t size) {
  bytes += (long)size;
  return calls++ == failing ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
  bytes += (long)(count * size);
  return calls++ == failing ? NULL : __real_calloc(count, size);
}

static int32_t starts[] = {0, 3, 4, 5, 6, 7, 8, 9, 10, 11, 11}, indices[] = {0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1};
static double values[] = {1, 2, 4, 1, 1, 1, 1, 1, 1, 1, 1}, b[] = {-5, 0, 0, 0, 0, 0, 0, 0, 1, 9}, costs[] = {1, 1, 1};
static cone_gen_block blocks[] = {{.kind = CONE_GEN_TERMS, .count = 3, .size = 1}, {.kind = CONE_GEN_SET, .count = 1, .size = 3}};
static const double OPTIMUM = 6.742640687119285;

static cone_gen_problem problemWith(int hasSet) {
  const cone_gen_problem problem = {.variables = 3, .rows = 7 + 3 * hasSet, .equalities = 1, .inequalities = 3,
                                    .block_count = 1 + hasSet, .A = {starts, indices, values}, .b = b, .blocks = blocks, .costs = costs};
  return problem;
}

static int setUpWith(int32_t *place, int32_t value) {
  const cone_gen_problem problem = problemWith(0);
  const int32_t before = *place;
  cone_gen_solver *solver = NULL;
  *place = value;
  const int status = cone_gen_setup(&solver, &problem);
  *place = before;
  CHECK(solver == NULL);
  return status;
}

static int interrupt(void *context) { return ++*(int *)context > 2; }

static void checkSolves(int hasSet) {
  const cone_gen_problem problem = problemWith(hasSet);
  cone_gen_settings settings = cone_gen_default_settings();
  cone_gen_solver *solver = NULL;
  cone_gen_result result;
  int polls = 0;
  CHECK(cone_gen_setup(&solver, &problem) == 0);
  // Only a set needs the cone's grid.
  CHECK(hasSet || bytes < 100000);
  calls = 0;
  CHECK(cone_gen_solve(solver, NULL, &result) == CONE_GEN_OPTIMAL && fabs(result.value - OPTIMUM) < 1e-6);
  const double first = result.x[0];
  b[0] = NAN;
  CHECK(cone_gen_update(solver, &problem) == CONE_GEN_BAD_NUMBER);
  settings.max_iters = 0;
  CHECK(cone_gen_solve(solver, &settings, &result) == CONE_GEN_BAD_SETTING && result.x[0] == first);
  b[0] = -8;
  CHECK(cone_gen_update(solver, &problem) == 0 && cone_gen_solve(solver, NULL, &result) == CONE_GEN_INFEASIBLE);
  b[0] = -5;
  settings = cone_gen_default_settings();
  // No point meets this, so both iterations run.
  settings.eps = 1e-300;
  CHECK(cone_gen_update(solver, &problem) == 0 && cone_gen_solve(solver, &settings, &result) >= 0);
  CHECK(result.iterations > result.interior_iterations && fabs(result.value - OPTIMUM) < 1e-6);
  settings.warm_start = 0;
  settings.interrupt = interrupt;
  settings.context = &polls;
  CHECK(cone_gen_solve(solver, &settings, &result) == CONE_GEN_USER_LIMIT && polls == 3);
  CHECK(calls == 0);
  cone_gen_free(solver);
}

int main(void) {
  CHECK(hyperbolic_create_module(&blocks[0].module) == 0);
  blocks[1].module = blocks[0].module;
  checkSolves(0);
  checkSolves(1);
  CHECK(setUpWith(&indices[2], 3) == CONE_GEN_BAD_INDICES);
  CHECK(setUpWith(&indices[1], 0) == CONE_GEN_BAD_INDICES);
  CHECK(setUpWith(&starts[2], 2) == CONE_GEN_BAD_INDICES);
  CHECK(setUpWith(&blocks[0].count, 2) == CONE_GEN_BAD_SIZES);
  CHECK(setUpWith(&blocks[0].size, 0) == CONE_GEN_BAD_BLOCK);
  const cone_gen_problem problem = problemWith(1);
  cone_gen_solver *solver = NULL;
  for (failing = 0; solver == NULL; failing++) {
    calls = 0;
    const int status = cone_gen_setup(&solver, &problem);
    CHECK(status == (calls > failing ? CONE_GEN_OUT_OF_MEMORY : 0));
  }
  CHECK(failing > 50);
  cone_gen_free(solver);
  blocks[0].module.destroy(blocks[0].module.cone);
  return 0;
}
