/* Loads a plugin on Windows, and frees it while its workers poll and while they sleep. */
#include "support.h"
#include <windows.h>

int main(int count, char **arguments) {
    CHECK(count == 2);
    for (int round = 0; round < 6; round++) {
        HMODULE plugin = LoadLibraryA(arguments[1]);
        CHECK(plugin);
        ((void (*)(void))GetProcAddress(plugin, "plugin_solve"))();
        Sleep(round % 2 * 5);
        CHECK(FreeLibrary(plugin));
        Sleep(20);
    }
    /* Long enough for the workers to wake and end. */
    Sleep(1200);
    return 0;
}
