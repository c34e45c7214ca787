# The Python package, ready to import, in this folder of the build. setup.py packs it.
find_program(PEAKLINE_PYTHON python3 HINTS /usr/bin DOC "The Python that writes the package's functions")
# A library with sanitizers cannot be loaded into Python.
if(NOT PEAKLINE_PYTHON OR PEAKLINE_SANITIZE)
  return()
endif()

file(GLOB MODULES CONFIGURE_DEPENDS peakline/*.py peakline/py.typed)
add_custom_command(OUTPUT peakline/_stages.py DEPENDS ${MODULES} write_stages.py libpeakline_shared peakline
  COMMAND ${CMAKE_COMMAND} -E rm -rf peakline
  COMMAND ${CMAKE_COMMAND} -E make_directory peakline
  COMMAND ${CMAKE_COMMAND} -E copy ${MODULES} peakline
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:libpeakline_shared> peakline/libpeakline.so
  COMMAND ${PEAKLINE_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/write_stages.py $<TARGET_FILE:peakline> peakline
  COMMENT "Writing the Python package" VERBATIM)
add_custom_target(python_package DEPENDS peakline/_stages.py)
if(PEAKLINE_TESTS)
  set_target_properties(python_package PROPERTIES EXCLUDE_FROM_ALL OFF)
endif()
