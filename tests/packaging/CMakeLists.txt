find_package(Git QUIET)
get_target_property(eigen_includes Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
list(GET eigen_includes 0 eigen_include)

# Those that are FULL call the compiler, and run only with ctest -C Full.
function(add_packaging_test name script)
  cmake_parse_arguments(PARSE_ARGV 2 given FULL "" "")
  if(given_FULL)
    set(only_when CONFIGURATIONS Full)
  endif()
  add_test(NAME "${name}" ${only_when} COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DWORK=${CMAKE_CURRENT_BINARY_DIR}/${script}
           -DCOMPILER=${CMAKE_CXX_COMPILER} -DGENERATOR=${CMAKE_GENERATOR} -DEIGEN_PACKAGE=${Eigen3_DIR}
           -DEIGEN_INCLUDE=${eigen_include} -DGIT=${GIT_EXECUTABLE} ${given_UNPARSED_ARGUMENTS} -P ${CMAKE_CURRENT_SOURCE_DIR}/${script}.cmake)
  set_tests_properties("${name}" PROPERTIES LABELS packaging COST 30 SKIP_REGULAR_EXPRESSION "SKIPPED:"
                       ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

add_packaging_test("packaging: find_package after an install" installed FULL)
add_packaging_test("packaging: FetchContent from a git URL" fetched FULL)
if(NOT MSVC)
  add_packaging_test("packaging: a copy of include" copied FULL)
  add_packaging_test("packaging: compile errors say what is wanted" compile_errors FULL)
endif()
if(NOT MSVC AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_CXX_FLAGS MATCHES "-march|-mavx")
  add_packaging_test("packaging: a program with other vector flags than the solver does not link" other_flags FULL
                     -DSOLVER=$<TARGET_FILE:ptcfem_all_linear> -DOPENMP=${OpenMP_CXX_FLAGS})
endif()

add_test(NAME "packaging: other ways to use the compiled solver build" CONFIGURATIONS Full
         COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target ptcfem_consumers)
set_tests_properties("packaging: other ways to use the compiled solver build" PROPERTIES LABELS packaging COST 30
                     FIXTURES_SETUP consumers)

# add_consumer_test(NAME PROGRAM LIBRARY SOURCE...). Both programs link the solver for linear elements alone.
function(add_consumer_test name program library)
  add_executable(${program} ${ARGN})
  target_link_libraries(${program} PRIVATE ${library})
  target_compile_options(${program} PRIVATE ${unoptimised})
  add_dependencies(ptcfem_consumers ${program})
  add_test(NAME "${name}" CONFIGURATIONS Full COMMAND ${program})
  set_tests_properties("${name}" PROPERTIES LABELS packaging FIXTURES_REQUIRED consumers)
endfunction()

add_consumer_test("packaging: compiled.hpp with the solver compiled once" compiled_consumer ptcfem_all_linear
                  consumer/main.cpp consumer/bratu.cpp)
add_consumer_test("packaging: the stock methods in a quick build" quick_consumer ptcfem_all_linear::quick quick.cpp)
