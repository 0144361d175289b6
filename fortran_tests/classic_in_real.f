C     4-BYTE REALS, PASSED BY MISTAKE. THE ARRAYS HAVE ROOM FOR THE DAMAGE.
      REAL A(20,40), B(20,40), Z(20,40), P(420), W(40), E(40)
      COMMON A, B, Z, P, W, E
      READ *, K, N
      DO 10 I = 1, N
         W(I) = 2 + SIN(1.0 * I)
         E(I) = COS(1.0 * I)
      DO 10 J = 1, I
         A(I,J) = 1.0 / (I + J + 0.3)
         A(J,I) = A(I,J)
         B(I,I) = 1
   10 P(I*(I-1)/2 + J) = A(I,J)
      I = 1
      IF (K .EQ. 1) CALL RS(20, N, A, W, 1, Z, E, E, I)
      IF (K .EQ. 2) CALL RSP(20, N, 210, P, W, 1, Z, E, E, I)
      IF (K .EQ. 3) CALL RSG(20, N, A, B, W, 1, Z, E, E, I)
      IF (K .EQ. 4) CALL TRED2(20, N, A, W, E, Z)
      IF (K .EQ. 5) CALL TQL2(20, N, W, E, Z, I)
      IF (K .EQ. 6) CALL F02AAF(A, 20, N, W, E, I)
      IF (K .EQ. 7) CALL F02ABF(A, 20, N, W, Z, 20, E, I)
      IF (K .EQ. 8) CALL F02AEF(A, 20, B, 20, N, W, Z, 20, E, E, I)
      END
