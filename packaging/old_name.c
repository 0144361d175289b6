/* One old name, which passes its arguments on to the solver. Each name is compiled by itself and is a
   member of its own in the archive, as in a Fortran library: a program that has its own routine of
   that name, anywhere, never links this one.

   NAME is the name, and ARGUMENTS its list: a1, a2 and so on, which PARAMETERS declares. CORE is the
   solver's entry point. Where that serves a whole family, ROUTINE tells it which member is meant. */

#include <stdbool.h>
#include <stddef.h>

/* Weak, so that it gives way even when the whole archive is linked. MinGW would not find it then. */
#ifndef _WIN32
__attribute__((weak)) void NAME(PARAMETERS);
#endif

#if defined(ON_ERROR)

int CORE(const char *routine, void *const *arguments, bool has_xerbla);

typedef void xerbla_type(const char *routine, const int *position, size_t length);

#ifdef __APPLE__
/* Apple's linker wants a definition even for a weak reference. */
#include <dlfcn.h>
#define QUOTED(name) #name
#define FIND(name) (xerbla_type *)dlsym(RTLD_DEFAULT, QUOTED(name))
#else
__attribute__((weak)) xerbla_type ON_ERROR;
#define FIND(name) name
#endif

/* XERBLA is the program's or LAPACK's. It is called from here because it may throw or jump away. */
void NAME(PARAMETERS) {
    void *const arguments[] = {ARGUMENTS};
    int position = CORE(ROUTINE, arguments, true);
    if (position == 0) return;
    xerbla_type *on_error = FIND(ON_ERROR);
    if (on_error) on_error(ROUTINE, &position, sizeof ROUTINE - 1);
    else CORE(ROUTINE, arguments, false);
}

#elif defined(ROUTINE)

void CORE(const char *routine, void *const *arguments);

void NAME(PARAMETERS) { CORE(ROUTINE, (void *[]){ARGUMENTS}); }

#else

void CORE(PARAMETERS);

void NAME(PARAMETERS) { CORE(ARGUMENTS); }

#endif
