/* Loads a plugin again and again, and unloads it while its workers poll and while they sleep. Its threads
   and the workspace that it has kept must go with it. */
#define _GNU_SOURCE
#include "tasks.h"
#include <dlfcn.h>
#include <malloc.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int count, char **arguments) {
    CHECK(count == 2);
    for (int round = 0; round < 20; round++) {
        void *plugin = dlopen(arguments[1], RTLD_NOW), (*solve)(void);
        CHECK(plugin);
        *(void **)&solve = dlsym(plugin, "plugin_solve");
        solve();
        CHECK(thread_count() > 1);
        if (round % 2) usleep(5000);
        CHECK(dlclose(plugin) == 0 && !dlopen(arguments[1], RTLD_NOW | RTLD_NOLOAD));
        /* Linux lists a thread for a moment after it has been joined. A leaked one would stay a second. */
        for (int wait = 0; wait < 100 && thread_count() > 1; wait++) usleep(1000);
        CHECK(thread_count() == 1);
        CHECK(mallinfo2().uordblks + mallinfo2().hblkhd < 128 << 10);
    }
    /* The plugin's handler for fork must have gone with it. */
    int status;
    if (fork() == 0) _exit(0);
    CHECK(wait(&status) > 0 && status == 0);
    return 0;
}
