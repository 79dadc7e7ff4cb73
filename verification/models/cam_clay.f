C     Modified Cam-Clay as an Abaqus UMAT, with its consistent tangent.
C
C     PROPS   M, lambda*, kappa*, Poisson's ratio
C     STATEV  OCR, and then pc, which the first increment sets from it
C
      SUBROUTINE UMAT(STRESS,STATEV,DDSDDE,SSE,SPD,SCD,RPL,DDSDDT,
     1 DRPLDE,DRPLDT,STRAN,DSTRAN,TIME,DTIME,TEMP,DTEMP,PREDEF,DPRED,
     2 CMNAME,NDI,NSHR,NTENS,NSTATV,PROPS,NPROPS,COORDS,DROT,PNEWDT,
     3 CELENT,DFGRD0,DFGRD1,NOEL,NPT,LAYER,KSPT,KSTEP,KINC)
      INCLUDE 'ABA_PARAM.INC'
      CHARACTER*80 CMNAME
      DIMENSION STRESS(NTENS),STATEV(NSTATV),DDSDDE(NTENS,NTENS),
     1 DDSDDT(NTENS),DRPLDE(NTENS),STRAN(NTENS),DSTRAN(NTENS),TIME(2),
     2 PREDEF(1),DPRED(1),PROPS(NPROPS),COORDS(3),DROT(3,3),
     3 DFGRD0(3,3),DFGRD1(3,3)
      DIMENSION S(6),DELTA(6)
      LOGICAL YIELDS
      PARAMETER (DELTA=[1D0,1D0,1D0,0D0,0D0,0D0])
C
      EM2=PROPS(1)**2
      SWELL=PROPS(3)
      HARD=PROPS(2)-SWELL
      IF (HARD.LE.0D0) THEN
        WRITE(6,*) 'lambda* must be greater than kappa*'
        CALL XIT
      END IF
      CALL SINV(STRESS,P0,Q0,NDI,NSHR)
      P0=-P0
      IF (TIME(2).EQ.0D0) STATEV(2)=STATEV(1)*(P0+Q0**2/(EM2*P0))
C
C     The elastic trial. P and VOL are positive in compression.
      G=1.5D0*(1-2*PROPS(4))/(1+PROPS(4))*P0/SWELL
      VOL=-SUM(DSTRAN(1:3))
      S=STRESS+P0*DELTA+G*(1+DELTA)*(DSTRAN+VOL*DELTA/3)
      HEIGHT=1.5D0*SUM((2-DELTA)*S**2)/EM2
      PTRIAL=P0*EXP(VOL/SWELL)
      YIELDS=HEIGHT+PTRIAL*(PTRIAL-STATEV(2)).GT.0D0
C
C     Newton's method on the plastic volume strain X and multiplier Y.
      X=0
      Y=0
      DO 10 K=1,30
        P=PTRIAL*EXP(-X/SWELL)
        PC=STATEV(2)*EXP(X/HARD)
        H=1+6*G*Y/EM2
        IF (.NOT.YIELDS) GO TO 20
        TOTAL=HEIGHT/H**2+P**2
        R1=X-Y*(2*P-PC)
        R2=LOG(TOTAL/(P*PC))
        SLOPE=(2*P**2/TOTAL-1)/SWELL
        A=1+Y*(2*P/SWELL+PC/HARD)
        B=PC-2*P
        C=-SLOPE-1/HARD
        D=-12*G*HEIGHT/(EM2*TOTAL*H**3)
        DET=A*D-B*C
        IF (ABS(R1)/SWELL+ABS(R2).LT.1D-12.AND.H.GT.1-1D-9) GO TO 20
        X=X-(D*R1-B*R2)/DET
        Y=Y-(A*R2-C*R1)/DET
   10 CONTINUE
      PNEWDT=0.25D0
      RETURN
C
   20 STRESS=S/H-P*DELTA
      STATEV(2)=PC
      DO 30 J=1,6
        DX=0
        DY=0
        IF (YIELDS) THEN
          DR1=2*Y*P/SWELL*DELTA(J)
          DR2=6*G*S(J)/(EM2*TOTAL*H**2)-SLOPE*DELTA(J)
          DX=-(D*DR1-B*DR2)/DET
          DY=-(A*DR2-C*DR1)/DET
        END IF
        DDSDDE(:,J)=(P*(DELTA(J)+DX)/SWELL-2*G*DELTA(J)/(3*H))*DELTA
     1    -6*G*DY/(EM2*H**2)*S
        DDSDDE(J,J)=DDSDDE(J,J)+G*(1+DELTA(J))/H
   30 CONTINUE
      RETURN
      END
