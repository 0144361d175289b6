C     A PROGRAM'S OWN TRANSF, FROM THE FORMULA.  IT IS LINKED WITH
C     VANDERGRAFT.F.
      SUBROUTINE TRANSF(N, T, X, W, M)
      DIMENSION T(M,*), X(M,*), W(*)
      DOUBLE PRECISION Y(130), ALONG
      WRITE (6,*) 'OWN TRANSF'
      DO 40 K = 1, N
      DO 10 I = 1, N
   10 Y(I) = X(I,K)
      DO 30 L = N-1, 2, -1
      ALONG = 0.
      DO 20 I = L, N
   20 ALONG = ALONG + T(I,L-1)*Y(I)
      DO 30 I = L, N
   30 Y(I) = Y(I) - 2.*ALONG*T(I,L-1)
      DO 40 I = 1, N
   40 X(I,K) = Y(I)
      RETURN
      END
