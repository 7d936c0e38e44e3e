# What the tests and the examples share. None of it reaches a project that only uses the library.
option(PTCFEM_OPENMP "Build the tests and the examples with OpenMP, if the compiler has it" ON)
option(PTCFEM_WARNINGS_AS_ERRORS "Stop at a warning in the tests and the examples" OFF)

set(PTCFEM_EXAMPLE_OPTIONS "" CACHE STRING "Compiler options for the examples, but not for the solver that they call")

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                      $<$<BOOL:${PTCFEM_WARNINGS_AS_ERRORS}>:-Werror>)
  # g++ takes a moved-from Eigen vector for an uninitialised one.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()

# The sources are UTF-8, and a debug build has more sections than a plain object file of Windows holds.
add_compile_options("$<$<BOOL:${MSVC}>:/utf-8;/bigobj>" $<$<BOOL:${MINGW}>:-Wa,-mbig-obj>)

add_library(ptcfem_threaded INTERFACE)
find_package(Threads REQUIRED)
if(PTCFEM_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
target_link_libraries(ptcfem_threaded INTERFACE ptcfem::ptcfem Threads::Threads $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)

if(PTCFEM_BUILD_EXAMPLES)
  find_path(MUPARSER_INCLUDE_DIR muParser.h)
  find_library(MUPARSER_LIBRARY muparser)
  find_path(CLI11_INCLUDE_DIR CLI/CLI.hpp)
  if(MUPARSER_INCLUDE_DIR AND MUPARSER_LIBRARY AND CLI11_INCLUDE_DIR)
    set(has_command_line TRUE)
  endif()
endif()

function(add_solver name part)
  ptcfem_add_library(${name} PARTS ${part})
  target_link_libraries(${name} PUBLIC ptcfem_threaded)
  set_target_properties(${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  # The linker keeps the first copy of an inline function, so the solver goes before a program that is less optimised.
  target_link_options(${name} INTERFACE $<TARGET_OBJECTS:${name}>)
endfunction()

add_solver(ptcfem_all_degrees degree_1d+degree_2d+degree_branches)
add_solver(ptcfem_all_linear branches+files+linear)
add_library(ptcfem_compiled INTERFACE)
target_link_libraries(ptcfem_compiled INTERFACE ptcfem_all_linear ptcfem_all_degrees)
foreach(part linear files degree_2d degree_1d) # so that a first lesson waits only for what it needs
  add_solver(ptcfem_${part} ${part})
endforeach()

# add_program(NAME SOURCE...): a program with all of the solver.
function(add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ptcfem_compiled)
endfunction()

# read_lesson(SOURCE): sets `parts` to the targets that a lesson must link, and `is_quick` to whether it does without
# the policies. Both go by the names in its code.
function(read_lesson source)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(READ ${source} code)
  string(REGEX REPLACE "//[^\n]*" "" code "${code}")
  set(parts ptcfem_linear ptcfem_files)
  # Beside the tests, all of the solver is there already.
  if(BUILD_TESTING OR code MATCHES "_branch|find_solutions|stability|#include \"")
    set(parts ptcfem_compiled)
  elseif(code MATCHES "degree|Digits|System")
    list(APPEND parts ptcfem_degree_2d ptcfem_degree_1d)
  endif()
  set(parts ${parts} PARENT_SCOPE)

  string(REPLACE with_observer "" code "${code}")
  if(code MATCHES "\\.with_|#include \"|Controller|Estimator|Marking|Solver|find_steady_state|refine|remesh")
    set(is_quick FALSE PARENT_SCOPE)
  else()
    set(is_quick TRUE PARENT_SCOPE)
  endif()
endfunction()

# join_sources(UNIT SOURCE...): generates the translation unit UNIT, which holds all the sources. It does so while
# configuring, since a build rule would wait for every library that the program links.
function(join_sources unit)
  set(script ${PROJECT_SOURCE_DIR}/.cmake/join_sources.cmake)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN} ${script})
  execute_process(COMMAND ${CMAKE_COMMAND} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/${unit} -P ${script} ${ARGN}
                  COMMAND_ERROR_IS_FATAL ANY)
endfunction()
