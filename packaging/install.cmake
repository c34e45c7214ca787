# The shared library, and what `cmake --install` puts where.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

add_library(libpeakline_shared SHARED $<TARGET_OBJECTS:libpeakline>)
set_target_properties(libpeakline_shared PROPERTIES OUTPUT_NAME peakline LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(libpeakline_shared PRIVATE $<TARGET_PROPERTY:libpeakline,LINK_LIBRARIES>)
target_link_options(libpeakline_shared PRIVATE LINKER:--gc-sections LINKER:--as-needed LINKER:--no-undefined)

install(TARGETS peakline libpeakline libpeakline_shared)
install(DIRECTORY include/peakline TYPE INCLUDE)
install(DIRECTORY workflows examples DESTINATION ${CMAKE_INSTALL_DATADIR}/peakline USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE PATTERN .snakemake EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

# Both package files find the rest from their own place, so an installation can be moved.
set(generated ${PROJECT_BINARY_DIR}/packaging)
file(RELATIVE_PATH LIBRARIES_TO_HEADERS ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(STATIC_LINK_FLAGS ${LIBRARY_DEPS_LDFLAGS} ${ICONV_LIBRARIES})
list(JOIN STATIC_LINK_FLAGS " " PRIVATE_LINK_FLAGS)
configure_file(packaging/peakline.pc.in ${generated}/peakline.pc @ONLY)
configure_file(packaging/peakline-config.cmake.in ${generated}/peakline-config.cmake @ONLY)
write_basic_package_version_file(${generated}/peakline-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${generated}/peakline.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${generated}/peakline-config.cmake ${generated}/peakline-config-version.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/peakline)

# The program describes itself at each build, so that installing writes nothing into the build folder.
add_custom_command(OUTPUT ${generated}/_peakline DEPENDS peakline VERBATIM
  COMMAND ${CMAKE_COMMAND} -E rm -rf man1 cwl
  COMMAND peakline describe --as man --out-dir man1
  COMMAND peakline describe --as cwl --out-dir cwl
  COMMAND peakline describe --as bash -o peakline.bash
  COMMAND peakline describe --as zsh -o _peakline
  WORKING_DIRECTORY ${generated} COMMENT "Writing man pages, CWL tools and completion")
add_custom_target(descriptions ALL DEPENDS ${generated}/_peakline)
install(DIRECTORY ${generated}/man1 TYPE MAN)
install(DIRECTORY ${generated}/cwl DESTINATION ${CMAKE_INSTALL_DATADIR}/peakline)
install(FILES ${generated}/peakline.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME peakline)
# Debian's zsh looks in the first under /usr, and in the second under /usr/local.
foreach(folder vendor-completions site-functions)
  install(FILES ${generated}/_peakline DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder})
endforeach()
