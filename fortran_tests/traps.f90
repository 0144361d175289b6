! Built with -ffpe-trap, and solves matrices that overflow, underflow or divide by zero somewhere
! inside a solver. Its own arithmetic does none of these.
program traps
  use mathpack
  implicit none
  integer, parameter :: orders(*) = [1, 2, 5, 21, 70, 300]
  integer :: i, family, scaling

  do i = 1, size(orders)
    do family = 1, 5
      do scaling = -1, 1
        call solve(orders(i), family, scaling)
      end do
    end do
  end do
  stop

contains

  pure real function element(family, i, j)
    integer, intent(in) :: family, i, j
    select case (family)
    case (1); element = 0
    case (2); element = 1
    case (3); element = merge(real(abs(mod(i, 21) - 10)), merge(1., 0., abs(i - j) == 1), i == j)
    case (4); element = scale(real(mod(i * j, 7) - 3), -mod(i + j, 40))
    case default; element = merge(1., scale(1., -40), i == j)
    end select
  end function

  subroutine solve(n, family, scaling)
    integer, intent(in) :: n, family, scaling
    real :: t(n, n), x(n, n), a(n), b(n), e(n), w(1)
    real(8) :: packed(n * (n + 1) / 2), ev(n), y(n, n + 2), eps1, trace
    integer :: i, j, first

    do i = 1, n
      do j = 1, n
        t(i, j) = scale(element(family, i, j), 85 * scaling)
      end do
    end do
    call tridmx(n, n, t, a, b)
    call qr(n, a, b, e, x, w, w, w, n)
    call transf(n, t, x, w, n)
    if (mathpack_last_status() /= 0) error stop 1

    do first = n, 1, -max(n - 1, 1)
      packed = [((scale(real(element(family, i, j), 8), 975 * scaling), j=1, i), i=1, n)]
      eps1 = 0
      call householder(n, first, n, packed, ev, y, eps1)
      if (mathpack_last_status() /= 0) error stop 2
    end do
    if (scaling /= 0) return
    trace = sum([(real(element(family, i, i), 8), i=1, n)])
    if (.not. max(abs(sum(ev) - trace), abs(sum(real(e, 8)) - trace)) < 1e-5 * n) error stop 3
  end subroutine
end program
