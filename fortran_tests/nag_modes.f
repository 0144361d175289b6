C     F02AEF FAILS, WITH THE IFAIL THAT IS READ.
      DOUBLE PRECISION A(2,2), V(2,2), R(2), E(2)
      DATA A /4*1D0/
      READ *, IFAIL
      PRINT '(A)', 'BEFORE'
      CALL F02AEF(A, 2, A, 2, 2, R, V, 2, E, E, IFAIL)
      PRINT '(A,I1)', 'IFAIL=', IFAIL
      END
