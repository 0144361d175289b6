! Solves the symmetric matrix in a Matrix Market file, or with no argument a vibrating membrane.
! gfortran -O2 matrix_market.f90 -lmathpack
include 'matrix_market_reader.f90'

program matrix_market
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  use matrix_market_reader, only: read_matrix_market
  implicit none
  external :: dtridmx, dqr, dtransf
  integer, external :: mathpack_last_status
  real(real64), allocatable :: matrix(:, :), t(:, :), x(:, :), a(:), b(:), e(:), work(:)
  character(4096) :: path
  character(:), allocatable :: problem
  integer(int64) :: started, finished, rate
  integer :: n

  call get_command_argument(1, path)
  if (path == '') then
    call membrane(24, matrix)
  else
    call read_matrix_market(trim(path), matrix, problem)
    if (allocated(problem)) call fail(problem)
  end if
  n = size(matrix, 1)
  allocate (x(n, n), a(n), b(n), e(n), work(n))
  t = matrix

  call system_clock(started, rate)
  call dtridmx(n, n, t, a, b)
  call dqr(n, a, b, e, x, work, work, work, n)
  call dtransf(n, t, x, work, n)
  call system_clock(finished)
  if (mathpack_last_status() /= 0) call fail('the matrix was refused')

  print '(a, i0)', 'order                ', n
  call print_lowest(e)
  call print_ratios(matrix, e, x)
  print '(a, f8.3, a)', 'time               ', real(finished - started) / real(rate), ' s'

contains

  subroutine fail(reason)
    character(*), intent(in) :: reason
    write (error_unit, '(2a)') 'matrix_market: ', reason
    stop 1
  end subroutine

  ! The five-point Laplacian on a square grid.
  subroutine membrane(side, matrix)
    integer, intent(in) :: side
    real(real64), allocatable, intent(out) :: matrix(:, :)
    integer :: i, j, steps
    allocate (matrix(side**2, side**2))
    do j = 0, side**2 - 1
      do i = 0, side**2 - 1
        steps = abs(i / side - j / side) + abs(mod(i, side) - mod(j, side))
        matrix(i + 1, j + 1) = merge(4, merge(-1, 0, steps == 1), steps == 0)
      end do
    end do
  end subroutine

  ! QR orders by modulus, so the lowest must be looked for.
  subroutine print_lowest(values)
    real(real64), intent(in) :: values(:)
    logical :: is_left(size(values))
    integer :: k, lowest
    is_left = .true.
    do k = 1, min(5, size(values))
      lowest = minloc(values, 1, is_left)
      is_left(lowest) = .false.
      print '(a, i0, es25.10)', 'eigenvalue ', k, values(lowest)
    end do
  end subroutine

  ! In units of n roundings, as LAPACK's tests measure them.
  subroutine print_ratios(matrix, values, vectors)
    real(real64), intent(in) :: matrix(:, :), values(:), vectors(:, :)
    real(real64), allocatable :: residual(:, :), departure(:, :)
    real(real64) :: roundings
    integer :: k
    allocate (residual, departure, mold=vectors)
    residual = transpose(vectors)
    departure = matmul(residual, vectors)
    residual = matmul(matrix, vectors)
    do k = 1, size(values)
      residual(:, k) = residual(:, k) - values(k) * vectors(:, k)
      departure(k, k) = departure(k, k) - 1
    end do
    roundings = size(values) * epsilon(roundings)
    print '(a, f7.2, a)', 'residual ratio     ', &
      one_norm(residual) / max(one_norm(matrix), tiny(roundings)) / roundings, '  (good up to 10)'
    print '(a, f7.2, a)', 'orthogonality ratio', one_norm(departure) / roundings, '  (good up to 10)'
  end subroutine

  pure real(real64) function one_norm(matrix)
    real(real64), intent(in) :: matrix(:, :)
    one_norm = maxval(sum(abs(matrix), 1))
  end function
end program
