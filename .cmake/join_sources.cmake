# cmake -DOUTPUT=FILE -P join_sources.cmake SOURCE...
# Writes one translation unit that holds all the sources, so that Eigen and the library are compiled once for them.
# Their includes come first. Then each FOLDER/NAME.cpp that names no namespace gets the namespace in_FOLDER_NAME, so
# that their helpers do not clash.
set(includes "")
set(bodies "")
math(EXPR last "${CMAKE_ARGC} - 1")
foreach(index RANGE 4 ${last})
  set(source "${CMAKE_ARGV${index}}")
  file(STRINGS "${source}" directives REGEX "^#(include|if|el|endif)" ENCODING UTF-8)
  get_filename_component(folder "${source}" DIRECTORY)
  foreach(directive IN LISTS directives)
    if(directive MATCHES "^#include \"(.*)\"")
      if(EXISTS "${folder}/${CMAKE_MATCH_1}")
        set(directive "#include \"${folder}/${CMAKE_MATCH_1}\"")
      endif()
    endif()
    string(APPEND includes "${directive}  // NOLINT\n")
  endforeach()
  set(body "#include \"${source}\"  // NOLINT\n")
  file(STRINGS "${source}" named_namespaces REGEX "^namespace [a-z_:]+ {")
  if(NOT named_namespaces)
    string(REGEX REPLACE "^.*/([^/]*/[^/]*)\\.cpp$" "in_\\1" name "${source}")
    string(MAKE_C_IDENTIFIER "${name}" name)
    set(body "namespace ${name} {\n${body}}\n")
  endif()
  # The entry point of a fuzzer is a C name, which ignores namespaces.
  string(APPEND bodies "#define LLVMFuzzerTestOneInput fuzz_${index}\n${body}#undef LLVMFuzzerTestOneInput\n")
endforeach()
file(CONFIGURE OUTPUT "${OUTPUT}" CONTENT "${includes}${bodies}" @ONLY) # leaves an unchanged file alone
