/* Workers may use the cores that the process was given, whose number is the argument, and no others.
   The caller stays pinned as it was. */
#define _GNU_SOURCE
#include "solve.h"
#include "tasks.h"
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

static int given;

static void *solve_and_look(void *unused) {
    int before[MOST_THREADS], after[MOST_THREADS], old = list_threads(before);
    cpu_set_t own, cores;
    CHECK(sched_getaffinity(0, sizeof own, &own) == 0);
    mathpack_set_num_threads(2);
    free(reference(200));
    CHECK(sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_EQUAL(&own, &cores));
    CHECK(list_threads(after) == old + 1);
    CHECK(sched_getaffinity(after[old], sizeof cores, &cores) == 0 && CPU_COUNT(&cores) == given);
    return unused;
}

static void *pin_and_solve(void *unused) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
    return solve_and_look(unused);
}

int main(int count, char **arguments) {
    CHECK(count == 2 && omp_get_max_threads() > 0);
    given = atoi(arguments[1]);
    int status;
    if (fork() == 0) {
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, pin_and_solve, NULL) == 0);
        return pthread_join(thread, NULL);
    }
    CHECK(wait(&status) > 0 && status == 0);
    solve_and_look(NULL);
    return 0;
}
