// Prints the most stack that any call on a cone takes. The flags define HEADER, CONE(name), MAKE and, if x is a vector, SIZE.
#include HEADER

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#ifdef SIZE
#define CALL(name, ...) CONE(name)(cone, __VA_ARGS__, SIZE)
#else
#define SIZE 3
#define CALL(name, ...) CONE(name)(cone, __VA_ARGS__)
#endif

enum { COUNT = 100, PAINT = 0x5a };
static _Alignas(4096) unsigned char stack[1 << 20];
static double points[COUNT * SIZE], out[(COUNT + SIZE) * SIZE];
static int status;

static void *callAll(void *start) {
  CONE(cone) *cone;
  *(void **)start = &cone;
  status = CONE(create)(MAKE);
  status |= CALL(project_many, points, out, COUNT) | CALL(jacobian_product_many, points, points, out, COUNT);
  status |= CALL(project, points, out) | CALL(jacobian, points, out) | CALL(distance, points, out);
  status |= CALL(prox_f, points, 0.5, out);
  return NULL;
}

int main(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  unsigned char *start, *deepest = stack;
  for (int at = 0; at < COUNT * SIZE; at++) points[at] = sin((double)at * at);
  memset(stack, PAINT, sizeof stack);
  if (pthread_attr_init(&attributes) || pthread_attr_setstack(&attributes, stack, sizeof stack)) return 2;
  if (pthread_create(&thread, &attributes, callAll, &start) || pthread_join(thread, NULL)) return 2;
  while (*deepest == PAINT) deepest++;
  printf("%td", start - deepest);
  return status;
}
