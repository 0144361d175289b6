! Solves the symmetric matrix in a Matrix Market file, or with no argument a vibrating membrane.
! gfortran -O2 matrix_market.f90 -lmathpack
program matrix_market
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  implicit none
  external :: dtridmx, dqr, dtransf
  integer, external :: mathpack_last_status
  real(real64), allocatable :: matrix(:, :), t(:, :), x(:, :), a(:), b(:), e(:), work(:)
  character(4096) :: path
  integer(int64) :: started, finished, rate
  integer :: n

  call get_command_argument(1, path)
  if (path == '') then
    call membrane(24, matrix)
  else
    call read_matrix(trim(path), matrix)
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

  subroutine read_matrix(path, matrix)
    character(*), intent(in) :: path
    real(real64), allocatable, intent(out) :: matrix(:, :)
    character(1024) :: line
    character(20) :: words(5)
    real(real64) :: value
    integer :: unit, failure, n, columns, entries, i, j, k

    open (newunit=unit, file=path, status='old', action='read', iostat=failure)
    if (failure /= 0) call fail('cannot open '//path)
    words = ''
    read (unit, '(a)', iostat=failure) line
    if (failure == 0) read (line, *, iostat=failure) words
    if (words(3) /= 'coordinate' .or. all(words(4) /= ['real   ', 'integer']) .or. words(5) /= 'symmetric') &
      call fail(path//' does not start with "%%MatrixMarket matrix coordinate real symmetric"')
    do while (failure == 0 .and. (line(1:1) == '%' .or. line == ''))
      read (unit, '(a)', iostat=failure) line
    end do
    if (failure == 0) read (line, *, iostat=failure) n, columns, entries
    if (failure /= 0) call fail(path//' has no line of sizes')
    if (n /= columns .or. n < 1) call fail(path//' holds no square matrix')

    allocate (matrix(n, n), source=0.0_real64, stat=failure)
    if (failure /= 0) call fail(path//' is too large to hold as a dense matrix')
    do k = 1, entries
      read (unit, *, iostat=failure) i, j, value
      if (failure /= 0) call fail(path//' has a missing or unreadable entry')
      if (min(i, j) < 1 .or. max(i, j) > n) call fail(path//' has an entry outside the matrix')
      matrix(i, j) = value
      matrix(j, i) = value
    end do
    close (unit)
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
