! Calls from inside an OpenMP region give the bits of a call from outside.
program openmp
  use mathpack
  implicit none
  integer, parameter :: n = 260
  real(8), allocatable :: expected(:)
  integer :: task, wrong

  allocate (expected, source=solution())
  ! The largest eigenvalue of n + 1 - max(i, j).
  if (.not. abs(expected(1) * 4 * sin(acos(-1d0) / (4 * n + 2))**2 - 1) < 1d-13) error stop 1
  wrong = 0
  !$omp parallel do num_threads(4) reduction(+:wrong)
  do task = 1, 24
    wrong = wrong + count(.not. abs(solution() - expected) <= 0)
  end do
  if (wrong /= 0) error stop 2

contains

  function solution()
    real(8), allocatable :: solution(:), t(:, :), x(:, :)
    real(8) :: a(n), b(n), e(n), w(1)
    integer :: i, j
    allocate (t(n, n), x(n, n))
    do concurrent(i=1:n, j=1:n)
      t(i, j) = n + 1 - max(i, j)
    end do
    call tridmx(n, n, t, a, b)
    call qr(n, a, b, e, x, w, w, w, n)
    call transf(n, t, x, w, n)
    solution = [e, x]
  end function
end program
