# Compiles files into a target. Each argument NAME=FILE defines fabfault::embedded::NAME().
function(fabfault_embed target)
  set(source "#include <string_view>\nnamespace fabfault::embedded {\n")
  foreach(entry IN LISTS ARGN)
    string(REGEX MATCH "^([a-z_]+)=(.*)$" matched "${entry}")
    set(name ${CMAKE_MATCH_1})
    file(REAL_PATH "${CMAKE_MATCH_2}" path)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
    file(READ "${path}" bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
    string(APPEND source "std::string_view ${name}() {\n"
           "static const unsigned char bytes[] = {${bytes}};\n"
           "return {reinterpret_cast<const char*>(bytes), sizeof bytes};\n}\n")
  endforeach()
  set(output "${PROJECT_BINARY_DIR}/${target}_embedded.cpp")
  file(CONFIGURE OUTPUT "${output}" CONTENT "${source}}\n" @ONLY)
  target_sources(${target} PRIVATE "${output}")
endfunction()
