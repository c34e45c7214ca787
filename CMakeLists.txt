cmake_minimum_required(VERSION 3.20)
project(peakline VERSION 0.1.0 LANGUAGES C)

option(PEAKLINE_TESTS "Build the tests" OFF)
option(PEAKLINE_WERROR "Treat warnings as errors" OFF)
option(PEAKLINE_LIBRARY_ONLY "Build only the static library, as the R package does" OFF)
set(PEAKLINE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla)
# Without fused multiply-add, the vector and the portable path round alike.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
if(PEAKLINE_WERROR)
  add_compile_options(-Werror)
endif()
if(PEAKLINE_SANITIZE)
  add_compile_options(-fsanitize=${PEAKLINE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${PEAKLINE_SANITIZE})
  # Older Clang objects to NULL + 0, the end of every empty array here. fuzz/run fails on its other reports.
  add_compile_options($<$<C_COMPILER_ID:Clang>:-fsanitize-recover=pointer-overflow>)
endif()

include(packaging/dependencies.cmake)

file(GLOB_RECURSE LIBRARY_SOURCES CONFIGURE_DEPENDS src/*.c)
add_library(libpeakline STATIC ${LIBRARY_SOURCES})
set_target_properties(libpeakline PROPERTIES OUTPUT_NAME peakline POSITION_INDEPENDENT_CODE ON)
target_include_directories(libpeakline PUBLIC include PRIVATE src)
target_include_directories(libpeakline SYSTEM PRIVATE ${LOADED_DEPS_INCLUDE_DIRS})
target_link_libraries(libpeakline PUBLIC PkgConfig::LIBRARY_DEPS ${ICONV_LIBRARIES} Threads::Threads m ${CMAKE_DL_LIBS})
set_source_files_properties(src/core/version.c PROPERTIES
  COMPILE_DEFINITIONS PEAKLINE_VERSION="${PROJECT_VERSION}")
if(PEAKLINE_LIBRARY_ONLY)
  return()
endif()

file(GLOB_RECURSE PROGRAM_SOURCES CONFIGURE_DEPENDS cli/*.c)
add_executable(peakline ${PROGRAM_SOURCES})
target_include_directories(peakline PRIVATE cli)
target_link_libraries(peakline PRIVATE libpeakline PkgConfig::PROGRAM_DEPS)

include(packaging/install.cmake)
include(packaging/deb.cmake)

add_subdirectory(viewer)
target_link_libraries(peakline PRIVATE viewer)

add_subdirectory(bindings/python)

if(PEAKLINE_TESTS OR PEAKLINE_SANITIZE MATCHES "fuzzer")
  add_subdirectory(fuzz)
endif()
if(PEAKLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
