# What `cmake --install` and CPack deliver.

include(CMakePackageConfigHelpers)

set(schema "${PROJECT_BINARY_DIR}/preset.schema.json")
add_custom_command(OUTPUT "${schema}" COMMAND hdrgrade_program preset schema > "${schema}" DEPENDS hdrgrade_program)
add_custom_target(hdrgrade_schema ALL DEPENDS "${schema}")

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
set(data "${CMAKE_INSTALL_DATADIR}")
install(TARGETS hdrgrade_program)
install(PROGRAMS scripts/hdrgrade-slurm TYPE BIN)
foreach(name IN LISTS HDRGRADE_MODULES)
  install(TARGETS hdrgrade_${name} DESTINATION "${CMAKE_INSTALL_LIBDIR}/hdrgrade")
endforeach()
# Open Image Denoise and its licence, if the scripts have put them beside the modules.
install(DIRECTORY "${HDRGRADE_MODULE_FOLDER}" DESTINATION "${CMAKE_INSTALL_LIBDIR}" OPTIONAL
        FILES_MATCHING PATTERN "libOpenImageDenoise*")
install(DIRECTORY presets DESTINATION "${data}/hdrgrade")
install(FILES "${schema}" DESTINATION "${data}/hdrgrade")
install(FILES packaging/hdrgrade.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES packaging/completion.bash DESTINATION "${data}/bash-completion/completions" RENAME hdrgrade)
# Debian's zsh reads the first under /usr; the second is for every other prefix and system.
foreach(folder vendor-completions site-functions)
  install(FILES packaging/completion.zsh DESTINATION "${data}/zsh/${folder}" RENAME _hdrgrade)
endforeach()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The C++ library is a component of its own, since the bundle leaves it out.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set(config "${CMAKE_INSTALL_LIBDIR}/cmake/hdrgrade")
install(TARGETS hdrgrade EXPORT hdrgrade)
install(DIRECTORY lib/include/hdrgrade TYPE INCLUDE)
install(EXPORT hdrgrade NAMESPACE hdrgrade:: FILE hdrgrade-config.cmake DESTINATION "${config}")
write_basic_package_version_file(hdrgrade-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/hdrgrade-config-version.cmake" DESTINATION "${config}")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hdrgrade project" CACHE STRING "The package's Maintainer field")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ffmpeg, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS slurm-client)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Reads renderers' EXR files, applies a game engine's post stack from a JSON preset,
and writes graded images and movies. It is made for batches, CI and shell pipelines.")
include(CPack)
