/* A program whose own QR, TRANSF and householder have nothing to do with ours, and which uses
   functions of libm that Rust's runtime also defines. It exits with the number of faults. */
#include <math.h>

int qr_(int x) { return x + 1; }
int transf_(int x) { return x + 2; }
int householder(int x) { return x + 3; }

void tridmx_(const int *, const int *, float *, float *, float *);
void QR(const int *, float *, float *, float *, float *, float *, float *, float *, const int *);
void householder_(const int *, const int *, const int *, double *, double *, double *, double *);

int main(void) {
    const int n = 2;
    float t[] = {2, 1, 1, 2}, a[2], b[2], x[4];
    double packed[] = {2, 1, 2}, ev, eps1 = -1;
    volatile double eight = 8;
    tridmx_(&n, &n, t, a, b);
    QR(&n, a, b, a, x, 0, 0, 0, &n);
    householder_(&n, &n, &n, packed, &ev, 0, &eps1);
    return (qr_(0) + transf_(0) + householder(0) != 6) + (a[0] != 3) + !(fabs(ev - 3) < 1e-14) +
           (fmod(eight, 3) != 2) + (cbrt(eight) != 2);
}
