/* Idle workers end, so a program that leaves main by pthread_exit ends too. They come back when needed. */
#define _GNU_SOURCE
#include "solve.h"
#include "tasks.h"
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
    int status = -1;
    pid_t child = fork();
    mathpack_set_num_threads(3);
    double *expected = reference(300);
    CHECK(thread_count() == 3);
    if (child == 0) pthread_exit(NULL);

    for (int wait = 0; wait < 300 && thread_count() > 1; wait++) usleep(100000);
    for (int wait = 0; wait < 300 && waitpid(child, &status, WNOHANG) == 0; wait++) usleep(100000);
    if (status == -1) kill(child, SIGKILL);
    CHECK(thread_count() == 1 && status == 0);
    check_same_bits(300, expected);
    CHECK(thread_count() == 3);
    return 0;
}
