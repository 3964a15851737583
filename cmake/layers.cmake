add_library(fabfault_options INTERFACE)
target_include_directories(fabfault_options INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(fabfault_options INTERFACE FABFAULT_VERSION="${PROJECT_VERSION}")
target_compile_options(fabfault_options INTERFACE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                       -Wno-sign-conversion -Wno-missing-field-initializers)
# GCC 12 reports overlapping copies inside std::string that cannot happen (GCC bug 105329).
target_compile_options(fabfault_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
# GCC 12.2 can compile `(a >> n & 1) == b` to a bit test against 0, whatever b is.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(fabfault_options INTERFACE -mtune-ctrl=^use_bt)
endif()
if(FABFAULT_WERROR)
  target_compile_options(fabfault_options INTERFACE -Werror)
endif()
if(FABFAULT_SANITIZE)
  target_compile_options(fabfault_options INTERFACE -fsanitize=${FABFAULT_SANITIZE}
                         -fno-sanitize-recover=all -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  target_link_options(fabfault_options INTERFACE -fsanitize=${FABFAULT_SANITIZE})
endif()
if(FABFAULT_FUZZ)
  target_compile_options(fabfault_options INTERFACE -fsanitize=fuzzer-no-link)
endif()

# Most of the time goes into headers and templates, which the files of a folder then share. A file
# with macros of its own stays apart.
function(fabfault_join_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${FABFAULT_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} macros REGEX "^#(define|undef) ")
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    if(NOT macros)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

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
  target_sources(${target} PRIVATE ${PROJECT_BINARY_DIR}/${folder}.checked)
endfunction()

# Makes the library fabfault_<folder> from every source in the folder. Further arguments are
# passed to target_link_libraries.
function(fabfault_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(fabfault_${folder} STATIC ${sources})
  target_link_libraries(fabfault_${folder} PUBLIC fabfault_options ${ARGN})
  fabfault_join_folders(fabfault_${folder} ${sources})
  fabfault_check_includes(fabfault_${folder} ${folder})
endfunction()
