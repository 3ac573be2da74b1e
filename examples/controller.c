// A controller brings a cart to rest. It plans 20 steps ahead, takes the first, and plans again.
//   cone-gen build pseudo-huber --target c --solver --out src
//   cc -O2 -Isrc controller.c src/pseudo-huber.c src/cone_gen_solver.c -lm
#include "cone_gen_solver.h"
#include "pseudo-huber.h"

#include <stdio.h>

enum { HORIZON = 20, PLACES = 0, SPEEDS = HORIZON, FORCES = 2 * HORIZON, VARIABLES = 3 * HORIZON, ROWS = 5 * HORIZON };
static const double STEP = 0.1;

static int32_t starts[ROWS + 1], indices[3 * ROWS], diagonal[VARIABLES + 1];
static double values[3 * ROWS], b[ROWS], curvatures[VARIABLES], costs[HORIZON];
static int32_t rows, entries;

static void add(int32_t column, double value) {
  indices[entries] = column;
  values[entries++] = value;
}

static void endRow(double constant) {
  b[rows++] = constant;
  starts[rows] = entries;
}

static void layOut(void) {
  // The equalities: each place and speed follows from those before it.
  for (int k = 0; k < HORIZON; k++) {
    if (k > 0) add(PLACES + k - 1, 1);
    add(PLACES + k, -1);
    if (k > 0) add(SPEEDS + k - 1, STEP);
    endRow(0);
  }
  for (int k = 0; k < HORIZON; k++) {
    if (k > 0) add(SPEEDS + k - 1, 1);
    add(SPEEDS + k, -1);
    add(FORCES + k, STEP);
    endRow(0);
  }
  // The inequalities: 1 + force and 1 - force are at least 0.
  for (int k = 0; k < 2 * HORIZON; k++) {
    add(FORCES + k / 2, k % 2 == 0 ? 1 : -1);
    endRow(1);
  }
  // The terms: the pseudo-Huber loss of each place.
  for (int k = 0; k < HORIZON; k++) {
    add(PLACES + k, 1);
    endRow(0);
    costs[k] = 1;
    curvatures[SPEEDS + k] = 0.1;
    curvatures[FORCES + k] = 0.01;
  }
  for (int at = 0; at <= VARIABLES; at++) diagonal[at] = at;
}

int main(void) {
  cone_gen_block loss = {.kind = CONE_GEN_TERMS, .count = HORIZON, .size = 1};
  const cone_gen_problem problem = {
      .variables = VARIABLES, .rows = ROWS, .equalities = 2 * HORIZON, .inequalities = 2 * HORIZON,
      .P = {diagonal, diagonal, curvatures}, .A = {starts, indices, values}, .b = b,
      .block_count = 1, .blocks = &loss, .costs = costs};
  cone_gen_solver *solver = NULL;
  cone_gen_result result;
  double place = 3, speed = 0;
  layOut();
  if (pseudo_huber_create_module(&loss.module) != 0) return 1;
  int status = cone_gen_setup(&solver, &problem);
  for (int turn = 0; turn < 60 && status == 0; turn++) {
    b[0] = place + STEP * speed;
    b[HORIZON] = speed;
    status = cone_gen_update(solver, &problem);
    if (status == 0) status = cone_gen_solve(solver, NULL, &result);
    if (status != CONE_GEN_OPTIMAL) break;
    place = result.x[PLACES];
    speed = result.x[SPEEDS];
    printf("%s %.10g\n", cone_gen_message(status), result.value);
  }
  if (status != 0) fprintf(stderr, "%s\n", cone_gen_message(status));
  cone_gen_free(solver);
  loss.module.destroy(loss.module.cone);
  return status != 0;
}
