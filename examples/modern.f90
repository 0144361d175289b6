! The two lowest modes of four masses between springs.
! gfortran mathpack.f90 modern.f90 -lmathpack
program modern
  use mathpack
  implicit none
  real(8), parameter :: stiffness(4, 4) = reshape([2, -1, 0, 0, -1, 2, -1, 0, 0, -1, 2, -1, 0, 0, -1, 2], [4, 4])
  real(8), allocatable :: values(:), vectors(:, :)
  integer :: status, k

  call mathpack_dense(stiffness, values, status, vectors, mathpack_indices(1, 2))
  if (status /= MATHPACK_OK) error stop mathpack_status_message(status)
  do k = 1, size(values)
    print '(a, f8.6, a, f8.6)', 'eigenvalue ', values(k), ', first component ', vectors(1, k)
  end do
end program
