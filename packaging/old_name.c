/* One old name, which passes its arguments on to the solver. Each name is compiled by itself and is a
   member of its own in the archive, as in a Fortran library: a program that has its own routine of
   that name, anywhere, never links this one.

   NAME is the name, CORE the solver's entry point, and COUNT the number of arguments. */

#define PARAMETERS_5 void *a, void *b, void *c, void *d, void *e
#define PARAMETERS_7 PARAMETERS_5, void *f, void *g
#define PARAMETERS_9 PARAMETERS_7, void *h, void *i
#define ARGUMENTS_5 a, b, c, d, e
#define ARGUMENTS_7 ARGUMENTS_5, f, g
#define ARGUMENTS_9 ARGUMENTS_7, h, i
#define JOINED(list, count) list##_##count
#define LIST(list, count) JOINED(list, count)

__attribute__((visibility("hidden"))) void CORE(LIST(PARAMETERS, COUNT));

/* Weak, so that it gives way even when the whole archive is linked. */
__attribute__((weak)) void NAME(LIST(PARAMETERS, COUNT)) { CORE(LIST(ARGUMENTS, COUNT)); }
