C     MAKES THE PORTING MISTAKE THAT IT READS, FOR MATHPACK_CHECK TO
C     FIND.  THE WRONG SIZE OF REAL COMES FROM HOW IT IS BUILT.
C       MISTAKE  0 NONE, 1 THE TRIANGLES DISAGREE, 2 M IS N,
C                3 M IS TOO LARGE, 4 QR ALONE, 5 HOUSEHOLDER,
C                6 SHOUSEHOLDER, 7 THE UPPER TRIANGLE ALONE
C       IFILL    1 WHOLE NUMBERS, 2 FRACTIONS, 3 LOWER TRIANGLE ONLY,
C                WITH 4 ONES ON THE ANTIDIAGONAL, 5 A CHECKERBOARD
C     THE ARRAYS HAVE ROOM TO SPARE, SO THAT NO MISTAKE OVERRUNS THEM.
      PROGRAM MISTAK
      COMMON T(20,60), X(20,60), A(40), B(40), E(40), P(500), EPS1(2)
      READ (5,*) MISTKE, IFILL, N
      DO 10 I = 1, N
      DO 10 J = 1, I
      T(I,J) = N + 1 - I
      IF (IFILL .GE. 2) T(I,J) = SIN(REAL(I*I + 3*J))
      IF (IFILL .EQ. 4) T(I,J) = 1 - MIN(1, IABS(I + J - N - 1))
      IF (IFILL .EQ. 5) T(I,J) = MOD(I + J, 2)
      IF (IFILL .LT. 3) T(J,I) = T(I,J)
      IF (MISTKE .EQ. 7 .AND. I .NE. J) T(I,J) = 0.
   10 P(I*(I-1)/2+J) = T(I,J)
      M = 20
      IF (MISTKE .EQ. 1) T(2,3) = T(2,3) + 1.
      IF (MISTKE .EQ. 2) M = N
      IF (MISTKE .EQ. 3) M = 25
      IF (MISTKE .EQ. 4) THEN
         DO 20 I = 1, N
         A(I) = T(I,I)
   20    B(I) = T(I,1)
         CALL QR(N, A, B, E, X, P, P, P, M)
      ELSE IF (MISTKE .EQ. 5) THEN
         CALL HOUSEHOLDER(N, 1, N, P, E, X, EPS1)
      ELSE IF (MISTKE .EQ. 6) THEN
         CALL SHOUSEHOLDER(N, 1, N, P, E, X, EPS1)
      ELSE
         CALL TRIDMX(N, M, T, A, B)
         CALL QR(N, A, B, E, X, P, P, P, M)
         CALL TRANSF(N, T, X, P, M)
      END IF
      WRITE (6,'(4Z17)') (E(K), (X(I,K), I = 1, N), K = 1, N)
      END
