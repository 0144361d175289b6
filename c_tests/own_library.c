/* With -DLIBRARY, a program's own shared library that has a QR. Otherwise the program, which needs
   our TRIDMX too. */

#ifdef LIBRARY

void qr_(int *answer) { *answer = 42; }

#else

void qr_(int *answer);
void tridmx_(const int *n, const int *m, float *t, float *a, float *b);

int main(void) {
    int n = 1, answer = 0;
    float t = 7, a, b;
    tridmx_(&n, &n, &t, &a, &b);
    qr_(&answer);
    return !(a == 7 && answer == 42);
}

#endif
