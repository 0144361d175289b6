#!/bin/sh
# build-libraries.sh FOLDER TARGET_DIR: builds every library, shared and static, in FOLDER/lib, from one
# compilation of the solver in Cargo's TARGET_DIR. This needs ELF and GNU binutils.
#
# Cargo's own archive clashes with a program that has a QR of its own, and exports Rust's runtime and
# its versions of libm's functions. So it is merged into one object, the core, which keeps only the
# mathpack_ names global. A library is that object and a small one for each of its old names.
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
echo '{ local: mathpack_core_*; };' > private

for library in mathpack mathpack_r8; do
    mkdir $library
    for routine in $routines; do
        count=${routine#*:} routine=${routine%:*}
        core=mathpack_core_$routine
        if [ $library = mathpack_r8 ] && grep -qx ${core}_r8 ours; then core=${core}_r8; fi
        upper=$(echo $routine | tr a-z A-Z)
        # Some file systems, and some archivers, would take qr.o and QR.o for one file.
        for member in $routine:$routine ${routine}_:${routine}_ $upper:${routine}_upper; do
            ${CC:-cc} -O2 -fPIC -Wall -Wextra -DNAME=${member%:*} -DCORE=$core -DCOUNT=$count \
                -c "$source/packaging/old_name.c" -o $library/${member#*:}.o
        done
    done

    # A program written against one release works with every later one, so this never changes.
    soname=lib$library.so.0
    ${CC:-cc} -shared $library/*.o mathpack_core.o -Wl,--version-script=private \
        -Wl,-soname,$soname,-z,defs,-z,relro,-z,now,--as-needed -lpthread -ldl -lm -o ../lib/lib$library.so.$version
    ln -sf lib$library.so.$version ../lib/$soname
    ln -sf $soname ../lib/lib$library.so
    rm -f ../lib/lib$library.a
    ar rcsD ../lib/lib$library.a $library/*.o mathpack_core.o
done
cd ..
rm -r objects
