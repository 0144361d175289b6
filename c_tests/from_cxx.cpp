// The header and the three calls from C++, whose own exceptions must still work.
#include <mathpack.h>

#include <cmath>
#include <stdexcept>
#include <vector>

int main() {
    const int n = 3;
    std::vector<mathpack_real> t{2, 0, 1, 0, 0, 0, 1, 0, 2}, a(n), b(n), e(n), x(n * n);
    tridmx_(&n, &n, t.data(), a.data(), b.data());
    qr_(&n, a.data(), b.data(), e.data(), x.data(), nullptr, nullptr, nullptr, &n);
    transf_(&n, t.data(), x.data(), nullptr, &n);
    try {
        throw std::runtime_error(mathpack_status_message(mathpack_last_status()));
    } catch (const std::runtime_error &) {
        return std::fabs(e[0] - 3) < 1e-6 && std::fabs(x[2] - std::sqrt(0.5)) < 1e-6 ? 0 : 1;
    }
}
