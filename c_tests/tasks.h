/* The threads of this process, as Linux lists them. */
#ifndef TASKS_H
#define TASKS_H

#include "support.h"
#include <dirent.h>

enum { MOST_THREADS = 128 };

/* Returns how many there are. */
static inline int list_threads(int ids[MOST_THREADS]) {
    DIR *tasks = opendir("/proc/self/task");
    int count = 0;
    CHECK(tasks);
    for (struct dirent *task; count < MOST_THREADS && (task = readdir(tasks));)
        if (task->d_name[0] != '.') ids[count++] = atoi(task->d_name);
    closedir(tasks);
    return count;
}

static inline int thread_count(void) {
    int ids[MOST_THREADS];
    return list_threads(ids);
}

#endif
