/* The threads of this process, as Linux or Windows lists them. */
#ifndef TASKS_H
#define TASKS_H

#include "support.h"

#ifdef _WIN32

#include <windows.h>

#include <tlhelp32.h>

static inline int thread_count(void) {
    HANDLE all = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
    THREADENTRY32 thread = {.dwSize = sizeof thread};
    int count = 0;
    for (BOOL more = Thread32First(all, &thread); more; more = Thread32Next(all, &thread))
        count += thread.th32OwnerProcessID == GetCurrentProcessId();
    CloseHandle(all);
    return count;
}

#else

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
#endif
