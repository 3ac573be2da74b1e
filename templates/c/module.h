#ifndef CONE_GEN_MODULE
#define CONE_GEN_MODULE
/** What the solver asks of a module. */
typedef struct {
  int kind;
  const double *points, *steps;
  double *out, *room;
  ptrdiff_t count, size, room_length;
} cone_gen_request;

/** A set and its f, as the solver takes them. `module.destroy(module.cone)` frees one. */
typedef struct {
  void *cone;
  int (*answer)(void *cone, const cone_gen_request *request);
  void (*destroy)(void *cone);
} cone_gen_module;
#endif
