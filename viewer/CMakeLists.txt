# The viewer's server, with the page bundled and embedded in it.
find_loaded_library(HTTP_INCLUDE_DIRS libmicrohttpd 0.9.71 microhttpd.h)
find_program(ESBUILD esbuild REQUIRED)
execute_process(COMMAND ${ESBUILD} --version OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE)
require_version(esbuild "${version}" 0.17)
# conda's package d3 holds the single modules, and Debian has a package for each.
find_path(PEAKLINE_NODE_MODULES d3-scale/package.json REQUIRED DOC "The folder that holds the D3 modules"
  HINTS ${CMAKE_PREFIX_PATH} ENV CMAKE_PREFIX_PATH ${LIBRARY_DEPS_jansson_PREFIX} PATHS /usr/share/nodejs
  PATH_SUFFIXES lib/node_modules/d3/node_modules node_modules)

# The modules' licences must go with the page.
foreach(module array axis collection color format interpolate scale scale-chromatic selection time time-format)
  foreach(notice ${PEAKLINE_NODE_MODULES}/d3-${module}/LICENSE /usr/share/doc/node-d3-${module}/copyright)
    if(EXISTS ${notice})
      install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/licences RENAME d3-${module})
      break()
    endif()
  endforeach()
endforeach()

set(PAGE ${CMAKE_CURRENT_SOURCE_DIR}/page)
file(GLOB PAGE_SOURCES CONFIGURE_DEPENDS page/*.ts)
add_custom_command(OUTPUT page.js DEPENDS ${PAGE_SOURCES} tsconfig.json
  COMMAND ${CMAKE_COMMAND} -E env NODE_PATH=${PEAKLINE_NODE_MODULES}
    ${ESBUILD} ${PAGE}/main.ts --bundle --minify --target=es2021 --log-level=warning --outfile=page.js
    "--banner:js=/* Holds modules of D3, copyright Mike Bostock, under the BSD 3-clause and ISC licences. */"
  VERBATIM)

set(ASSETS ${PAGE}/index.html ${PAGE}/style.css ${CMAKE_CURRENT_BINARY_DIR}/page.js)
add_custom_command(OUTPUT assets.c DEPENDS ${ASSETS} embed.cmake
  COMMAND ${CMAKE_COMMAND} "-DFILES=${ASSETS}" -DOUTPUT=assets.c -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  VERBATIM)

file(GLOB SERVER_SOURCES CONFIGURE_DEPENDS server/*.c)
add_library(viewer STATIC ${SERVER_SOURCES} assets.c)
target_include_directories(viewer PUBLIC .)
target_include_directories(viewer SYSTEM PRIVATE ${HTTP_INCLUDE_DIRS})
target_link_libraries(viewer PUBLIC libpeakline)
