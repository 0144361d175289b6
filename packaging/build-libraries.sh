#!/bin/sh
# build-libraries.sh FOLDER TARGET_DIR: builds every library, shared and static, in FOLDER/lib, from one
# compilation of the solver in Cargo's TARGET_DIR. This needs ELF and GNU binutils.
#
# Cargo's own archive clashes with a program that has a QR of its own, and exports Rust's runtime and
# its versions of libm's functions. So it is merged into one object, the core, which keeps only the
# mathpack_ names global. A library is that object and a small one for each of its old names. The shared
# ones export the core's entry points, so a program that loads several uses the first one's core alone.
set -eu

source=$(cd "$(dirname "$0")/.." && pwd)
version=$(sh "$source/packaging/version.sh")
${CARGO:-cargo} build --manifest-path "$source/Cargo.toml" --target-dir "$2" --release --lib
archive=$(cd "$2" && pwd)/release/libmathpack.a
rm -rf "$1/objects"
mkdir -p "$1/lib" "$1/objects"
cd "$1/objects"

# Each old routine, and the number of its arguments.
routines="tridmx:5 qr:9 transf:5 dtridmx:5 dqr:9 dtransf:5 householder:7 shouseholder:7"
classic="rs:9 rsp:10 rsg:10 tred2:6 tql2:6 f02aaf:6 f02abf:8 f02aef:11"
lapack=$(for driver in syev:9 syevd:11 syevr:21 syevx:20 spev:9 spevd:12 spevx:18 stev:8 stevd:11 stevr:20 stevx:18 \
    sygv:12 sygvd:14 sygvx:23; do echo s$driver d$driver; done)

for routine in $routines; do echo "${routine%:*}_ mathpack_core_${routine%:*}"; done > renamed
# Unlike nm, readelf does not try to read the embedded LLVM bitcode.
readelf --syms --wide "$archive" | awk '$5 == "GLOBAL" && $7 != "UND" { print $8 }' | sort -u |
    grep -i '^mathpack_' | grep -vE '_float_env$|^mathpack_process_' > ours
cut -d' ' -f2 renamed | cat - ours > global

# Once a -static program holds some thread functions, gfortran's runtime calls all of these. It
# refers to them only weakly, so they would be null unless we asked for them.
printf 'pthread_%s\n' cond_broadcast cond_destroy cond_init cond_wait create getspecific join key_create \
    key_delete mutex_destroy mutex_init mutex_lock mutex_trylock mutex_unlock self setspecific > threads

ld -r --gc-sections --force-group-allocation $(cut -d' ' -f1 renamed ours threads | sed 's/^/--undefined=/') \
    "$archive" -o mathpack_core.o
objcopy --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd --redefine-syms=renamed mathpack_core.o
objcopy --keep-global-symbols=global mathpack_core.o
# References from the sections that were dropped would otherwise have to be resolved.
cat global threads > kept
objcopy --strip-unneeded --keep-symbols=kept mathpack_core.o

# members LIBRARY ROUTINE COUNT: compiles the routine under each name that a Fortran compiler may give it.
members() {
    upper=$(echo $2 | tr a-z A-Z) arguments=$(seq -s, -f a%g $3 | sed 's/,$//')
    # Some file systems, and some archivers, would take qr.o and QR.o for one file.
    for spelling in $2:$2:xerbla $2_:$2_:xerbla_ $2_upper:$upper:XERBLA; do
        set -- $1 $2 $(echo $spelling | tr : ' ')
        core=mathpack_core_$2 family= xerbla=
        case $1 in
            mathpack_r8) if grep -qx ${core}_r8 ours; then core=${core}_r8; fi ;;
            mathpack_*) core=mathpack_core_${1#*_} family=$(printf -- '-DROUTINE="%-6s"' $upper) ;;
        esac
        [ $1 != mathpack_lapack ] || xerbla=-DON_ERROR=$5
        ${CC:-cc} -O2 -fPIC -fexceptions -Wall -Wextra -DNAME=$4 -DCORE=$core ${family:+"$family"} $xerbla \
            -DARGUMENTS=$arguments -DPARAMETERS="$(echo $arguments | sed 's/a/void *a/g')" \
            -c "$source/packaging/old_name.c" -o $1/$3.o
    done
}

for library in mathpack mathpack_r8 mathpack_lapack mathpack_classic; do
    mkdir $library
    case $library in
        mathpack_lapack) names=$lapack ;;
        mathpack_classic) names=$classic ;;
        *) names=$routines ;;
    esac
    for routine in $names; do members $library ${routine%:*} ${routine#*:}; done

    # A program written against one release works with every later one, so this never changes.
    soname=lib$library.so.0
    ${CC:-cc} -shared $library/*.o mathpack_core.o \
        -Wl,-soname,$soname,-z,defs,-z,relro,-z,now,--as-needed -lpthread -ldl -lm -o ../lib/lib$library.so.$version
    ln -sf lib$library.so.$version ../lib/$soname
    ln -sf $soname ../lib/lib$library.so
    rm -f ../lib/lib$library.a
    ar rcsD ../lib/lib$library.a $library/*.o mathpack_core.o
done
cd ..
rm -r objects
