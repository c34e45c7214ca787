# Writes OUTPUT, a C file that holds each of FILES as a view_asset: page.js becomes VIEW_PAGE_JS.
set(text "#include \"server/assets.h\"\n")
foreach(path ${FILES})
  get_filename_component(name ${path} NAME)
  string(MAKE_C_IDENTIFIER ${name} name)
  string(TOUPPER ${name} name)
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1,\n" bytes ${bytes})
  string(APPEND text "static const unsigned char ${name}[] = {\n${bytes}};\n"
    "const view_asset VIEW_${name} = {${name}, sizeof ${name}};\n")
endforeach()
file(WRITE ${OUTPUT} "${text}")
