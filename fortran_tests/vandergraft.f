C     THE UNIVAC REPORT'S PROBLEMS A, B AND C, BY THE THREE CALLS WITH
C     M .GT. N.  THE STYLE IS OLD ON PURPOSE.
      PROGRAM VANDER
      COMMON /DATA/ S(130,130), X(130,130), E(130)
      DIMENSION ROWS(5,5), PRINTD(3)
      DATA ROWS /5.,4.,3.,2.,1., 4.,6.,0.,4.,3., 3.,0.,7.,6.,5.,
     1           2.,4.,6.,8.,7., 1.,3.,5.,7.,9./
      DATA PRINTD /22.406875316, 7.513724158, 4.848950119/
C
      DO 10 I = 1, 21
      DO 10 J = 1, 21
      S(I,J) = 0.
      IF (IABS(I-J) .EQ. 1) S(I,J) = 1.
   10 IF (I .EQ. J) S(I,J) = IABS(I-11)
      CALL SOLVE(21, 1.E-7, 1.E-7)
C
      DO 20 I = 1, 5
      DO 20 J = 1, 5
   20 S(I,J) = ROWS(I,J)
      CALL SOLVE(5, 1.5E-7, 1.E-6)
      DO 30 K = 1, 3
   30 IF (.NOT. ABS(E(K)-PRINTD(K)) .LT. 1.E-7*PRINTD(K)) CALL MISS
C
      DO 50 I = 1, 120
      SUM = 0.
      DO 40 J = 1, 120
      S(I,J) = 0.
      IF (I.NE.J .AND. MOD(I-J,3).EQ.0) S(I,J) = -10000*(1+MOD(I*J,47))
   40 SUM = SUM + S(I,J)
   50 S(I,I) = -SUM
      CALL SOLVE(120, 1.E-6, 1.E-6)
      DO 60 K = 118, 120
   60 IF (.NOT. ABS(E(K)) .LT. 0.5) CALL MISS
      IF (.NOT. E(117) .GT. 1.E5) CALL MISS
      WRITE (6,*) 'PASSED'
      STOP
      END
C
C     SOLVES S, AND CHECKS MAX(I - X'X) AND MAX(SX - XD) / MAX(S).
      SUBROUTINE SOLVE(N, ORTLIM, RESLIM)
      COMMON /DATA/ S(130,130), X(130,130), E(130)
      COMMON /WORK/ T(130,130), A(130), B(130), W1(130), W2(130),
     1              W3(130)
      DOUBLE PRECISION P, R
      BIG = 0.
      DO 10 I = 1, N
      DO 10 J = 1, N
      BIG = AMAX1(BIG, ABS(S(I,J)))
   10 T(I,J) = S(I,J)
      CALL TRIDMX(N, 130, T, A, B)
      CALL QR(N, A, B, E, X, W1, W2, W3, 130)
      CALL TRANSF(N, T, X, W1, 130)
      IF (MATHPACK_LAST_STATUS() .NE. 0) CALL MISS
      DO 30 K = 1, N
      DO 30 I = 1, N
      P = 0.
      IF (I .EQ. K) P = -1.
      R = -DBLE(E(K))*X(I,K)
      DO 20 J = 1, N
      P = P + DBLE(X(J,I))*X(J,K)
   20 R = R + DBLE(S(I,J))*X(J,K)
      IF (.NOT. DABS(P) .LT. ORTLIM) CALL MISS
   30 IF (.NOT. DABS(R) .LT. RESLIM*BIG) CALL MISS
      RETURN
      END
C
      SUBROUTINE MISS
      WRITE (6,*) 'MISSED'
      STOP 1
      END
