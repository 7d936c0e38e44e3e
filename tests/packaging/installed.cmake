include("${CMAKE_CURRENT_LIST_DIR}/common.cmake")

configure("${SOURCE}" library -DBUILD_TESTING=OFF -DPTCFEM_BUILD_EXAMPLES=OFF)
run("${CMAKE_COMMAND}" --install library --prefix "${WORK}/first place")
file(RENAME "${WORK}/first place" "${WORK}/second place") # the package holds no absolute path
build_and_run_consumer("-DCMAKE_PREFIX_PATH=${WORK}/second place")
