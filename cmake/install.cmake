# What `cmake --install` and the package put where.

include(CMakePackageConfigHelpers)

install(TARGETS nadir_library EXPORT nadir)
install(DIRECTORY include/nadir TYPE INCLUDE PATTERN gpu_mat.hpp EXCLUDE)
if(NADIR_WITH_CUDAIMGPROC)
  install(FILES include/nadir/gpu_mat.hpp DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/nadir")
endif()
write_basic_package_version_file(nadir-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT nadir NAMESPACE nadir:: FILE nadir-targets.cmake DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/nadir")
install(FILES cmake/nadir-config.cmake "${PROJECT_BINARY_DIR}/nadir-config-version.cmake"
  DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/nadir")

if(NOT NADIR_PROGRAM)
  return()
endif()

add_custom_command(OUTPUT nadir.1.gz
  COMMAND "${NADIR_SYSTEM_PYTHON}" -B "${PROJECT_SOURCE_DIR}/scripts/generate_man_page.py" $<TARGET_FILE:nadir> nadir.1.gz
  DEPENDS nadir scripts/generate_man_page.py host/deploy/nadir.1.in
  COMMENT "Writing the man page" VERBATIM)
add_custom_target(nadir_man_page ALL DEPENDS nadir.1.gz)

install(TARGETS nadir)
install(DIRECTORY python/nadir/importers DESTINATION share/nadir FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/nadir.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES host/deploy/nadir.bash DESTINATION share/bash-completion/completions RENAME nadir)
install(FILES host/deploy/nadir.sysusers DESTINATION lib/sysusers.d RENAME nadir.conf)
install(FILES host/deploy/90-nadir-iio.rules DESTINATION lib/udev/rules.d)
install(FILES README.md CHANGELOG.md NOTICES.txt TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
install(CODE "set(nadir_source [[${PROJECT_SOURCE_DIR}]])\nset(nadir_bindir [[${CMAKE_INSTALL_BINDIR}]])")
install(SCRIPT cmake/install_service.cmake)
