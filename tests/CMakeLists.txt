find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(fabfault_tests ${test_sources})
# Optimising the test cases would take longer than running them.
list(FILTER test_sources INCLUDE REGEX "_test\\.cpp$")
set_source_files_properties(${test_sources} PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(fabfault_tests PRIVATE fabfault_jobs GTest::gmock GTest::gtest_main
                      nlohmann_json::nlohmann_json)
target_compile_definitions(fabfault_tests PRIVATE FABFAULT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
if(TARGET fabfault)
  add_dependencies(fabfault_tests fabfault)
  target_compile_definitions(fabfault_tests PRIVATE FABFAULT_PROGRAM="$<TARGET_FILE:fabfault>")
endif()
gtest_discover_tests(fabfault_tests DISCOVERY_TIMEOUT 60
                     PROPERTIES ENVIRONMENT FABFAULT_CACHE=${CMAKE_CURRENT_BINARY_DIR}/cache)

# These drive the program from outside. Debian's Python is the one that has Debian's Selenium.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB system_tests CONFIGURE_DEPENDS system/*_test.py)
foreach(file IN LISTS system_tests)
  cmake_path(GET file STEM name)
  string(REPLACE "_test" "" name ${name})
  add_test(NAME System.${name} COMMAND ${SYSTEM_PYTHON} -B ${file} --verbose)
  set_tests_properties(System.${name} PROPERTIES LABELS ${name} TIMEOUT 900 COST 100
                       ENVIRONMENT FABFAULT=$<TARGET_FILE:fabfault>)
endforeach()
