// What each language supplies for itself, and what C needs to use vector instructions.

// The turns of the next loop do not depend on one another.
#if defined(__clang__) && defined(__OPTIMIZE__)
#pragma clang diagnostic ignored "-Wpass-failed"
#define EACH_LANE _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__) && !defined(__clang__)
#define EACH_LANE _Pragma("GCC ivdep")
#else
#define EACH_LANE
#endif

// Opens a function that has such loops. On x86-64 it is compiled with and without AVX2, and every call takes the better
// that the processor has, unless the flags already chose AVX2 or more. CONE_GEN_AVX512 adds a third copy. All give the
// same bits.
#if defined(__GNUC__) && defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__AVX2__) && !defined(_WIN32)
#ifdef CONE_GEN_AVX512
#define IS_WIDE (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
#else
#define IS_WIDE 0
#endif
#define VECTORISED(Result, name, parameters, give, arguments)                                                  \
  INLINED Result name##Body parameters;                                                                        \
  __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"), unused)) static Result name##Wide parameters {  \
    give name##Body arguments;                                                                                 \
  }                                                                                                            \
  __attribute__((target("avx2"))) static Result name##Avx2 parameters { give name##Body arguments; }           \
  __attribute__((cold)) static Result name##Plain parameters { give name##Body arguments; }                    \
  static Result name parameters {                                                                              \
    give(IS_WIDE ? name##Wide arguments : __builtin_cpu_supports("avx2") ? name##Avx2 arguments                \
                                                                         : name##Plain arguments);             \
  }                                                                                                            \
  INLINED Result name##Body parameters
#else
#define VECTORISED(Result, name, parameters, give, arguments) static Result name parameters
#endif

// Define all three to use another allocator.
#ifndef CONE_GEN_MALLOC
#define CONE_GEN_MALLOC malloc
#define CONE_GEN_CALLOC calloc
#define CONE_GEN_FREE free
#endif

/** Where arrays come from: first from the spare room that a caller lends, and then from the heap. */
typedef struct {
  bool failed;
  double *spare;
  Int spareLength;
  /** The last block from the heap. Each opens with a pointer to the one before. */
  void *last;
  /** A trial fails where it would need the heap, and `asked` then says how many doubles it wanted in all. */
  bool isTrial;
  Int asked;
} Memory;

INLINED double *doubles(Memory *memory, Int length) {
  const Int tooMany = PTRDIFF_MAX / 16;
  const Int rounded = length < tooMany ? (length | 7) + 1 : tooMany;
  memory->asked += memory->asked < tooMany ? rounded : 0;
  if (rounded <= memory->spareLength) {
    memory->spareLength -= rounded;
    return memory->spare + memory->spareLength;
  }
  char *block = rounded < tooMany && !memory->isTrial ? (char *)CONE_GEN_MALLOC(sizeof(double) * (size_t)(rounded + 8)) : NULL;
  memory->failed = memory->failed || block == NULL;
  if (block == NULL) return NULL;
  memcpy(block, &memory->last, sizeof(void *));
  memory->last = block;
  return (double *)(void *)(block + 64 - (uintptr_t)block % 64);
}

INLINED int32_t *integers(Memory *memory, Int length) { return (int32_t *)(void *)doubles(memory, length / 2 + 1); }

INLINED void release(Memory *memory) {
  while (memory->last != NULL) {
    void *block = memory->last;
    memcpy(&memory->last, block, sizeof(void *));
    CONE_GEN_FREE(block);
  }
}

// A thread that reads a published entry also sees all that its writer wrote before. With a compiler that has no such
// operations, `create` does all the writing.
#ifdef __GNUC__
INLINED void publish(int16_t *entries, Int at, Int entry) { __atomic_store_n(entries + at, (int16_t)entry, __ATOMIC_RELEASE); }
INLINED Int published(const int16_t *entries, Int at) { return __atomic_load_n(entries + at, __ATOMIC_ACQUIRE); }
INLINED bool seize(int16_t *flag) { return __atomic_exchange_n(flag, 1, __ATOMIC_ACQUIRE) == 0; }
#else
INLINED void publish(int16_t *entries, Int at, Int entry) { entries[at] = (int16_t)entry; }
INLINED Int published(const int16_t *entries, Int at) { return entries[at]; }
INLINED bool seize(int16_t *flag) { return *flag == 0; }
#endif

INLINED uint64_t bitsOf(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

INLINED double fromBits(uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/** 2^power, for a whole power from -1022 to 1023. The sum leaves it in the last bits. */
INLINED double twoTo(double power) { return fromBits(bitsOf(power + (0x1p52 + 1023)) << 52); }

/** The floor of log2(size), for a normal size above 0. It is -1023 below those, and 1024 above. */
INLINED double exponentOf(double size) {
  return fromBits(bitsOf(0x1p52) | ((bitsOf(size) >> 52) & 2047)) - (0x1p52 + 1023);
}

/** A value rounded to 26 bits, so that a product of two such is exact. */
INLINED double upperHalf(double value) { return fromBits((bitsOf(value) + (1u << 26)) >> 27 << 27); }

/** Unlike fmin and fmax, these hand on a NaN. */
INLINED double minOf(double a, double b) { return a < b || isnan(a) ? a : b; }
INLINED double maxOf(double a, double b) { return a > b || isnan(a) ? a : b; }
INLINED Int minInt(Int a, Int b) { return a < b ? a : b; }
INLINED Int maxInt(Int a, Int b) { return a > b ? a : b; }

/** A sum in one fixed order, which suits every vector width. */
INLINED double totalOf(const double *terms, Int count) {
  double parts[8] = {0};
  double rest = 0;
  for (Int first = 0; first + 8 <= count; first += 8) {
    for (Int at = 0; at < 8; at++) parts[at] += terms[first + at];
  }
  for (Int at = count & ~7; at < count; at++) rest += terms[at];
  return ((parts[0] + parts[4]) + (parts[2] + parts[6])) + ((parts[1] + parts[5]) + (parts[3] + parts[7])) + rest;
}
