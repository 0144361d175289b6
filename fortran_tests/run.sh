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
    for program in vandergraft.f rc4000.f own_qr.f common_pool.f; do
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

# threadprivate DOUBLES
threadprivate() {
    $old_fortran -fopenmp -cpp -DLENGTH=$1 "$tests/threadprivate.f" $(link_flags shared) -o program
    MATHPACK_NUM_THREADS=2 MATHPACK_VERBOSE=1 ./program 2> errors | grep PASSED
    lacks "threads=1 " errors
}
for doubles in 130000 140000 4000000; do
    check "Fortran: a THREADPRIVATE COMMON of $doubles doubles" threadprivate $doubles
done
check "Fortran: openmp.f90" new_program mathpack "$tests/openmp.f90" -fopenmp

# with_module LIBRARY "FLAGS", in room for one of its dense matrices but not for two.
with_module() {
    $strict_fortran $2 "$prefix/include/mathpack.f90" "$tests/with_module.f90" $(link_flags shared "$1") -o program
    (ulimit -v 140000; MATHPACK_NUM_THREADS=1 silently ./program "$version")
}
for flags in "" -fdefault-integer-8 -fno-underscoring -fno-automatic -std=f2008 -fno-realloc-lhs -fpack-derived \
    "-std=legacy -ff2c -fno-automatic -finit-local-zero -fno-realloc-lhs -fno-align-commons -O0" \
    "-fopenmp -fcheck=bounds,pointer,recursion -finit-real=snan -ffpe-trap=invalid,zero,overflow -fimplicit-none -O3"; do
    check "Fortran: with_module.f90 $flags" with_module mathpack "$flags"
done
check "Fortran: with_module.f90 -fdefault-real-8" with_module mathpack_r8 "-fdefault-real-8 -fdefault-double-8 -fno-automatic"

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

. "$tests/matrix_market.sh"
. "$tests/diagnostics.sh"
. "$tests/successors.sh"
