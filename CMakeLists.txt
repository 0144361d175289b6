# For FetchContent and add_subdirectory. It gives the same targets as the installed package, and
# builds each library, with Cargo, only if something links it.
cmake_minimum_required(VERSION 3.16)
project(mathpack LANGUAGES NONE)

find_program(MATHPACK_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT MATHPACK_CARGO)
  message(FATAL_ERROR "Building mathpack from source needs Rust's cargo.")
endif()

include(packaging/mathpack-targets.cmake)
mathpack_import_targets("${PROJECT_BINARY_DIR}/lib" "${PROJECT_SOURCE_DIR}/include")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
foreach(name mathpack mathpack_r8)
  # A folder each, since the two may be built at once.
  set(folder "${PROJECT_BINARY_DIR}/${name}")
  add_custom_command(
    OUTPUT lib/lib${name}.a lib/lib${name}.so
    COMMAND "${CMAKE_COMMAND}" -E env "CARGO=${MATHPACK_CARGO}"
      sh "${PROJECT_SOURCE_DIR}/packaging/build-library.sh" ${name} "${folder}"
    COMMAND cp -RPf "${folder}/lib" .
    DEPENDS Cargo.toml build.rs ${sources}
    VERBATIM USES_TERMINAL)
  add_custom_target(build_${name} DEPENDS lib/lib${name}.a)
  add_dependencies(mathpack::${name} build_${name})
  add_dependencies(mathpack::${name}_static build_${name})
endforeach()
