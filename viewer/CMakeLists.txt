# The viewer's server, with the page bundled and embedded in it.
# Only its header: the library is loaded when the server starts.
pkg_check_modules(HTTP REQUIRED libmicrohttpd)
find_program(ESBUILD esbuild REQUIRED)
find_path(PEAKLINE_NODE_MODULES d3-scale/package.json PATHS /usr/share/nodejs REQUIRED
  DOC "The folder that holds the D3 modules")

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
