cmake_minimum_required(VERSION 3.21)

file(STRINGS include/ptcfem/version.hpp version_lines REGEX "^#define PTCFEM_VERSION_")
string(REGEX MATCHALL "[0-9]+" version_numbers "${version_lines}")
list(JOIN version_numbers . version)
project(ptcfem VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Adaptive finite elements for semilinear elliptic equations")

option(PTCFEM_BUILD_EXAMPLES "Build the examples, ptcfem-solve and the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(PTCFEM_INSTALL "Install the headers and the CMake package" ${PROJECT_IS_TOP_LEVEL})

# Eigen 5 rejects a request for 3.4, so the version is compared afterwards.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE)
  if(NOT Eigen3_FOUND)
    message(FATAL_ERROR "ptcfem needs Eigen 3.4 or later. Install it (libeigen3-dev), or set Eigen3_DIR.")
  elseif(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "ptcfem needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}.")
  endif()
endif()

add_library(ptcfem INTERFACE)
add_library(ptcfem::ptcfem ALIAS ptcfem)
target_include_directories(ptcfem INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(ptcfem INTERFACE cxx_std_20)
target_link_libraries(ptcfem INTERFACE Eigen3::Eigen)
include(.cmake/ptcfem_add_library.cmake)

if(PTCFEM_INSTALL)
  include(.cmake/install.cmake)
endif()

# BUILD_TESTING is shared with any project around this one, so it counts at the top level only.
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug, Release, RelWithDebInfo or MinSizeRel" FORCE)
  endif()
else()
  set(BUILD_TESTING OFF)
endif()

if(BUILD_TESTING OR PTCFEM_BUILD_EXAMPLES)
  include(.cmake/development.cmake)
endif()
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests) # first, so that Ninja starts their long unit beside the solver
endif()
if(PTCFEM_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
