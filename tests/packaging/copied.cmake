include("${CMAKE_CURRENT_LIST_DIR}/common.cmake")

file(COPY "${SOURCE}/include" DESTINATION "${WORK}")
# Both units get all of the library, and must link.
run("${COMPILER}" -std=c++20 -Iinclude "-I${EIGEN_INCLUDE}" -include ptcfem/ptcfem.hpp consumer/main.cpp
    consumer/bratu.cpp -pthread -o bratu)
run("${WORK}/bratu")

# Every macro that the headers leave defined carries the library's name.
file(GLOB_RECURSE headers "${WORK}/include/*.hpp")
foreach(header IN LISTS headers)
  file(STRINGS "${header}" macros REGEX "^ *# *define ")
  list(FILTER macros EXCLUDE REGEX "define PTCFEM_")
  if(macros)
    message(FATAL_ERROR "${header} leaks a macro: ${macros}")
  endif()
endforeach()
