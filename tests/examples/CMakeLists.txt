# Most of the time to compile an example goes into the library's headers, so they run from one program:
# all_examples NAME. Each main is an ordinary function there, and must return a value; that of shortest.cpp does not.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.cpp)
list(FILTER sources EXCLUDE REGEX "/shortest.cpp$")
join_sources(examples.hpp ${sources})

# A lesson of 1.0 runs too, once the example of its name is no longer the same.
set(lesson_folder ${PROJECT_SOURCE_DIR}/tests/release_1_0/lessons)
file(GLOB lessons ${lesson_folder}/*.cpp)
foreach(source IN LISTS sources)
  get_filename_component(file ${source} NAME)
  execute_process(COMMAND ${CMAKE_COMMAND} -E compare_files ${source} ${lesson_folder}/${file} RESULT_VARIABLE differs
                  OUTPUT_QUIET ERROR_QUIET)
  if(NOT differs)
    list(REMOVE_ITEM lessons ${lesson_folder}/${file})
  endif()
endforeach()
join_sources(lessons.hpp ${lessons})

# Their cost has ctest start them before the many short tests.
function(add_example_test name folder)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  add_test(NAME "${name}" COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  set_tests_properties("${name}" PROPERTIES LABELS example COST 10 ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

add_example_test("example shortest" output shortest)
set(long_examples ginzburg_landau_branches) # they run only with ctest -C Full
set(calls "")
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  string(APPEND calls "  if (name == \"${name}\") return call(in_examples_${name}::main, argc - 1, argv + 1);\n")
  if(name IN_LIST long_examples)
    add_example_test("example ${name}" output all_examples ${name} CONFIGURATIONS Full)
  else()
    add_example_test("example ${name}" output all_examples ${name})
  endif()
endforeach()
foreach(source IN LISTS lessons)
  get_filename_component(name ${source} NAME_WE)
  string(APPEND calls "  if (name == \"1.0/${name}\") return call(in_lessons_${name}::main, argc - 1, argv + 1);\n")
  add_example_test("1.0: lesson ${name}" output/1.0 all_examples 1.0/${name})
endforeach()
if(Python3_FOUND)
  add_example_test("the lessons print what the manual shows" output Python3::Interpreter
                   ${PROJECT_SOURCE_DIR}/tests/docs/lessons.py $<TARGET_FILE:all_examples> $<TARGET_FILE:shortest>)
endif()
configure_file(main.cpp.in main.cpp @ONLY)

add_program(all_examples ${CMAKE_CURRENT_BINARY_DIR}/main.cpp)
target_compile_definitions(all_examples PRIVATE PTCFEM_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
target_compile_options(all_examples PRIVATE ${PTCFEM_TEST_OPTIONS})

# The examples that examples/run builds with PTCFEM_QUICK must compile and link so, too.
set(quick_sources "")
foreach(source IN LISTS sources)
  read_lesson(${source})
  if(is_quick)
    list(APPEND quick_sources ${source})
  endif()
endforeach()
join_sources(quick_examples.cpp ${quick_sources})
file(CONFIGURE OUTPUT empty_main.cpp CONTENT "int main() {}\n")
add_program(quick_examples ${CMAKE_CURRENT_BINARY_DIR}/quick_examples.cpp ${CMAKE_CURRENT_BINARY_DIR}/empty_main.cpp)
target_compile_definitions(quick_examples PRIVATE PTCFEM_QUICK PTCFEM_EXAMPLES=".")
target_compile_options(quick_examples PRIVATE ${unoptimised})

add_dependencies(ptcfem_testing all_examples shortest)
add_dependencies(ptcfem_consumers quick_examples)
