/* The same bits from teams of any size, and from several callers at once, on any platform. */
#include "solve.h"
#include <pthread.h>

static int order;
static double *expected;

static void *solve_again(void *unused) {
    check_same_bits(order, expected);
    return unused;
}

/* The argument is the order. */
int main(int count, char **arguments) {
    static const int teams[] = {2, 3, 5, 16, 64};
    pthread_t callers[3];
    CHECK(count == 2);
    order = atoi(arguments[1]);
    mathpack_set_num_threads(1);
    expected = reference(order);
    for (int i = 0; i < COUNT(teams); i++) {
        mathpack_set_num_threads(teams[i]);
        solve_again(NULL);
    }
    for (int i = 0; i < COUNT(callers); i++) CHECK(pthread_create(&callers[i], NULL, solve_again, NULL) == 0);
    for (int i = 0; i < COUNT(callers); i++) pthread_join(callers[i], NULL);
    return 0;
}
