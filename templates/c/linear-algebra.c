// What a matrix cone asks of LAPACK and BLAS. Every matrix is stored by columns. Fortran takes the length of each
// text as a further argument.

void dsyevd_(const char *, const char *, const int *, double *, const int *, double *, double *, const int *, int *,
             const int *, int *, size_t, size_t);
void dgesdd_(const char *, const int *, const int *, double *, const int *, double *, double *, const int *, double *,
             const int *, double *, const int *, int *, int *, size_t);
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *, const double *,
            const int *, const double *, const int *, const double *, double *, const int *, size_t, size_t);

/** The library's own workspace. */
typedef struct {
  double *room;
  int length;
  int *integers;
  int integerCount;
} Library;

/** The sizes are those that LAPACK documents, with room for its blocks. */
INLINED void reserveLibrary(Library *library, Memory *memory, Int m, Int n, bool isSingular) {
  const double length = (isSingular ? (double)m * n + 5.0 * n * n : 2.0 * n * n) + 70.0 * (double)(m + n) + 1;
  if (length > INT32_MAX) {
    memory->failed = true;
    return;
  }
  library->length = (int)length;
  library->integerCount = 8 * (int)n + 3;
  library->room = doubles(memory, library->length);
  library->integers = (int *)integers(memory, library->integerCount);
}

/** Replaces a symmetric n × n matrix by its eigenvectors. False if that fails. */
INLINED bool eigendecompose(Library *library, Int n, double *matrix, double *values) {
  const int side = (int)n;
  int info = 0;
  dsyevd_("V", "L", &side, matrix, &side, values, library->room, &library->length, library->integers,
          &library->integerCount, &info, 1, 1);
  return info == 0;
}

/** Replaces an m × n matrix, m >= n, by its left singular vectors. False if that fails. */
INLINED bool decomposeSingular(Library *library, Int m, Int n, double *matrix, double *values, double *right) {
  const int rows = (int)m;
  const int columns = (int)n;
  int info = 0;
  dgesdd_("O", &rows, &columns, matrix, &rows, values, NULL, &rows, right, &columns, library->room, &library->length,
          library->integers, &info, 1);
  // LAPACK gives the right vectors as rows.
  for (Int column = 0; column < n; column++) {
    for (Int row = 0; row < column; row++) {
      const double entry = right[column * n + row];
      right[column * n + row] = right[row * n + column];
      right[row * n + column] = entry;
    }
  }
  return info == 0;
}

/** Adds the m × n product of a and b to `out`. Their inner size is k, once each is transposed if it is flipped. */
INLINED void addProduct(Int m, Int n, Int k, const double *a, bool flipsA, const double *b, bool flipsB, double *out) {
  const int rows = (int)m;
  const int columns = (int)n;
  const int inner = (int)k;
  const double one = 1;
  if (m == 0) return;
  dgemm_(flipsA ? "T" : "N", flipsB ? "T" : "N", &rows, &columns, &inner, &one, a, flipsA ? &inner : &rows, b,
         flipsB ? &columns : &inner, &one, out, &rows, 1, 1);
}
