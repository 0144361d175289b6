# find_package(mathpack). The installer sets the two variables above. Paths are relative to this file,
# so the installation can be moved.
include("${CMAKE_CURRENT_LIST_DIR}/mathpack-targets.cmake")
get_filename_component(_mathpack_lib "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
get_filename_component(_mathpack_include "${_mathpack_lib}/${_mathpack_lib_to_include}" ABSOLUTE)
if(NOT EXISTS "${_mathpack_include}/mathpack.h")
  # The package was found through a link, as /lib is to /usr/lib.
  get_filename_component(_mathpack_lib "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
  get_filename_component(_mathpack_lib "${_mathpack_lib}/../.." ABSOLUTE)
  get_filename_component(_mathpack_include "${_mathpack_lib}/${_mathpack_lib_to_include}" ABSOLUTE)
endif()
mathpack_import_targets("${_mathpack_lib}" "${_mathpack_include}" "${_mathpack_version}")
foreach(_mathpack_name lib include version lib_to_include)
  unset(_mathpack_${_mathpack_name})
endforeach()
