set(PTCFEM_TEST_UNITS 1 CACHE STRING "Translation units that the test files are joined into; 0 compiles each by itself")
set(PTCFEM_TEST_FILTER "" CACHE STRING "A Catch2 filter for the test cases that ctest runs, such as ~[slow]")
if(NOT MSVC)
  set(unoptimised -O0)
  set(lightly_optimised $<$<NOT:$<CONFIG:Debug>>:-Og>)
endif()
set(PTCFEM_TEST_OPTIONS "${lightly_optimised}" CACHE STRING "Compiler options for the test files, but not for the solver")
option(PTCFEM_BUILD_FUZZERS "Build the libFuzzer targets (needs clang)" OFF)

# Other programs' mesh files have licences of their own, so they lie outside the checkout.
file(GLOB mesh_folders ${PROJECT_SOURCE_DIR}/../*/meshes)
find_path(PTCFEM_SAMPLE_MESHES INDEX.tsv PATHS ${mesh_folders} NO_DEFAULT_PATH DOC "Mesh files, with an INDEX.tsv")

find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(FATAL_ERROR "The tests need Catch2 2.13 or 3 (catch2). Install it, or pass -DBUILD_TESTING=OFF.")
endif()
include(${Catch2_DIR}/Catch.cmake)

file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/(packaging|fuzz|support)/[^/]*$")
if(NOT has_command_line)
  list(FILTER sources EXCLUDE REGEX "/tests/command_line/[^/]*$")
endif()

add_executable(ptcfem_tests)
add_custom_target(ptcfem_testing) # all that ctest needs
add_custom_target(ptcfem_consumers) # programs that use the compiled solver in other ways; ctest -C Full builds them
add_dependencies(ptcfem_testing ptcfem_tests)
if(PTCFEM_TEST_UNITS EQUAL 0)
  target_sources(ptcfem_tests PRIVATE ${sources})
else()
  # Neighbours share a unit, because they instantiate the same templates.
  list(LENGTH sources count)
  math(EXPR length "(${count} + ${PTCFEM_TEST_UNITS} - 1) / ${PTCFEM_TEST_UNITS}")
  math(EXPR last "${count} - 1")
  foreach(first RANGE 0 ${last} ${length})
    list(SUBLIST sources ${first} ${length} members)
    join_sources(unit_${first}.cpp ${members})
    target_sources(ptcfem_tests PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/unit_${first}.cpp)
  endforeach()
endif()

target_include_directories(ptcfem_tests PRIVATE . ${PROJECT_SOURCE_DIR}/examples)
target_compile_definitions(ptcfem_tests PRIVATE PTCFEM_SAMPLE_MESHES="${PTCFEM_SAMPLE_MESHES}"
                                                PTCFEM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(ptcfem_tests PRIVATE ${PTCFEM_TEST_OPTIONS})
target_link_libraries(ptcfem_tests PRIVATE ptcfem_compiled $<TARGET_NAME_IF_EXISTS:ptcfem_formula>)
if(TARGET Catch2::Catch2WithMain)
  target_link_libraries(ptcfem_tests PRIVATE Catch2::Catch2WithMain)
else()
  file(CONFIGURE OUTPUT main.cpp CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  target_sources(ptcfem_tests PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/main.cpp)
  target_link_libraries(ptcfem_tests PRIVATE Catch2::Catch2)
endif()

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(CHOLMOD_LIBRARY cholmod)
if(CHOLMOD_INCLUDE_DIR AND CHOLMOD_LIBRARY)
  target_compile_definitions(ptcfem_tests PRIVATE PTCFEM_HAVE_CHOLMOD)
  target_include_directories(ptcfem_tests SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
  target_link_libraries(ptcfem_tests PRIVATE ${CHOLMOD_LIBRARY})
else()
  message(STATUS "Skipping the test with CHOLMOD (libsuitesparse-dev)")
endif()

# ctest runs several cases at once, so idle OpenMP threads must sleep.
catch_discover_tests(ptcfem_tests TEST_SPEC ${PTCFEM_TEST_FILTER}
                     PROPERTIES LABELS unit SKIP_REGULAR_EXPRESSION "SKIPPED:" ENVIRONMENT OMP_WAIT_POLICY=passive)

# The sanitizers reserve far more address space than the cap allows.
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  add_test(NAME "bad input in 1 GiB of memory"
           COMMAND sh -c "ulimit -v 1048576 && exec \"$0\" '[bad-input]'" $<TARGET_FILE:ptcfem_tests>)
  set_tests_properties("bad input in 1 GiB of memory" PROPERTIES LABELS unit
                       ENVIRONMENT "OMP_NUM_THREADS=2;OMP_WAIT_POLICY=passive;OPENBLAS_NUM_THREADS=1")
endif()

find_package(Python3 QUIET COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME "the reference and the links" COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/docs/reference.py)
  add_test(NAME "the architecture" COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/docs/architecture.py)
endif()
if(has_command_line AND Python3_FOUND)
  add_dependencies(ptcfem_testing ptcfem-solve)
  foreach(script ptcfem_solve bad_inputs systems problem_files gallery)
    add_test(NAME "command line: ${script}"
             COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/command_line/${script}.py $<TARGET_FILE:ptcfem-solve>)
    set_tests_properties("command line: ${script}" PROPERTIES LABELS command-line ENVIRONMENT OMP_WAIT_POLICY=passive)
  endforeach()
  add_test(NAME "1.0: command line"
           COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/release_1_0/command_line.py $<TARGET_FILE:ptcfem-solve>)
  set_tests_properties("1.0: command line" PROPERTIES LABELS command-line ENVIRONMENT OMP_WAIT_POLICY=passive)
  file(GLOB case_files CONFIGURE_DEPENDS cases/*.toml)
  if(Python3_VERSION VERSION_LESS 3.11)
    message(STATUS "Skipping tests/cases: reading TOML needs Python 3.11")
    set(case_files "")
  endif()
  if(case_files AND UNIX)
    add_test(NAME "cases: in other units and orders"
             COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/examples/benchmarks/robustness.py $<TARGET_FILE:ptcfem-solve>
                     --parts=units,order hot-pellet membrane rotating-disk biofilm reactor closed-cell)
    set_tests_properties("cases: in other units and orders" PROPERTIES LABELS command-line)
  endif()
  foreach(file IN LISTS case_files)
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME "cases: ${name}"
             COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/cases/check.py $<TARGET_FILE:ptcfem-solve> ${file})
    set_tests_properties("cases: ${name}" PROPERTIES LABELS command-line ENVIRONMENT OMP_WAIT_POLICY=passive)
  endforeach()
elseif(has_command_line)
  message(STATUS "Skipping the tests of ptcfem-solve: they need Python 3")
endif()

if(PTCFEM_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
add_subdirectory(packaging)

if(PTCFEM_BUILD_FUZZERS)
  file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*.cpp)
  foreach(source IN LISTS fuzzers)
    get_filename_component(name ${source} NAME_WE)
    if(name MATCHES "formula|problem_file" AND NOT has_command_line)
      continue()
    endif()
    add_executable(fuzz_${name} ${source})
    target_include_directories(fuzz_${name} PRIVATE . ${PROJECT_SOURCE_DIR}/examples)
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_link_libraries(fuzz_${name} PRIVATE ptcfem::ptcfem $<TARGET_NAME_IF_EXISTS:ptcfem_formula> -fsanitize=fuzzer)
  endforeach()
endif()
