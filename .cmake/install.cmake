include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/ptcfem)
install(DIRECTORY include/ptcfem TYPE INCLUDE)
install(TARGETS ptcfem EXPORT ptcfemTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT ptcfemTargets NAMESPACE ptcfem:: DESTINATION ${package_folder})
write_basic_package_version_file(ptcfemConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES .cmake/ptcfemConfig.cmake .cmake/ptcfem_add_library.cmake ${PROJECT_BINARY_DIR}/ptcfemConfigVersion.cmake
        DESTINATION ${package_folder})
install(FILES LICENSE TYPE DOC)
