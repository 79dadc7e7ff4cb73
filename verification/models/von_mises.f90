! Von Mises' perfect plasticity as an Abaqus UMAT. It returns only the elastic tangent.
!
! PROPS   the shear modulus, Poisson's ratio, and the strength in pure shear
! STATEV  the plastic shear strain

subroutine umat(stress, statev, ddsdde, sse, spd, scd, rpl, ddsddt, drplde, drpldt, stran, &
    dstran, time, dtime, temp, dtemp, predef, dpred, cmname, ndi, nshr, ntens, nstatv, props, &
    nprops, coords, drot, pnewdt, celent, dfgrd0, dfgrd1, noel, npt, layer, kspt, kstep, kinc)
  include 'aba_param.inc'
  character(80) :: cmname
  dimension stress(ntens), statev(nstatv), ddsdde(ntens, ntens), dstran(ntens), props(nprops)

  shear = props(1)
  ddsdde = 0
  ddsdde(:ndi, :ndi) = 2 * shear * props(2) / (1 - 2 * props(2))
  do i = 1, ntens
    ddsdde(i, i) = ddsdde(i, i) + merge(2, 1, i <= ndi) * shear
  end do
  stress = stress + matmul(ddsdde, dstran)

  call sinv(stress, centre, q, ndi, nshr)
  tau = q / sqrt(3d0)
  if (tau <= props(3)) return
  stress(:ndi) = centre + (stress(:ndi) - centre) * props(3) / tau
  stress(ndi + 1:) = stress(ndi + 1:) * props(3) / tau
  statev(1) = statev(1) + (tau - props(3)) / shear
end subroutine
