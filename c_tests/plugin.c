/* A plugin that holds the library, for plugin_host.c. */
#include "solve.h"

void plugin_solve(void) {
    mathpack_set_num_threads(3);
    free(reference(200));
}
