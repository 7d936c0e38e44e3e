# Each test works in an empty folder, on a copy of the consumer that knows nothing of the checkout.
file(REMOVE_RECURSE "${WORK}")
file(COPY "${CMAKE_CURRENT_LIST_DIR}/consumer" DESTINATION "${WORK}")

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${WORK}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

function(configure source build)
  run("${CMAKE_COMMAND}" -S "${source}" -B "${build}" -G "${GENERATOR}" "-DCMAKE_CXX_COMPILER=${COMPILER}"
      "-DEigen3_DIR=${EIGEN_PACKAGE}" ${ARGN})
endfunction()

function(build_and_run_consumer)
  configure(consumer build ${ARGN})
  run("${CMAKE_COMMAND}" --build build --target check)
endfunction()
