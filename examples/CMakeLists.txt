add_compile_options(${PTCFEM_EXAMPLE_OPTIONS})

set(output ${PROJECT_BINARY_DIR}/output)
file(MAKE_DIRECTORY ${output})

file(GLOB lessons CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS lessons)
  get_filename_component(name ${source} NAME_WE)
  add_program(${name} ${source})
  target_compile_definitions(${name} PRIVATE PTCFEM_EXAMPLES="${CMAKE_CURRENT_SOURCE_DIR}")
  if(BUILD_TESTING)
    add_test(NAME "example ${name}" COMMAND ${name} WORKING_DIRECTORY ${output})
    set_tests_properties("example ${name}" PROPERTIES LABELS example ENVIRONMENT OMP_WAIT_POLICY=passive)
  endif()
endforeach()

add_subdirectory(solve)
add_subdirectory(benchmarks)
