# For FetchContent and add_subdirectory. It gives the same targets as the installed package, and
# builds the libraries, with Cargo, only if something links one.
cmake_minimum_required(VERSION 3.16)
project(mathpack LANGUAGES NONE)

find_program(MATHPACK_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT MATHPACK_CARGO)
  message(FATAL_ERROR "Building mathpack from source needs Rust's cargo.")
endif()

include(packaging/mathpack-targets.cmake)
execute_process(COMMAND sh "${PROJECT_SOURCE_DIR}/packaging/version.sh"
  OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE)
mathpack_import_targets("${PROJECT_BINARY_DIR}/lib" "${PROJECT_SOURCE_DIR}/include" "${version}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
add_custom_command(
  OUTPUT lib/libmathpack.a lib/libmathpack.so.${version} lib/libmathpack_r8.a lib/libmathpack_r8.so.${version}
  COMMAND "${CMAKE_COMMAND}" -E env "CARGO=${MATHPACK_CARGO}"
    sh "${PROJECT_SOURCE_DIR}/packaging/build-libraries.sh" "${PROJECT_BINARY_DIR}" "${PROJECT_BINARY_DIR}/cargo"
  DEPENDS Cargo.toml build.rs ${sources}
  VERBATIM USES_TERMINAL)
add_custom_target(build_mathpack DEPENDS lib/libmathpack.a)
add_custom_target(build_mathpack_r8)
add_dependencies(build_mathpack_r8 build_mathpack)
foreach(name mathpack mathpack_r8)
  add_dependencies(mathpack::${name} build_${name})
  add_dependencies(mathpack::${name}_static build_${name})
endforeach()
