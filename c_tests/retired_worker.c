/* A worker may retire just as a call is changing its cores. The caller's own cores must stay as they were. */
#define _GNU_SOURCE
#include "solve.h"
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <unistd.h>

static int is_slow;

/* Hides the system's. Once, it takes longer than an idle worker lives. */
int pthread_getaffinity_np(pthread_t thread, size_t bytes, cpu_set_t *cores) {
    int (*hidden)(pthread_t, size_t, cpu_set_t *);
    void *address = dlsym(RTLD_NEXT, "pthread_getaffinity_np");
    memcpy(&hidden, &address, sizeof hidden);
    if (is_slow && !pthread_equal(thread, pthread_self())) {
        is_slow = 0;
        usleep(1500000);
    }
    return hidden(thread, bytes, cores);
}

int main(void) {
    cpu_set_t before, after;
    CHECK(sched_getaffinity(0, sizeof before, &before) == 0);
    free(reference(200));
    usleep(100000);
    is_slow = 1;
    free(reference(200));
    CHECK(!is_slow || CPU_COUNT(&before) == 1);
    CHECK(sched_getaffinity(0, sizeof after, &after) == 0 && CPU_EQUAL(&before, &after));
    return 0;
}
