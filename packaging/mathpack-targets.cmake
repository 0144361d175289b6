set(mathpack_NAMES mathpack mathpack_r8 mathpack_lapack mathpack_classic)

# Defines mathpack::NAME and mathpack::NAME_static for each of those names, and sets
# mathpack_FORTRAN_MODULE to the module's source.
function(mathpack_import_targets lib include version)
  foreach(name ${mathpack_NAMES})
    if(TARGET mathpack::${name})
      continue()
    endif()
    add_library(mathpack::${name} SHARED IMPORTED GLOBAL)
    add_library(mathpack::${name}_static STATIC IMPORTED GLOBAL)
    set_target_properties(mathpack::${name} PROPERTIES
      IMPORTED_LOCATION "${lib}/lib${name}.so.${version}"
      IMPORTED_SONAME "lib${name}.so.0")
    set_target_properties(mathpack::${name}_static PROPERTIES
      IMPORTED_LOCATION "${lib}/lib${name}.a"
      INTERFACE_LINK_LIBRARIES "pthread;dl;m")
    set_property(TARGET mathpack::${name} mathpack::${name}_static
      PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${include}")
  endforeach()
  set_property(TARGET mathpack::mathpack_r8 mathpack::mathpack_r8_static
    PROPERTY INTERFACE_COMPILE_DEFINITIONS MATHPACK_R8)
  set(mathpack_FORTRAN_MODULE "${include}/mathpack.f90" CACHE INTERNAL "")
endfunction()
