/* The two lowest modes of four masses between springs.
   cc modern.c -lmathpack */
#include <mathpack.h>
#include <stdio.h>

int main(void) {
    const double stiffness[4][4] = {{2, -1, 0, 0}, {-1, 2, -1, 0}, {0, -1, 2, -1}, {0, 0, -1, 2}};
    const mathpack_selection lowest = {.kind = MATHPACK_INDICES, .begin = 0, .end = 2};
    double values[2], vectors[2][4];
    size_t count;

    int status = mathpack_dense_f64(4, (const double *)stiffness, 4, MATHPACK_LOWER, &lowest, 2, &count,
                                    values, (double *)vectors, 4);
    if (status != MATHPACK_OK) {
        fprintf(stderr, "%s\n", mathpack_status_message(status));
        return 1;
    }
    for (size_t k = 0; k < count; k++) printf("eigenvalue %f, first component %f\n", values[k], vectors[k][0]);
    return 0;
}
