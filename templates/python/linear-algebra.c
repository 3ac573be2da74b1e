// What a matrix cone asks of a library. The binding hands each task to NumPy. Every matrix is stored by columns.

bool cone_linear_algebra(int task, Int parts, Int m, Int n, Int k, const double *first, const double *second, double *third, double *values);

typedef struct {
  char nothing;
} Library;

/** This room is never touched. glibc keeps twice its largest block between calls, and that then covers NumPy's too. */
INLINED void reserveLibrary(Library *library, Memory *memory, Int m, Int n, bool isSingular) {
  (void)library, (void)isSingular;
  doubles(memory, 2 * PARTS * m * n);
}

INLINED bool eigendecompose(Library *library, Int n, const double *matrix, double *vectors, double *values) {
  (void)library;
  return cone_linear_algebra(0, PARTS, n, n, n, matrix, vectors, vectors, values);
}

INLINED bool decomposeSingular(Library *library, Int m, Int n, const double *matrix, double *left, double *values, double *right) {
  (void)library;
  return cone_linear_algebra(1, PARTS, m, n, n, matrix, right, left, values);
}

/** If this fails, the binding finds Python's exception afterwards. */
INLINED void addProduct(Int m, Int n, Int k, const double *a, bool flipsA, const double *b, bool flipsB, double *out) {
  if (m > 0 && n > 0) cone_linear_algebra(2 + flipsA + 4 * flipsB, PARTS, m, n, k, a, b, out, out);
}
