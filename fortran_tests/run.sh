# The Fortran tests. tests/installed.sh reads this file.

tests=$source/fortran_tests

own_transf() {
    old_program "$1" mathpack "vandergraft.f own_transf.f"
    grep "OWN TRANSF" output
}

# new_program LIBRARY SOURCE "FLAGS" [ARGUMENTS...]
new_program() {
    $strict_fortran $3 "$prefix/include/mathpack.f90" "$2" $(link_flags shared "$1") -o program
    silently ./program "${@:4}"
}

for linkage in shared static; do
    for program in vandergraft.f rc4000.f own_qr.f; do
        check "Fortran, $linkage: $program" old_program $linkage mathpack $program
    done
    check "Fortran, $linkage: own_transf.f" own_transf $linkage
    check "Fortran, $linkage: -fdefault-real-8" old_program $linkage mathpack_r8 vandergraft.f -fdefault-real-8
done
for flag in -fdefault-integer-8 -fno-underscoring -ff2c -ffpe-trap=invalid,zero,overflow,underflow; do
    for program in vandergraft.f rc4000.f; do
        check "Fortran, $flag: $program" old_program shared mathpack $program $flag
    done
done
check "Fortran, -static" old_program static mathpack vandergraft.f -static

check "Fortran: traps.f90" new_program mathpack "$tests/traps.f90" "-frecursive -ffpe-trap=invalid,zero,overflow,underflow"
check "Fortran: openmp.f90" new_program mathpack "$tests/openmp.f90" -fopenmp
for flags in "" -fdefault-integer-8 -fno-underscoring; do
    check "Fortran: with_module.f90 $flags" new_program mathpack "$tests/with_module.f90" "$flags" "$version"
done
check "Fortran: with_module.f90 -fdefault-real-8" new_program mathpack_r8 "$tests/with_module.f90" -fdefault-real-8 "$version"

# does_not_compile MISTAKE "FLAGS" COMPLAINT
does_not_compile() {
    $strict_fortran $2 -c "$prefix/include/mathpack.f90" "$tests/misuse.F90"
    if $strict_fortran $2 -D$1 -c "$tests/misuse.F90" 2> errors; then return 1; fi
    grep -E "$3" errors
}
check "Fortran: mixed precisions do not compile" does_not_compile MIXED_PRECISION "" "[Nn]o specific"
check "Fortran: the wrong precision does not compile" does_not_compile WRONG_PRECISION "" "Type mismatch"
check "Fortran: a literal EPS1 does not compile" does_not_compile LITERAL_EPS1 "" "[Nn]o specific|variable definition"
check "Fortran: 4-byte TRIDMX with 8-byte REAL does not compile" does_not_compile SINGLE_IN_R8 -fdefault-real-8 "[Nn]o specific"

fortran_example() {
    new_program mathpack "$source/examples/modern.f90" "" > output
    diff output "$source/examples/modern.out"
}
check "Fortran: the example" fortran_example

# matrix_market LOWEST [FILE]
matrix_market() {
    new_program mathpack "$source/examples/matrix_market.f90" "" "${@:2}" > output
    grep "eigenvalue 1 *$1" output
    awk '/ratio/ { count++; if (!($3 <= 10)) exit 1 } END { if (count != 2) exit 1 }' output
}
# 8 sin(pi / 50)^2
check "Fortran: the demo" matrix_market 3.15411947
printf '%s\n' '%%MatrixMarket matrix coordinate real symmetric' '% A comment' '2 2 3' '1 1 2' '2 1 5' '2 2 2' > small.mtx
check "Fortran: the demo, on a file" matrix_market -3.00000000 small.mtx
if [ -n "${MATHPACK_TEST_DATA:-}" ]; then
    check "Fortran: the demo, on 1138_bus" matrix_market 3.51686 "$MATHPACK_TEST_DATA/matrix-market/1138_bus.mtx"
fi

. "$tests/diagnostics.sh"
