# Most of the time to compile an example goes into the library's headers, so they run from one program:
# all_examples NAME. Each main is an ordinary function there, and must return a value; that of shortest.cpp does not.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.cpp)
list(FILTER sources EXCLUDE REGEX "/shortest.cpp$")
join_sources(examples.hpp ${sources})

set(output ${PROJECT_BINARY_DIR}/output)
file(MAKE_DIRECTORY ${output})

function(add_example_test name)
  add_test(NAME "example ${name}" COMMAND ${ARGN} WORKING_DIRECTORY ${output})
  set_tests_properties("example ${name}" PROPERTIES LABELS example ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

add_example_test(shortest shortest)
set(calls "")
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  string(APPEND calls "  if (name == \"${name}\") return call(in_examples_${name}::main, argc - 1, argv + 1);\n")
  add_example_test(${name} all_examples ${name})
endforeach()
configure_file(main.cpp.in main.cpp @ONLY)

add_program(all_examples main.cpp examples.hpp)
target_compile_definitions(all_examples PRIVATE PTCFEM_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
target_compile_options(all_examples PRIVATE ${PTCFEM_TEST_OPTIONS})
add_dependencies(ptcfem_testing all_examples shortest benchmark_driver)
