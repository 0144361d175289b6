/* Runs a part of a test in a process of its own, and collects its standard error. The part is under
   `if (is_child())` and ends with `exit`. Then the parent calls `childs_errors`. */
#ifndef CHILD_H
#define CHILD_H

#include "support.h"

static char errors_of_child[4096];

#ifdef _WIN32

/* With no fork, the program is started again, and skips the parts before the one that it is given. */
static int part;

#define CHECK_IN_PARENT(condition) CHECK(__argc > 1 || (condition))

static inline int is_child(void) { return ++part == (__argc > 1 ? atoi(__argv[1]) : 0); }

static inline const char *childs_errors(void) {
    char command[1024];
    snprintf(command, sizeof command, "%s %d 2>&1", __argv[0], part);
    FILE *child = _popen(command, "r");
    CHECK(child);
    errors_of_child[fread(errors_of_child, 1, sizeof errors_of_child - 1, child)] = 0;
    CHECK(_pclose(child) == 0);
    return errors_of_child;
}

#else

#include <sys/wait.h>
#include <unistd.h>

static int pipe_ends[2];

#define CHECK_IN_PARENT CHECK

static inline int is_child(void) {
    CHECK(pipe(pipe_ends) == 0);
    if (fork() != 0) return 0;
    dup2(pipe_ends[1], STDERR_FILENO);
    return 1;
}

static inline const char *childs_errors(void) {
    int status;
    CHECK(wait(&status) > 0 && status == 0);
    close(pipe_ends[1]);
    ssize_t length = read(pipe_ends[0], errors_of_child, sizeof errors_of_child - 1);
    close(pipe_ends[0]);
    CHECK(length >= 0);
    errors_of_child[length] = 0;
    return errors_of_child;
}

#endif
#endif
