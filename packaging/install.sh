#!/bin/sh
# install.sh install FOLDER PREFIX: copies the built libraries and their files into FOLDER.
#                                   PREFIX is where pkg-config will say that they are.
# install.sh uninstall FOLDER:      removes them.
set -eu
umask 022

folder=$2
version=$(sh packaging/version.sh)
package=$folder/lib/cmake/mathpack

if [ "$1" = uninstall ]; then
    for name in mathpack mathpack_r8; do
        rm -f "$folder/lib/lib$name.a" "$folder/lib/lib$name.so"* "$folder/lib/pkgconfig/$name.pc"
    done
    rm -f "$folder/include/mathpack.h" "$folder/include/mathpack.f90"
    rm -rf "$package"
    exit
fi

mkdir -p "$folder/include" "$folder/lib/pkgconfig" "$package"
install -m 644 include/mathpack.h include/mathpack.f90 "$folder/include"
install -m 644 packaging/mathpack-config.cmake packaging/mathpack-targets.cmake "$package"
sed "s/@VERSION@/$version/" packaging/mathpack-config-version.cmake.in > "$package/mathpack-config-version.cmake"

for name in mathpack mathpack_r8; do
    install -m 644 build/lib/lib$name.a "$folder/lib"
    install -m 755 build/lib/lib$name.so.$version "$folder/lib"
    cp -Pf build/lib/lib$name.so build/lib/lib$name.so.0 "$folder/lib"
    case $name in
        mathpack) bytes=4 define= ;;
        mathpack_r8) bytes=8 define=" -DMATHPACK_R8" ;;
    esac
    cat > "$folder/lib/pkgconfig/$name.pc" <<END
prefix=$(printf %s "$3" | sed 's/ /\\ /g')
libdir=\${prefix}/lib
includedir=\${prefix}/include

Name: $name
Description: Real symmetric eigensolver, for programs with $bytes-byte REAL
Version: $version
Cflags: -I\${includedir}$define
Libs: -L\${libdir} -l$name
Libs.private: -lpthread -ldl -lm
END
done

# The loader finds a new library in a system folder only once its cache is rebuilt.
if [ "$folder" = "$3" ] && [ "$(id -u)" = 0 ] && grep -qsxF "$folder/lib" /etc/ld.so.conf /etc/ld.so.conf.d/*; then
    ldconfig
fi
