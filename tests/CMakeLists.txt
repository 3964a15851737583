find_package(GTest REQUIRED)
include(GoogleTest)
include(slow_tests.cmake)
list(JOIN slow_cases ":" slow_filter)

fabfault_precompile(test cold <gmock/gmock.h> <gtest/gtest.h>)
target_link_libraries(fabfault_test_headers PRIVATE GTest::gmock)
add_library(fabfault_test_options INTERFACE)
target_link_libraries(fabfault_test_options INTERFACE GTest::gmock nlohmann_json::nlohmann_json)
target_compile_definitions(fabfault_test_options INTERFACE
                           FABFAULT_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           FABFAULT_PROGRAM="$<TARGET_FILE:fabfault>")
set(cache FABFAULT_CACHE=${CMAKE_CURRENT_BINARY_DIR}/cache)

# Links a target with the layers and the helpers that the files include, themselves or through
# headers in tests/. So the tests of a layer are built and run without compiling those above it.
function(fabfault_link_included target)
  get_property(layers GLOBAL PROPERTY FABFAULT_LAYERS)
  set(libraries fabfault_test_options)
  set(unread ${ARGN})
  set(seen ${ARGN})
  while(unread)
    list(POP_FRONT unread file)
    file(STRINGS ${PROJECT_SOURCE_DIR}/${file} includes REGEX "^#include \"")
    foreach(line IN LISTS includes)
      if(line MATCHES "\"(tests/[^\"]+)" AND NOT CMAKE_MATCH_1 IN_LIST seen)
        list(APPEND seen ${CMAKE_MATCH_1})
        list(APPEND unread ${CMAKE_MATCH_1})
      endif()
      if(line MATCHES "\"tests/([a-z_]+)/")
        list(PREPEND libraries $<TARGET_NAME_IF_EXISTS:fabfault_${CMAKE_MATCH_1}_helpers>)
      elseif(line MATCHES "\"([a-z_]+)/" AND CMAKE_MATCH_1 IN_LIST layers)
        list(APPEND libraries fabfault_${CMAKE_MATCH_1})
      endif()
    endforeach()
  endwhile()
  list(REMOVE_DUPLICATES libraries)
  list(FILTER libraries EXCLUDE REGEX ":${target}>")
  target_link_libraries(${target} PUBLIC ${libraries})
endfunction()

# Makes the program fabfault_<folder>_tests from the files *_test.cpp of a folder. Its other files
# are helpers, which the tests of other folders may use too.
function(fabfault_tests folder)
  file(GLOB_RECURSE files RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
       ${folder}/*.cpp ${folder}/*.h)
  list(FILTER files EXCLUDE REGEX "/fuzzer\\.cpp$")
  list(TRANSFORM files PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE paths)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${paths})
  set(cases ${files})
  list(FILTER cases INCLUDE REGEX "_test\\.cpp$")
  set(helpers ${files})
  list(FILTER helpers EXCLUDE REGEX "_test\\.cpp$")
  set(helper_sources ${helpers})
  list(FILTER helper_sources INCLUDE REGEX "\\.cpp$")
  if(helper_sources)
    add_library(fabfault_${folder}_helpers STATIC)
    fabfault_compile(fabfault_${folder}_helpers test ${helper_sources})
    fabfault_link_included(fabfault_${folder}_helpers ${helpers})
  endif()

  set(target fabfault_${folder}_tests)
  add_executable(${target})
  # SystemC has a main() too, so that of GoogleTest comes first.
  target_link_libraries(${target} PRIVATE GTest::gtest_main)
  fabfault_compile(${target} test ${cases})
  fabfault_link_included(${target} ${files})
  gtest_discover_tests(${target} TEST_FILTER -${slow_filter} DISCOVERY_TIMEOUT 60
                       PROPERTIES ENVIRONMENT ${cache} LABELS ${folder})
  gtest_discover_tests(${target} TEST_FILTER ${slow_filter} DISCOVERY_TIMEOUT 60
                       PROPERTIES ENVIRONMENT ${cache} LABELS slow COST 50)
  add_dependencies(fabfault_tests ${target})
endfunction()

file(GLOB shared_headers CONFIGURE_DEPENDS *.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shared_headers})
add_custom_target(fabfault_tests)
file(GLOB_RECURSE folders RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  fabfault_tests(${folder})
endforeach()
# These helpers start the program.
add_dependencies(fabfault_cli_helpers fabfault)

# Every build compiles the fuzzer, so that it cannot rot. Only one with libFuzzer can link it.
if(FABFAULT_FUZZ)
  add_executable(fabfault_fuzzer readers/fuzzer.cpp readers/readers.cpp)
  target_link_options(fabfault_fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(fabfault_fuzzer OBJECT readers/fuzzer.cpp)
endif()
target_link_libraries(fabfault_fuzzer PRIVATE fabfault_report)
target_compile_definitions(fabfault_fuzzer PRIVATE FABFAULT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# These drive the program from outside. Debian's Python is the one that has Debian's Selenium.
file(GLOB system_tests CONFIGURE_DEPENDS system/*_test.py)
foreach(file IN LISTS system_tests)
  cmake_path(GET file STEM name)
  string(REPLACE "_test" "" name ${name})
  add_test(NAME System.${name} COMMAND ${SYSTEM_PYTHON} -B ${file} --verbose)
  set_tests_properties(System.${name} PROPERTIES LABELS ${name} TIMEOUT 900 COST 100
                       ENVIRONMENT "FABFAULT=$<TARGET_FILE:fabfault>;${cache}")
  if(name IN_LIST slow_system_tests)
    set_property(TEST System.${name} APPEND PROPERTY LABELS slow)
  endif()
endforeach()
