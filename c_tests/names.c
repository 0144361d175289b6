/* Every spelling of every old name, in either library. */
#include "support.h"

/* Declares the three spellings, and checks each on a matrix with eigenvalues 3, 1 and 0. */
#define TRY_UNIVAC(real, TRIDMX, QR, TRANSF)                                                   \
    {                                                                                          \
        void TRIDMX(const int *, const int *, real *, real *, real *);                         \
        void QR(const int *, real *, real *, real *, real *, real *, real *, real *, const int *); \
        void TRANSF(const int *, const real *, real *, real *, const int *);                   \
        real t[] = {2, 0, 1, 0, 0, 0, 1, 0, 2}, a[3], b[3], e[3], x[9];                        \
        TRIDMX(&n, &n, t, a, b);                                                               \
        QR(&n, a, b, e, x, 0, 0, 0, &n);                                                       \
        TRANSF(&n, t, x, 0, &n);                                                               \
        CHECK(fabs(e[0] - 3) < 1e-6 && fabs(e[1] - 1) < 1e-6 && fabs(x[2] - sqrt(0.5)) < 1e-6); \
    }

#define TRY_RC4000(real, HOUSEHOLDER)                                                          \
    {                                                                                          \
        void HOUSEHOLDER(const int *, const int *, const int *, real *, real *, real *, real *); \
        real a[] = {2, 0, 0, 1, 0, 2}, ev[1], x[5], eps1 = 0;                                  \
        HOUSEHOLDER(&n, &n, &n, a, ev, x, &eps1);                                              \
        CHECK(fabs(ev[0] - 3) < 1e-6 && fabs(x[0] - sqrt(0.5)) < 1e-6);                        \
    }

int main(void) {
    const int n = 3;
    TRY_UNIVAC(mathpack_real, tridmx_, qr_, transf_)
    TRY_UNIVAC(mathpack_real, tridmx, qr, transf)
    TRY_UNIVAC(mathpack_real, TRIDMX, QR, TRANSF)
    TRY_UNIVAC(double, dtridmx_, dqr_, dtransf_)
    TRY_UNIVAC(double, dtridmx, dqr, dtransf)
    TRY_UNIVAC(double, DTRIDMX, DQR, DTRANSF)
    TRY_RC4000(double, householder_)
    TRY_RC4000(double, householder)
    TRY_RC4000(double, HOUSEHOLDER)
    TRY_RC4000(float, shouseholder_)
    TRY_RC4000(float, shouseholder)
    TRY_RC4000(float, SHOUSEHOLDER)
    return 0;
}
