#!/bin/sh
# build-library.sh NAME FOLDER: builds libNAME, shared and static, in FOLDER/lib.
# NAME is mathpack or mathpack_r8. This needs ELF and GNU binutils.
#
# Cargo's own archive clashes with a program that has a QR of its own, and exports Rust's runtime
# and its versions of libm's functions. So it is merged into one object that keeps only our API
# global, with the old names weak. Both libraries are made from that object.
set -eu

name=$1
source=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$2/lib"
cd "$2"
version=$(sh "$source/packaging/version.sh")
# A program written against one release works with every later one, so this never changes.
soname=lib$name.so.0

case $name in
    mathpack) variant= ;;
    mathpack_r8) variant="--cfg mathpack_r8" ;;
    *) echo "There is no library $name." >&2; exit 1 ;;
esac
${CARGO:-cargo} rustc --manifest-path "$source/Cargo.toml" --target-dir cargo \
    --release --lib --crate-type staticlib -- $variant
archive=cargo/release/libmathpack.a

# Unlike nm, readelf does not try to read the embedded LLVM bitcode.
readelf --syms --wide $archive | awk '$5 == "GLOBAL" && $7 != "UND" { print $8 }' | sort -u > $name.symbols
grep -iE '^(d?(tridmx|qr|transf)|s?householder)_?$' $name.symbols > $name.old
grep -i '^mathpack_' $name.symbols | grep -vE '_float_env$|^mathpack_process_' | cat - $name.old > $name.api

# Once a -static program holds some thread functions, gfortran's runtime calls all of these. It
# refers to them only weakly, so they would be null unless we asked for them.
printf 'pthread_%s\n' cond_broadcast cond_destroy cond_init cond_wait create getspecific join key_create \
    key_delete mutex_destroy mutex_init mutex_lock mutex_trylock mutex_unlock self setspecific |
    cat - $name.api > $name.kept

ld -r --gc-sections --force-group-allocation $(sed 's/^/--undefined=/' $name.kept) $archive -o $name.o
objcopy --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd \
    --keep-global-symbols=$name.api $name.o
# References from the sections that were dropped would otherwise have to be resolved.
objcopy --strip-unneeded --keep-symbols=$name.kept $name.o

${CC:-cc} -shared $name.o -Wl,-soname,$soname,-z,defs,-z,relro,-z,now,--as-needed \
    -lpthread -ldl -lm -o lib/lib$name.so.$version
ln -sf lib$name.so.$version lib/$soname
ln -sf $soname lib/lib$name.so

objcopy --weaken-symbols=$name.old $name.o
rm -f lib/lib$name.a
ar rcsD lib/lib$name.a $name.o
rm $name.o $name.symbols $name.old $name.api $name.kept
