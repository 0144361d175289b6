# The demo and its reader. fortran_tests/run.sh reads this file.

build_demo() { $strict_fortran -fcheck=bounds "$source/examples/matrix_market.f90" $(link_flags shared) -o demo; }

old_example() {
    $old_fortran "$source/examples/old.f" $(link_flags shared) -o program
    # 4 sin(k pi / 10)^2
    [ "$(./program | awk '{ print $1 }' | xargs)" = "3.61803 2.61803 1.38197 0.38197" ]
}
check "the FORTRAN 77 example" old_example

# demo_finds LOWEST [FILE]
demo_finds() {
    once build_demo
    silently ./demo "${@:2}" > output
    grep "eigenvalue 1 *$1" output
    awk '/ratio/ { count++; if (!($3 <= 10)) exit 1 } END { if (count != 2) exit 1 }' output
}
# 8 sin(pi / 50)^2
check "the demo" demo_finds 3.15411947
if [ -n "${MATHPACK_TEST_DATA:-}" ]; then
    check "the demo, on 1138_bus" demo_finds 3.51686 "$MATHPACK_TEST_DATA/matrix-market/1138_bus.mtx"
fi

banner='%%MatrixMarket matrix'
sparse="$banner coordinate real symmetric\n"

# reads LOWEST TEXT, which may have backslash escapes
reads() {
    printf %b "$2" > matrix.mtx
    demo_finds "$1" matrix.mtx
}
# Each matrix but the pattern is [2 5; 5 2].
readable() {
    reads -3.00000000 "$sparse% A comment\n2 2 3\n1 1 2\n2 1 5\n2 2 2\n"
    reads -3.00000000 '\xef\xbb\xbf%%MATRIXMARKET MATRIX COORDINATE DOUBLE SYMMETRIC\r\n\r\n2\t2\t3\r\n1 1 2.\r\n1 2 .5D+1\r\n2 2 +20e-1'
    reads -3.00000000 "$sparse%$(printf '%3000s' long)\n 2 2 3 \n\n1 1 2 % the first\n  % between\n2 1 5\n2 2 2\n\n\n"
    reads -3.00000000 "$banner coordinate integer general\n2 2 4\n1 1 2\n2 1 5\n1 2 5\n2 2 2\n"
    reads -3.00000000 "$banner array real symmetric\n2 2\n2\n5\n2\n"
    reads -3.00000000 "$banner Array Real General\n2 2\n2\n5\n5\n2\n"
    reads -3.00000000 "$banner coordinate real hermitian\n2 2 3\n1 1 2\n2 1 5\n2 2 2\n"
    reads -3.00000000 "$banner array unsigned-integer symmetric\n2 2\n2\n5\n2\n"
    reads -3.0000000000-100 "$banner array real symmetric\n2 2\n0.2000-099\n0.5000-99\n2.-100\n"
    reads -3.00000000 "${sparse}2 2 6\n1 1 3\n2 1 1\n1 1 -1\n1 2 3.5\n2 1 .5\n2 2 2\n"
    reads -3.00000000 "$banner coordinate real general\n2 2 5\n1 1 2\n2 1 4\n1 2 5\n2 1 1\n2 2 2\n"
    # Symmetric to the rounding of 8-byte reals, of printing, and of 4-byte reals.
    reads -3.00000000 "$banner array real general\n2 2\n2\n5.000000000000001\n4.999999999999999\n2\n"
    reads 2.00000000 "$banner array real general\n2 2\n2\n1e-17\n-3e-17\n2\n"
    reads -3.00000050 "$banner array real general\n2 2\n2\n5.000001\n5.000000\n2\n"
    reads -3.00000023 "$banner array real general\n2 2\n2\n5.000000476837158203125\n5\n2\n"
    reads -1.41421356 "$banner coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"
    reads 0.00000000 "${sparse}1 1 0\n"
}
check "the demo reads the forms that files have" readable

# refuses LINE CAUSE TEXT
refuses() {
    once build_demo
    printf %b "$3" > matrix.mtx
    if ./demo matrix.mtx > output 2> errors; then return 1; fi
    grep "matrix.mtx, line $1: .*$2" errors || { cat errors; return 1; }
    [ ! -s output ]
}
unreadable() {
    refuses 1 'does not start with' ''
    refuses 1 'does not start with' '2 2 1\n1 1 2\n'
    refuses 1 UTF-16 '\xff\xfe%\0%\0M\0'
    refuses 1 compressed '\x1f\x8b\x08\0'
    refuses 1 'field is "complex"' "$banner coordinate complex symmetric\n1 1 1\n1 1 2 0\n"
    refuses 1 'symmetry is "skew-symmetric"' "$banner coordinate real skew-symmetric\n2 2 1\n2 1 2\n"
    refuses 1 'cannot be a pattern' "$banner array pattern symmetric\n1 1\n"
    refuses 2 'before its line of sizes' "$sparse% Only this\n"
    refuses 2 '2 by 3, not square' "${sparse}2 3 0\n"
    refuses 2 'number of entries is missing' "${sparse}2 2\n"
    refuses 2 'above the limit' "${sparse}9999999999 9999999999 0\n"
    refuses 3 '"2,9" has a comma' "${sparse}1 1 1\n1 1 2,9\n"
    for value in nan inf '3*4' 1/2 1.2.3 1e - . 1+5 1.- 1.-2-3 2x; do
        refuses 3 'not a finite number' "${sparse}1 1 1\n1 1 $value\n"
    done
    refuses 3 'out of range' "${sparse}1 1 1\n1 1 1e999\n"
    refuses 3 'not an integer' "$banner coordinate integer symmetric\n1 1 1\n1 1 2.5\n"
    refuses 3 'row is "1.5"' "${sparse}2 2 1\n1.5 1 2\n"
    refuses 3 'value is missing' "${sparse}2 2 2\n1 1\n2 2 2\n"
    refuses 3 '"7" is one item too many' "${sparse}1 1 1\n1 1 2 7\n"
    refuses 3 '(0,0) is outside' "${sparse}2 2 1\n0 0 2\n"
    refuses 3 'ends after 1 of 2' "${sparse}2 2 2\n1 1 2\n"
    refuses 4 'more entries than the 1 declared' "${sparse}2 2 1\n1 1 2\n2 2 2\n"
    refuses 3 'is negative' "$banner coordinate unsigned-integer symmetric\n1 1 1\n1 1 -2\n"
    refuses 4 'sum of the entries (1,1) is out of range' "${sparse}1 1 2\n1 1 1e308\n1 1 1e308\n"
    refuses 4 'both triangles are given, as in (2,1) and (1,2)' "${sparse}2 2 2\n2 1 2\n1 2 2\n"
    refuses 5 'not symmetric: entries (2,1) and (1,2)' "$banner array real general\n2 2\n2\n5.00000001000001\n5\n2\n"
    refuses 5 'not symmetric' "$banner array real general\n2 2\n2\n5.001\n5.000\n2\n"
    refuses 5 'not symmetric' "$banner array integer general\n2 2\n2\n50000001\n50000000\n2\n"
    refuses 3 'not symmetric: entries (2,1) and (1,2)' "$banner coordinate real general\n2 2 1\n2 1 2\n"
    refuses 5 'not symmetric' "$banner array real general\n2 2\n2\n5\n4\n2\n"
}
check "the demo names the line and the cause of what it cannot read" unreadable
