# How sources are compiled: the options, ccache, the precompiled headers and the joining of files.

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
  # The sanitizers' own code draws false warnings of this kind.
  target_compile_options(fabfault_options INTERFACE
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()
if(FABFAULT_FUZZ)
  target_compile_options(fabfault_options INTERFACE -fsanitize=fuzzer-no-link)
endif()

# The settings let ccache work with precompiled headers, and share objects between checkouts. Its
# check for new files stays on, or a file that is saved during a build would be cached as its old self.
find_program(CCACHE ccache)
if(CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_DEPEND=1
      CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# There are two levels of optimisation. `hot` is that of the build type. `cold` is for code in which
# no campaign spends its time: it compiles in little more than half as long.
add_library(fabfault_hot INTERFACE)
# TBB is in the precompiled header, so every user of that needs the macros of TBB's debug build.
target_compile_definitions(fabfault_hot INTERFACE
                           $<TARGET_PROPERTY:TBB::tbb,INTERFACE_COMPILE_DEFINITIONS>)
add_library(fabfault_cold INTERFACE)
target_compile_options(fabfault_cold INTERFACE $<$<CONFIG:Release>:-Og>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # At -Og, GCC lacks the analysis that tells true warnings of this kind from false ones.
  target_compile_options(fabfault_cold INTERFACE -Wno-maybe-uninitialized)
  # Collecting its garbage less often saves GCC a twentieth of its time.
  target_compile_options(fabfault_options INTERFACE --param=ggc-min-heapsize=1048576
                         -fpch-preprocess)
else()
  # Clang refuses a precompiled header in a target that adds an option such as -pthread.
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

# These are the headers that most files need. None is ours, so no edit outdates them.
set(common_headers <fmt/format.h> <algorithm> <array> <atomic> <bit> <bitset> <deque> <filesystem>
    <functional> <map> <memory> <mutex> <numeric> <optional> <set> <span> <string> <unordered_map>
    <unordered_set> <variant> <vector>)

# Makes the precompiled header NAME. It serves one level only, since GCC 12 can crash on a header
# that was compiled at another.
function(fabfault_precompile name level)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
  add_library(fabfault_${name}_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  target_link_libraries(fabfault_${name}_headers PRIVATE fabfault_options fabfault_${level} fmt::fmt)
  target_precompile_headers(fabfault_${name}_headers PRIVATE ${common_headers} ${ARGN})
  set_target_properties(fabfault_${name}_headers PROPERTIES LEVEL ${level} EXCLUDE_FROM_ALL ON)
endfunction()
fabfault_precompile(hot hot <tbb/enumerable_thread_specific.h> <tbb/parallel_for.h>
                    <tbb/task_arena.h>)
fabfault_precompile(cold cold)

# Debian's Python starts faster than the wrappers of version managers.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/join_sources.py)

# Adds sources to a target, with the precompiled header HEADERS and its level of optimisation. Their
# paths start at the top of the repository. With FABFAULT_UNITY, they are joined into as few units
# as their local names allow.
function(fabfault_compile target headers)
  get_target_property(level fabfault_${headers}_headers LEVEL)
  target_link_libraries(${target} PRIVATE fabfault_options fabfault_${level} fmt::fmt)
  target_precompile_headers(${target} REUSE_FROM fabfault_${headers}_headers)
  if(NOT FABFAULT_UNITY)
    list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
    target_sources(${target} PRIVATE ${ARGN})
    return()
  endif()
  execute_process(COMMAND ${SYSTEM_PYTHON} -IBS cmake/join_sources.py ${ARGN}
                  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE units
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" units "${units}")
  set(count 0)
  foreach(unit IN LISTS units)
    set(file ${PROJECT_SOURCE_DIR}/${unit})
    if(unit MATCHES ",")
      math(EXPR count "${count} + 1")
      set(file ${PROJECT_BINARY_DIR}/joined/${target}_${count}.cpp)
      string(REGEX REPLACE "([^,]+),?" "#include \"\\1\"\n" text "${unit}")
      file(CONFIGURE OUTPUT ${file} CONTENT "${text}" @ONLY)
    endif()
    target_sources(${target} PRIVATE ${file})
  endforeach()
endfunction()
