# find_package(mathpack). Paths are relative to this file, so the installation can be moved.
include("${CMAKE_CURRENT_LIST_DIR}/mathpack-targets.cmake")
get_filename_component(_mathpack_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
mathpack_import_targets("${_mathpack_prefix}/lib" "${_mathpack_prefix}/include")
unset(_mathpack_prefix)
