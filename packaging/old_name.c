/* One old name, which passes its arguments on to the solver. Each name is compiled by itself and is a
   member of its own in the archive, as in a Fortran library: a program that has its own routine of
   that name, anywhere, never links this one.

   NAME is the name, and ARGUMENTS its list: a1, a2 and so on, which PARAMETERS declares. CORE is the
   solver's entry point. Where that serves a whole family, ROUTINE tells it which member is meant. */

#include <stdbool.h>
#include <stddef.h>

/* Weak, so that it gives way even when the whole archive is linked. */
__attribute__((weak)) void NAME(PARAMETERS);

#if defined(ON_ERROR)

int CORE(const char *routine, void *const *arguments, bool has_xerbla);

/* XERBLA: the program's, or LAPACK's, or null. It is called from here because it may throw or jump away. */
__attribute__((weak)) void ON_ERROR(const char *routine, const int *position, size_t length);

void NAME(PARAMETERS) {
    int position = CORE(ROUTINE, (void *[]){ARGUMENTS}, ON_ERROR != NULL);
    if (position && ON_ERROR) ON_ERROR(ROUTINE, &position, sizeof ROUTINE - 1);
}

#elif defined(ROUTINE)

void CORE(const char *routine, void *const *arguments);

void NAME(PARAMETERS) { CORE(ROUTINE, (void *[]){ARGUMENTS}); }

#else

void CORE(PARAMETERS);

void NAME(PARAMETERS) { CORE(ARGUMENTS); }

#endif
