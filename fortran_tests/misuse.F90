! Compiles as it stands, and must not compile with any of its mistakes defined.
program misuse
  use mathpack
  implicit none
  real :: t(2, 2) = 1, a(2), b(2)
  real(8) :: packed(3) = 1, ev(2), x(2, 4), eps1 = 0
#if defined(MIXED_PRECISION)
  call tridmx(2, 2, t, ev, b)
#elif defined(WRONG_PRECISION)
  call dtridmx(2, 2, t, a, b)
#elif defined(LITERAL_EPS1)
  call householder(2, 1, 2, packed, ev, x, 1d-8)
#elif defined(SINGLE_IN_R8)
  real(4) :: t4(2, 2) = 1, a4(2), b4(2)
  call tridmx(2, 2, t4, a4, b4)
#endif
  call tridmx(2, 2, t, a, b)
  call householder(2, 1, 2, packed, ev, x, eps1)
end program
