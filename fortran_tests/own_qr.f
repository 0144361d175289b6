C     A PROGRAM WHOSE QR IS ANOTHER THING, AND WHOSE TRANSF IS A COMMON
C     BLOCK.
      PROGRAM OWNQR
      COMMON /TRANSF/ T(2,2), A(2), B(2)
      T(1,1) = 2.
      T(2,1) = 1.
      T(2,2) = 3.
      CALL TRIDMX(2, 2, T, A, B)
      IF (QR(A(1), A(2)) .NE. 6. .OR. ABS(B(2)) .NE. 1.) STOP 1
      WRITE (6,*) 'PASSED'
      END
C
      FUNCTION QR(Q, R)
      QR = Q*R
      END
