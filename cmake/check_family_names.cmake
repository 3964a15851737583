# Fails if generic code in the LAYERS of ROOT names a family, which is a folder of fabric/families/.
# Code is generic unless it is below a folder called families. Comments may name a family, and so
# may the strings of cli/, which are help for a person.
cmake_minimum_required(VERSION 3.25)

file(GLOB entries RELATIVE "${ROOT}/fabric/families" "${ROOT}/fabric/families/*")
foreach(entry IN LISTS entries)
  if(IS_DIRECTORY "${ROOT}/fabric/families/${entry}")
    list(APPEND families ${entry})
  endif()
endforeach()
list(JOIN families "|" family_name)

string(REPLACE "," ";" layers "${LAYERS}")
foreach(layer IN LISTS layers)
  file(GLOB_RECURSE files RELATIVE "${ROOT}" "${ROOT}/${layer}/*.cpp" "${ROOT}/${layer}/*.h")
  list(FILTER files EXCLUDE REGEX "/families/")
  foreach(file IN LISTS files)
    file(READ "${ROOT}/${file}" text)
    string(TOLOWER "${text}" text)
    if(NOT text MATCHES "${family_name}")
      continue()
    endif()
    # These characters would upset CMake's lists, or hide where a string ends.
    string(REGEX REPLACE "\\\\.|'\"'|[][;]" " " text "${text}")
    # The path of an include is code, and not a string.
    string(REGEX REPLACE "#[ \t]*include[ \t]*\"([^\"]*)\"" "#include <\\1>" text "${text}")
    string(REGEX MATCHALL "//[^\n]*|/\\*[^*]*\\*/|\"[^\"\n]*\"|[^\"/\n]+" tokens "${text}")
    list(FILTER tokens EXCLUDE REGEX "^/")
    if(layer STREQUAL "cli")
      list(FILTER tokens EXCLUDE REGEX "^\"")
    endif()
    if(tokens MATCHES "${family_name}")
      message(SEND_ERROR "${file} names the family ${CMAKE_MATCH_0}. Move that code below a folder "
                         "families/${CMAKE_MATCH_0}/, or ask the device's Family.")
    endif()
  endforeach()
endforeach()
