# A CMake project that uses the library. run.sh and distributions.sh read this file.

# configure OPTIONS...
configure() {
    rm -rf project
    cmake -S "$source/packaging/tests" -B project -DSOURCE="$source" -DVERSION="$version" "$@"
}

# cmake_project OPTIONS...
cmake_project() {
    configure "$@"
    build_and_test
}

build_and_test() {
    cmake --build project
    (cd project && ctest --output-on-failure --no-tests=error)
}

installed_program_runs() {
    ldd bundle/bin/c_mathpack | grep "libmathpack_core.*bundle"
    silently bundle/bin/c_mathpack
    rm -r bundle
}
