if(NOT has_command_line)
  message(STATUS "Skipping ptcfem-solve: it needs muParser (libmuparser-dev) and CLI11 (libcli11-dev)")
  return()
endif()

# All that reads and writes text, and needs no solver
add_library(ptcfem_formula STATIC arguments.cpp expression.cpp flags.cpp formula.cpp operations.cpp parse_formula.cpp
                                  problem_file.cpp report.cpp scope.cpp)
target_include_directories(ptcfem_formula SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR})
target_link_libraries(ptcfem_formula PUBLIC ptcfem::ptcfem PRIVATE ${MUPARSER_LIBRARY})

add_executable(ptcfem-solve main.cpp command_line.cpp model.cpp)
target_include_directories(ptcfem-solve SYSTEM PRIVATE ${CLI11_INCLUDE_DIR})
target_compile_definitions(ptcfem-solve PRIVATE PTCFEM_QUICK)
target_link_libraries(ptcfem-solve PRIVATE ptcfem_compiled ptcfem_formula)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0) # CLI11 is slow to optimise, and runs once
  if(NOT PTCFEM_EXAMPLE_OPTIONS)
    set_source_files_properties(main.cpp model.cpp PROPERTIES COMPILE_OPTIONS -O1) # they only call the compiled solver
  endif()
  set_source_files_properties(expression.cpp formula.cpp operations.cpp PROPERTIES COMPILE_OPTIONS -O3) # the inner loop
endif()
if(PTCFEM_INSTALL)
  install(TARGETS ptcfem-solve OPTIONAL)
endif()
