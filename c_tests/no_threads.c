/* If no thread can be started, the call runs on the caller's. */
#include "solve.h"
#include <errno.h>

static int attempts;

/* This takes the place of the C library's. */
int pthread_create(void *thread, const void *attributes, void *(*body)(void *), void *argument) {
    (void)thread, (void)attributes, (void)body, (void)argument;
    attempts++;
    return EAGAIN;
}

int main(void) {
    mathpack_set_num_threads(1);
    double *expected = reference(400);
    mathpack_set_num_threads(4);
    check_same_bits(400, expected);
    CHECK(attempts > 0);
    return 0;
}
