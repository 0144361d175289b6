/* The UNIVAC report's problems A, B and C, by the three calls with M > N. */
#include "support.h"

enum { M = 130 };
typedef mathpack_real real;
static real matrix[M][M], t[M][M], x[M][M], a[M], b[M], e[M], w1[M], w2[M], w3[M];

static void solve(int n) {
    int m = M;
    memcpy(t, matrix, sizeof t);
    tridmx_(&n, &m, t[0], a, b);
    qr_(&n, a, b, e, x[0], w1, w2, w3, &m);
    transf_(&n, t[0], x[0], w1, &m);
    CHECK(mathpack_last_status() == MATHPACK_OK);
}

/* max |I - X'X| */
static double orthogonality(int n) {
    double worst = 0;
    for (int k = 0; k < n; k++)
        for (int l = 0; l < n; l++) {
            double sum = -(k == l);
            for (int i = 0; i < n; i++) sum += (double)x[k][i] * x[l][i];
            worst = worse(worst, fabs(sum));
        }
    return worst;
}

/* max |AX - XD| / max |A| */
static double residual(int n) {
    double worst = 0, largest = 0;
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++) {
            double sum = -(double)e[k] * x[k][i];
            for (int j = 0; j < n; j++) sum += (double)matrix[i][j] * x[k][j];
            worst = worse(worst, fabs(sum));
            largest = worse(largest, fabs(matrix[k][i]));
        }
    return worst / largest;
}

static void problem_a(void) {
    for (int i = 0; i < 21; i++)
        for (int j = 0; j < 21; j++) matrix[i][j] = (real)(i == j ? abs(i - 10) : abs(i - j) == 1);
    solve(21);
    printf("A: orthogonality %.1e\n", orthogonality(21));
    CHECK(orthogonality(21) < 1e-7 && residual(21) < 1e-7);
}

static void problem_b(void) {
    const real rows[5][5] = {
        {5, 4, 3, 2, 1}, {4, 6, 0, 4, 3}, {3, 0, 7, 6, 5}, {2, 4, 6, 8, 7}, {1, 3, 5, 7, 9}};
    const double printed[] = {22.406875316, 7.513724158, 4.848950119};
    for (int i = 0; i < 5; i++) memcpy(matrix[i], rows[i], sizeof rows[i]);
    solve(5);
    printf("B: orthogonality %.1e\n", orthogonality(5));
    CHECK(orthogonality(5) < 1.5e-7 && residual(5) < 1e-6);
    for (int k = 0; k < 3; k++) CHECK(fabs(e[k] / printed[k] - 1) < 1e-7);
}

/* A stiffness matrix of three separate structures, each free to move. */
static void problem_c(void) {
    for (int i = 1; i <= 120; i++) {
        real sum = 0;
        for (int j = 1; j <= 120; j++) {
            matrix[i - 1][j - 1] = (real)(i != j && (i - j) % 3 == 0 ? -10000 * (1 + i * j % 47) : 0);
            sum += matrix[i - 1][j - 1];
        }
        matrix[i - 1][i - 1] = -sum;
    }
    solve(120);
    printf("C: orthogonality %.1e, residual %.1e, zeros %.1e\n", orthogonality(120), residual(120), fabs(e[117]));
    CHECK(orthogonality(120) < 1e-6 && residual(120) < 1e-6);
    CHECK(fabs(e[117]) < 0.5 && fabs(e[118]) < 0.5 && fabs(e[119]) < 0.5 && e[116] > 1e5);
}

int main(void) {
    problem_a();
    problem_b();
    problem_c();
    return 0;
}
