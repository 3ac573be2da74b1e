// From a caller's structs to the solver's.

struct cone_gen_solver {
  Solver solver;
};

cone_gen_settings cone_gen_default_settings(void) {
  const cone_gen_settings settings = {0, USUAL_MAX_ITERS, INFINITY, 0, 1, NULL, NULL, NULL};
  return settings;
}

/** The solver only reads what it is given. */
static double *orElse(const double *given, double *usual) { return given != NULL ? (double *)given : usual; }

static bool takeMatrix(Sparse *matrix, const cone_gen_matrix *given, Int rows, Int columns, int32_t *empty) {
  matrix->rows = rows;
  matrix->columns = columns;
  matrix->starts = given->starts != NULL ? (int32_t *)given->starts : empty;
  matrix->indices = (int32_t *)given->indices;
  matrix->values = (double *)given->values;
  return matrix->starts[rows] == 0 || (given->indices != NULL && given->values != NULL);
}

static Int setUpFrom(Solver *solver, const cone_gen_problem *problem, Memory *scratch) {
  const Int n = problem->variables, m = problem->rows, blocks = problem->block_count;
  if (n < 0 || m < 0 || blocks < 0 || blocks > m) return BAD_SIZES;
  Host *host = &solver->run.program.host;
  Data data = {.offset = problem->offset, .equalities = problem->equalities, .inequalities = problem->inequalities, .blocks = blocks};
  double *nothing = zeros(scratch, maxInt(n, m));
  int32_t *empty = repeated(scratch, maxInt(n, m) + 1, 0), *unowned = repeated(scratch, m, -1);
  data.kinds = integers(scratch, blocks);
  data.counts = integers(scratch, blocks);
  data.sizes = integers(scratch, blocks);
  host->dgemm = problem->dgemm;
  host->modules = (cone_gen_module *)(void *)doubles(&solver->memory, blocks * (Int)(sizeof(cone_gen_module) / sizeof(double) + 1));
  if (scratch->failed || solver->memory.failed) return OUT_OF_MEMORY;
  for (Int at = 0; at < blocks; at++) {
    if (problem->blocks == NULL || problem->blocks[at].module.answer == NULL) return MISSING_ARRAY;
    host->modules[at] = problem->blocks[at].module;
    data.kinds[at] = problem->blocks[at].kind;
    data.counts[at] = problem->blocks[at].count;
    data.sizes[at] = problem->blocks[at].size;
    if (data.kinds[at] != CONE_GEN_SET) data.terms += data.counts[at];
  }
  if (!takeMatrix(&data.A, &problem->A, m, n, empty) || !takeMatrix(&data.P, &problem->P, n, n, empty)) return MISSING_ARRAY;
  data.q = orElse(problem->q, nothing);
  data.b = orElse(problem->b, nothing);
  data.costs = orElse(problem->costs, nothing);
  data.weights = orElse(problem->weights, nothing);
  data.owners = problem->owners != NULL ? (int32_t *)problem->owners : unowned;
  const Int error = setUp(solver, &data);
  return error != NO_ERROR || problem->is_lazy ? error : reserveAll(solver);
}

int cone_gen_setup(cone_gen_solver **solver, const cone_gen_problem *problem) {
  if (solver == NULL || problem == NULL) return MISSING_ARRAY;
  cone_gen_solver *made = (cone_gen_solver *)CONE_GEN_CALLOC(1, sizeof *made);
  Memory scratch = {0};
  const Int error = made == NULL ? OUT_OF_MEMORY : setUpFrom(&made->solver, problem, &scratch);
  release(&scratch);
  if (error == NO_ERROR) *solver = made;
  else cone_gen_free(made);
  return (int)error;
}

static bool hasPattern(const Sparse *matrix, const cone_gen_matrix *given) {
  const size_t entries = (size_t)entriesOf(matrix);
  if (given->starts != NULL && memcmp(given->starts, matrix->starts, sizeof(int32_t) * (size_t)(matrix->rows + 1)) != 0) return false;
  return given->indices == NULL || memcmp(given->indices, matrix->indices, sizeof(int32_t) * entries) == 0;
}

int cone_gen_update(cone_gen_solver *solver, const cone_gen_problem *problem) {
  if (solver == NULL || problem == NULL) return MISSING_ARRAY;
  Data data = solver->solver.run.program.data;
  if (problem->variables != data.A.columns || problem->rows != data.A.rows) return BAD_SIZES;
  if (!hasPattern(&data.A, &problem->A) || !hasPattern(&data.P, &problem->P)) return OTHER_PATTERN;
  data.offset = problem->offset;
  data.A.values = orElse(problem->A.values, data.A.values);
  data.P.values = orElse(problem->P.values, data.P.values);
  data.q = orElse(problem->q, data.q);
  data.b = orElse(problem->b, data.b);
  data.costs = orElse(problem->costs, data.costs);
  data.weights = orElse(problem->weights, data.weights);
  return (int)update(&solver->solver, &data);
}

int cone_gen_solve(cone_gen_solver *solver, const cone_gen_settings *settings, cone_gen_result *result) {
  if (solver == NULL || result == NULL) return MISSING_ARRAY;
  Run *run = &solver->solver.run;
  const cone_gen_settings given = settings != NULL ? *settings : cone_gen_default_settings();
  const Settings own = {given.eps, given.max_iters, given.time_limit, given.verbose != 0, given.warm_start != 0};
  run->program.host.settings = given;
  run->program.host.isInterrupted = false;
  const int status = (int)solve(&solver->solver, &own);
  if (status < 0) return status;
  const cone_gen_result found = {status, run->best.value, run->best.primal, run->best.dual, run->best.gap,
                                 (int32_t)(run->interiorIterations + run->splittingIterations),
                                 (int32_t)run->interiorIterations, run->isInterior, run->x, run->y};
  *result = found;
  return status;
}

void cone_gen_free(cone_gen_solver *solver) {
  if (solver == NULL) return;
  release(&solver->solver.run.program.host.roomMemory);
  release(&solver->solver.memory);
  CONE_GEN_FREE(solver);
}

const char *cone_gen_message(int status) { return describeStatus(status); }
