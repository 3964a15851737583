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

# Makes the library fabfault_<folder> from every source in the folder. Further arguments are
# passed to target_link_libraries.
function(fabfault_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    set(sources ${PROJECT_BINARY_DIR}/empty.cpp)
    file(TOUCH ${sources})
  endif()
  add_library(fabfault_${folder} STATIC ${sources})
  target_link_libraries(fabfault_${folder} PUBLIC fabfault_options ${ARGN})
  fabfault_join_folders(fabfault_${folder} ${sources})
endfunction()
