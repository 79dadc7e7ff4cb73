! Calls a UMAT for many points with nothing in between, and prints the seconds that this took and
! the sum of the stresses. It reads the number of points, PROPS, STATEV, STRESS, and each DSTRAN.

program umat_loop
  implicit none
  real(8) :: props(4), first_state(2), first_stress(6), unused(100) = 0, time(2) = 0, pnewdt = 1
  real(8), allocatable :: dstran(:, :), stress(:, :), statev(:, :), ddsdde(:, :)
  integer(8) :: began, ended, rate, least
  integer :: points, round, i
  character(80) :: cmname = 'SOIL'

  read *, points, props, first_state, first_stress
  allocate (dstran(6, points), ddsdde(36, points))
  read *, dstran
  least = huge(least)
  do round = 1, 5
    stress = spread(first_stress, 2, points)
    statev = spread(first_state, 2, points)
    call system_clock(began, rate)
    do i = 1, points
      call umat(stress(:, i), statev(:, i), ddsdde(:, i), unused, unused, unused, unused, unused, &
        unused, unused, unused, dstran(:, i), time, 1d0, unused, unused, unused, unused, cmname, &
        3, 3, 6, 2, props, 4, unused, unused, pnewdt, 1d0, unused, unused, i, 1, 1, 1, 1, 1)
    end do
    call system_clock(ended)
    least = min(least, ended - began)
  end do
  print *, dble(least) / rate, sum(stress)
end program
