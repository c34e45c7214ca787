# Finds the libraries, and refuses versions older than those of docs/install.md.
include(CheckSymbolExists)

function(require_version name found oldest)
  if(found VERSION_LESS oldest)
    message(FATAL_ERROR "${name} ${found} is too old: peakline needs ${oldest} or later.")
  endif()
endfunction()

# Adds to `list` the folder with the header of a library that is loaded when a command needs it.
# pkg_check_modules would also demand the development files of all that the library links to.
function(find_loaded_library list module oldest header)
  execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --modversion ${module}
    OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(version)
    require_version(${module} ${version} ${oldest})
    pkg_get_variable(folder ${module} includedir)
  endif()
  find_path(${module}_INCLUDE_DIR ${header} HINTS ${folder} ${LIBRARY_DEPS_INCLUDE_DIRS}
    PATH_SUFFIXES ${module} REQUIRED)
  set(${list} ${${list}} ${${module}_INCLUDE_DIR} PARENT_SCOPE)
endfunction()

if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  require_version(GCC ${CMAKE_C_COMPILER_VERSION} 10)
endif()
set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)
check_symbol_exists(fcntl64 fcntl.h HAS_GLIBC_2_28)
if(NOT HAS_GLIBC_2_28)
  message(FATAL_ERROR "peakline needs Linux with glibc 2.28 or later.")
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARY_DEPS REQUIRED IMPORTED_TARGET
  expat>=2.1 libdeflate>=1.9 libisal>=2.30 libzstd>=1.4 nettle>=3.4 jansson>=2.11)
pkg_check_modules(PROGRAM_DEPS REQUIRED IMPORTED_TARGET jansson)
# In a conda environment, the header of GNU libiconv hides that of the C library.
set(CMAKE_REQUIRED_INCLUDES ${LIBRARY_DEPS_INCLUDE_DIRS})
check_symbol_exists(_LIBICONV_VERSION iconv.h HAS_LIBICONV)
if(HAS_LIBICONV)
  find_library(ICONV_LIBRARIES iconv HINTS ${LIBRARY_DEPS_LIBRARY_DIRS} REQUIRED)
endif()

# src/core/loader.c checks these again, since the library at run time may be another.
find_loaded_library(LOADED_DEPS_INCLUDE_DIRS cairo 1.16 cairo-pdf.h)
find_loaded_library(LOADED_DEPS_INCLUDE_DIRS libcurl 7.62 curl/curl.h)
find_loaded_library(LOADED_DEPS_INCLUDE_DIRS netcdf 4.6.1 netcdf_mem.h)
find_loaded_library(LOADED_DEPS_INCLUDE_DIRS libpq 9.2 libpq-fe.h)
find_loaded_library(LOADED_DEPS_INCLUDE_DIRS sqlite3 3.35 sqlite3.h)
find_loaded_library(LOADED_DEPS_INCLUDE_DIRS libsvm 3.21 svm.h)

# Libraries outside the system's folders are sought where the build found them, on demand too. The build has the
# same path as an installation: CMake would otherwise pad it with an empty entry, which is the current folder.
set(folders ${LIBRARY_DEPS_LIBRARY_DIRS})
list(REMOVE_ITEM folders ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
list(APPEND CMAKE_INSTALL_RPATH ${folders})
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
