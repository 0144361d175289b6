/* The RC 4000 report's two examples, and its table of test norms. */
#include "support.h"

enum { MAX = 25 };
static double a[MAX * (MAX + 1) / 2], ev[MAX], x[MAX * (MAX + 2)];

static double element(int type, int n, int i, int j) {
    switch (type) {
    case 1: return frank(n, i, j);
    case 2: return 1;
    case 3: return i != j;
    default: return i == j ? fabs((n - 1) / 2.0 - i) : abs(i - j) == 1;
    }
}

static void solve_all(int type, int n, double eps1) {
    int first = 1;
    for (int i = 0, at = 0; i < n; i++)
        for (int j = 0; j <= i; j++) a[at++] = element(type, n, i, j);
    householder(&n, &first, &n, a, ev, x, &eps1);
    CHECK(mathpack_last_status() == MATHPACK_OK);
}

static void first_example(void) {
    double rows[] = {5, 4, 6, 3, 0, 7, 2, 4, 6, 8, 1, 3, 5, 7, 9}, eps1 = 1e-8;
    const double values[] = {4.848950119, 7.513724158, 22.406875316};
    const double vectors[3][7] = {{-0.547172796, 0.312569920, -0.618112076, 0.115606593, 0.455493746},
                                  {-0.550961958, -0.709440337, 0.340179132, 0.083410953, 0.265435679},
                                  {0.245877938, 0.302396039, 0.453214523, 0.577177152, 0.556384584}};
    int n = 5, m1 = 3, m2 = 5;
    for (int i = 0; i < COUNT(x); i++) x[i] = 1;
    householder(&n, &m1, &m2, rows, ev, x, &eps1);
    for (int k = 0; k < 3; k++) {
        CHECK(fabs(ev[k] - values[k]) < 1e-8);
        for (int i = 0; i < 7; i++) CHECK(fabs(x[k + 3 * i] - vectors[k][i]) < 1e-8);
    }
    CHECK(eps1 >= 1e-8 + 4e-10 * values[2] && eps1 <= 1e-8 + 12e-10 * values[2]);
}

static void second_example(void) {
    const double values[] = {0.255679563, 0.273786762, 0.307978528, 0.366208875, 0.465233088,
                             0.643104132, 1.000000000, 1.873023068, 5.048917339, 44.766068656};
    solve_all(1, 10, 1e-10);
    for (int k = 0; k < 10; k++) {
        CHECK(fabs(ev[k] - values[k]) < 1e-8);
        CHECK(fabs(ev[k] - frank_eigenvalue(10, k)) < 1e-13);
    }
}

/* The mean, over the vectors, of the largest component of A x - ev x. */
static double test_norm(int type, int n) {
    double total = 0;
    for (int k = 0; k < n; k++) {
        double worst = 0;
        for (int i = 0; i < n; i++) {
            double residual = -ev[k] * x[k + i * n], product = -(i == k);
            for (int j = 0; j < n; j++) {
                residual += element(type, n, i, j) * x[k + j * n];
                product += x[i + j * n] * x[k + j * n];
            }
            CHECK(fabs(product) <= 10 * n * DBL_EPSILON);
            worst = worse(worst, fabs(residual));
        }
        total += worst;
    }
    return total / n;
}

static void table(void) {
    const double eps1[] = {1e-4, 1e-6, 1e-8, 1e-10};
    const struct { int type, order; double norms[4]; } rows[] = {
        {1, 10, {3.1e-5, 9.0e-7, 1.5e-8, 3.2e-9}},   {1, 20, {1.4e-5, 1.5e-6, 1.6e-8, 3.9e-8}},
        {1, 25, {2.0e-4, 2.1e-6, 3.2e-8, 2.1e-8}},   {2, 10, {1.2e-5, 3.3e-7, 1.9e-9, 3.8e-10}},
        {2, 20, {3.5e-5, 7.6e-8, 3.1e-9, 2.0e-10}},  {2, 25, {4.5e-5, 3.5e-7, 4.6e-10, 6.4e-10}},
        {3, 10, {1.2e-5, 9.3e-8, 1.4e-9, 1.7e-10}},  {3, 20, {1.2e-5, 6.7e-8, 6.3e-10, 4.3e-10}},
        {3, 25, {5.4e-6, 7.0e-8, 1.5e-9, 6.0e-10}},  {4, 11, {2.1e-3, 9.8e-6, 2.1e-7, 9.1e-9}},
        {4, 15, {6.7e-3, 6.8e-5, 6.0e-7, 1.7e-7}},   {4, 21, {1.5e-2, 1.9e-3, 6.3e-4, 4.1e-6}}};
    double worst[5] = {0};
    for (int row = 0; row < COUNT(rows); row++)
        for (int column = 0; column < 4; column++) {
            int type = rows[row].type;
            solve_all(type, rows[row].order, eps1[column]);
            double norm = test_norm(type, rows[row].order);
            CHECK(norm <= rows[row].norms[column]);
            worst[type] = worse(worst[type], norm);
        }
    for (int type = 1; type <= 4; type++) printf("type %d: test norm %.1e\n", type, worst[type]);
}

int main(void) {
    first_example();
    second_example();
    table();
    return 0;
}
