# Each test_*.c and test_*.py is one CTest test. Exit status 77 means that it was skipped.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
# Debian's Python first: it is the one that sees Debian's pymzML.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB SUPPORT_SOURCES CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${SUPPORT_SOURCES})
target_include_directories(test_support PUBLIC . ../src)
target_link_libraries(test_support PUBLIC libpeakline PkgConfig::CMOCKA)

add_library(scarce_memory MODULE robustness/scarce_memory.c)
set_target_properties(scarce_memory PROPERTIES C_VISIBILITY_PRESET default)

file(GLOB_RECURSE TESTS CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c test_*.py)
foreach(source ${TESTS})
  string(REGEX REPLACE "test_(.*)\\.(c|py)$" "\\1" name ${source})
  if(source MATCHES "\\.c$")
    string(REPLACE "/" "_" target test_${name})
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE test_support)
    add_test(NAME ${name} COMMAND ${target})
  else()
    add_test(NAME ${name} COMMAND ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${source})
  endif()
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300
    ENVIRONMENT "PEAKLINE=$<TARGET_FILE:peakline>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_BINARY_DIR}/bindings/python")
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
    "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.txt:print_suppressions=0")
endforeach()

# The sanitizers bring their own allocator, and reserve terabytes of address space.
if(PEAKLINE_SANITIZE)
  get_property(ALL_TESTS DIRECTORY PROPERTY TESTS)
  set_property(TEST ${ALL_TESTS} APPEND PROPERTY ENVIRONMENT PEAKLINE_SANITIZED=1)
endif()
