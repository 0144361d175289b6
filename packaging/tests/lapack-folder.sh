#!/bin/sh
# Prints the folder of LAPACK's test programs and their inputs: $LAPACK_TESTS, or else Debian's.
echo "${LAPACK_TESTS:-/usr/lib/$(${CC:-cc} -print-multiarch)/lapack}"
