# The layers: their libraries, and the order in which they may include each other.

# The folder may include itself, and the folders of earlier calls.
function(fabfault_check_includes target folder)
  set_property(GLOBAL APPEND PROPERTY FABFAULT_LAYERS ${folder})
  get_property(allowed GLOBAL PROPERTY FABFAULT_LAYERS)
  list(JOIN allowed "," allowed)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.h)
  set(script ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
  add_custom_command(OUTPUT ${folder}.checked
                     COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DLAYER=${folder}
                             -DALLOWED=${allowed} -P ${script}
                     COMMAND ${CMAKE_COMMAND} -E touch ${folder}.checked
                     DEPENDS ${files} ${script} COMMENT "Checking the includes of ${folder}/" VERBATIM)
  # As a source of the library, the check would wait for the earlier layers to be linked, and the
  # next layer's compilation would wait for the check.
  add_custom_target(check_${folder} DEPENDS ${folder}.checked)
  add_dependencies(${target} check_${folder})
endfunction()

# Takes the files under some paths out of the caller's list `sources`, and compiles them as the part
# NAME of a layer.
function(fabfault_part layer name level)
  set(taken "")
  foreach(path IN LISTS ARGN)
    set(found ${sources})
    list(FILTER found INCLUDE REGEX "^${path}(/|$)")
    if(NOT found AND NOT path STREQUAL layer)
      message(AUTHOR_WARNING "CMakeLists.txt names ${path}, which has no sources")
    endif()
    list(APPEND taken ${found})
  endforeach()
  if(NOT taken)
    return()
  endif()
  list(REMOVE_ITEM sources ${taken})
  set(sources ${sources} PARENT_SCOPE)
  string(MAKE_C_IDENTIFIER part_${name} target)
  add_library(${target} OBJECT)
  target_link_libraries(${target} PRIVATE ${layer_LINK})
  fabfault_compile(${target} ${level} ${taken})
  target_sources(fabfault_${layer} PRIVATE $<TARGET_OBJECTS:${target}>)
  set_property(GLOBAL APPEND PROPERTY FABFAULT_${level}_OBJECTS $<TARGET_OBJECTS:${target}>)
endfunction()

# Makes the library fabfault_<folder> from every source in the folder. It is built in parts, so that
# an edit compiles only one of them again.
#   APART  lists the files that are never joined with others.
#   COLD   lists the folders and files that are optimised only lightly. Together they are one part.
#   PARTS  lists the subfolders that are each a part. What is left of the folder is the last part.
#   LINK   has the arguments for target_link_libraries.
function(fabfault_layer folder)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "APART;COLD;PARTS;LINK")
  add_library(fabfault_${folder} STATIC ${layer_APART})
  target_link_libraries(fabfault_${folder} PUBLIC fabfault_options ${layer_LINK})
  fabfault_check_includes(fabfault_${folder} ${folder})

  file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
       ${folder}/*.cpp ${folder}/*.h)
  # Which files may be joined depends on their text, so an edit has CMake look again.
  if(FABFAULT_UNITY)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
  endif()
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  list(REMOVE_ITEM sources ${layer_APART} "")
  fabfault_part(${folder} ${folder}_cold cold ${layer_COLD})
  foreach(part IN LISTS layer_PARTS folder)
    fabfault_part(${folder} ${part} hot ${part})
  endforeach()
endfunction()

# Makes the program from all the layers. Of the copies of an inline function or a template, the
# linker keeps the first, so the fully optimised parts come first.
function(fabfault_program target last_layer)
  get_property(hot GLOBAL PROPERTY FABFAULT_hot_OBJECTS)
  get_property(cold GLOBAL PROPERTY FABFAULT_cold_OBJECTS)
  add_executable(${target} ${hot} ${cold})
  target_link_libraries(${target} PRIVATE fabfault_${last_layer})
endfunction()
