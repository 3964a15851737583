find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE helpers CONFIGURE_DEPENDS *.cpp)
set(cases ${helpers})
list(FILTER cases INCLUDE REGEX "_test\\.cpp$")
list(FILTER helpers EXCLUDE REGEX "(_test|/fuzzer)\\.cpp$")
add_library(fabfault_test_helpers STATIC ${helpers})
target_link_libraries(fabfault_test_helpers PUBLIC fabfault_jobs GTest::gmock
                      nlohmann_json::nlohmann_json)
target_compile_definitions(fabfault_test_helpers PUBLIC FABFAULT_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           FABFAULT_PROGRAM="$<TARGET_FILE:fabfault>")
fabfault_join_folders(fabfault_test_helpers ${helpers})

add_executable(fabfault_tests ${cases})
# SystemC has a main() too, so that of GoogleTest comes first.
target_link_libraries(fabfault_tests PRIVATE GTest::gtest_main fabfault_test_helpers)
# Optimising the test cases would take longer than running them.
target_compile_options(fabfault_tests PRIVATE -O0)
fabfault_join_folders(fabfault_tests ${cases})
add_dependencies(fabfault_tests fabfault)
set(cache FABFAULT_CACHE=${CMAKE_CURRENT_BINARY_DIR}/cache)
gtest_discover_tests(fabfault_tests DISCOVERY_TIMEOUT 60 PROPERTIES ENVIRONMENT ${cache})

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
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB system_tests CONFIGURE_DEPENDS system/*_test.py)
foreach(file IN LISTS system_tests)
  cmake_path(GET file STEM name)
  string(REPLACE "_test" "" name ${name})
  add_test(NAME System.${name} COMMAND ${SYSTEM_PYTHON} -B ${file} --verbose)
  set_tests_properties(System.${name} PROPERTIES LABELS ${name} TIMEOUT 900 COST 100
                       ENVIRONMENT "FABFAULT=$<TARGET_FILE:fabfault>;${cache}")
endforeach()
