include("${CMAKE_CURRENT_LIST_DIR}/common.cmake")

# Compiles mistakes.cpp with one mistake switched on, and looks for the wanted words in the first lines of the error.
function(expect_error mistake wanted)
  execute_process(COMMAND "${COMPILER}" -std=c++20 -fsyntax-only "-I${SOURCE}/include" -isystem "${EIGEN_INCLUDE}"
                          -Wfatal-errors -D${mistake} "${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp"
                  RESULT_VARIABLE failed ERROR_VARIABLE errors)
  string(REPEAT "[^\n]*\n?" 12 twelve_lines)
  string(REGEX MATCH "^${twelve_lines}" first_lines "${errors}")
  if(NOT failed OR NOT first_lines MATCHES "${wanted}")
    message(SEND_ERROR "${mistake} must fail with \"${wanted}\" in its first lines, but gave:\n${errors}")
  endif()
endfunction()

expect_error(WRONG_FUNCTOR "f\\(u\\) or f\\(x, u\\)")
expect_error(INCOMPLETE_POLICY "a controller needs.*decide")
