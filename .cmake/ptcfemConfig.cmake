include(CMakeFindDependencyMacro)

# Eigen 5 rejects a request for 3.4, so the version is compared afterwards.
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    set(ptcfem_NOT_FOUND_MESSAGE "ptcfem needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}.")
    set(ptcfem_FOUND FALSE)
    return()
  endif()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/ptcfemTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/ptcfem_add_library.cmake")
