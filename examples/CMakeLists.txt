add_compile_options(${PTCFEM_EXAMPLE_OPTIONS})

file(GLOB lessons CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS lessons)
  get_filename_component(name ${source} NAME_WE)
  add_program(${name} ${source})
  target_compile_definitions(${name} PRIVATE PTCFEM_EXAMPLES="${CMAKE_CURRENT_SOURCE_DIR}")
endforeach()

add_subdirectory(solve)
add_subdirectory(benchmarks)
