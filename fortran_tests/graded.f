C     AN OLD PROGRAM WITH PENALTY TERMS.  A RING OF SIX SPRINGS THAT IS
C     HELD AT K NEIGHBOURING POINTS IS A CHAIN OF 6-K, WHOSE LOWEST
C     EIGENVALUE IS 4 SIN(PI/(14-2K))**2.
      PROGRAM GRADED
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION T(6,6), P(21), A(6), B(6), E(6), X(6,8), W(6)
      PI = 4*ATAN(1D0)
C     HELD AT THE FIRST POINT, THE SIZES FALL.
      CALL RING(1, 1, T, P)
      CALL DTRIDMX(6, 6, T, A, B)
      CALL DQR(6, A, B, E, X, W, W, W, 6)
      IF (ABS(E(6)/(4*SIN(PI/12)**2) - 1) .GT. 1D-13) STOP 1
C     AT THE LAST POINT THEY DO NOT, AND AT THE FIRST TWO NOT STEADILY.
      CALL RING(6, 6, T, P)
      CALL DTRIDMX(6, 6, T, A, B)
      CALL RING(1, 2, T, P)
      CALL DTRIDMX(6, 6, T, A, B)
      EPS1 = 0
      CALL HOUSEHOLDER(6, 1, 6, P, E, X, EPS1)
      IF (ABS(E(1)/(4*SIN(PI/10)**2) - 1) .GT. 1D-13) STOP 2
      PRINT *, 'PASSED'
      END

      SUBROUTINE RING(K1, K2, T, P)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION T(6,6), P(21)
      DO 10 I = 1, 6
      DO 10 J = 1, I
      S = 0
      IF (I - J .EQ. 1 .OR. I - J .EQ. 5) S = -1
      IF (I .EQ. J) S = 2
      IF (I .EQ. J .AND. I .GE. K1 .AND. I .LE. K2) S = 1D30
      T(I,J) = S
      T(J,I) = S
   10 P(I*(I-1)/2 + J) = S
      RETURN
      END
