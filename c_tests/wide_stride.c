/* A leading dimension that puts elements beyond offsets 2^31 and 2^32. Few pages are touched. */
#define _GNU_SOURCE
#include "support.h"
#include <sys/mman.h>

static void try(int n, int m) {
    size_t order = (size_t)n, stride = (size_t)m, bytes = order * stride * sizeof(float);
    float *t = mmap(0, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    float *near = allocate(2 * order * order, sizeof(float)), *a = allocate(4 * order, sizeof(float));
    float *b = a + n, *near_a = b + n, *near_b = near_a + n, *near_x = near + order * order;
    CHECK(t != MAP_FAILED && order * stride > 1ull << 32);
    /* X lies in the same columns, under T. */
    float *x = t + n;
    for (size_t j = 0; j < order; j++) {
        CHECK(mprotect(t + j * stride, 2 * order * sizeof(float), PROT_READ | PROT_WRITE) == 0);
        for (size_t i = j; i < order; i++) t[i + j * stride] = near[i + j * order] = (float)scrambled((int)i, (int)j);
    }
    tridmx_(&n, &m, t, a, b);
    qr_(&n, a, b, a, x, 0, 0, 0, &m);
    transf_(&n, t, x, 0, &m);
    CHECK(mathpack_last_status() == MATHPACK_OK);

    tridmx_(&n, &n, near, near_a, near_b);
    qr_(&n, near_a, near_b, near_a, near_x, 0, 0, 0, &n);
    transf_(&n, near, near_x, 0, &n);
    CHECK(memcmp(a, near_a, order * sizeof(float)) == 0 && a[0] != 0);
    for (size_t j = 0; j < order; j++) CHECK(memcmp(x + j * stride, near_x + j * order, order * sizeof(float)) == 0);
    munmap(t, bytes), free(near), free(a);
}

int main(void) {
    try(5, 1 << 30);
    try(300, 1 << 24);
    try(1300, 1 << 22);
    return 0;
}
