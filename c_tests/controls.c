/* The error handler, the status messages and the version, which is the first argument. */
#include "support.h"
#include <setjmp.h>

static int calls, last_status;
static char last_message[200];
static jmp_buf escape;

static void remember(int status, const char *message) {
    calls++, last_status = status;
    CHECK(mathpack_last_status() == status);
    snprintf(last_message, sizeof last_message, "%s", message);
}

static void jump_away(int status, const char *message) {
    (void)message;
    longjmp(escape, status);
}

int main(int count, char **arguments) {
    int n = 1, m = 0;
    double t = 3, a, b;
    CHECK(count == 2 && strcmp(mathpack_version(), arguments[1]) == 0);
    for (int status = MATHPACK_OK; status <= MATHPACK_NO_ROOM; status++)
        for (int other = -1; other < status; other++)
            CHECK(strcmp(mathpack_status_message(status), mathpack_status_message(other)) != 0);
    CHECK(strstr(mathpack_status_message(MATHPACK_NOT_FINITE), "NaN"));

    CHECK(mathpack_set_error_handler(remember) == NULL);
    for (int call = 0; call < 30; call++) dtridmx_(&n, &m, &t, &a, &b);
    CHECK(calls == 30 && last_status == MATHPACK_BAD_DIMENSION);
    CHECK(strcmp(last_message, "mathpack: DTRIDMX: M is 0, less than N = 1") == 0);

    CHECK(mathpack_set_error_handler(jump_away) == remember);
    if (setjmp(escape) == 0) {
        dtridmx_(&n, &m, &t, &a, &b);
        CHECK(!"the handler returned");
    }
    dtridmx_(&n, &n, &t, &a, &b);
    CHECK(a == 3 && calls == 30 && mathpack_last_status() == MATHPACK_OK);
    CHECK(mathpack_set_error_handler(NULL) == jump_away);
    return 0;
}
