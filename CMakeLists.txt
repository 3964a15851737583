cmake_minimum_required(VERSION 3.25)
project(fabfault VERSION 0.2.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

option(FABFAULT_TESTS "Build the tests" ON)
option(FABFAULT_UNITY "Compile many files as one: faster from scratch, slower after an edit" ON)
option(FABFAULT_WERROR "Treat compiler warnings as errors" OFF)
option(FABFAULT_FUZZ "Instrument for libFuzzer, which needs clang" OFF)
set(FABFAULT_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize")

include(cmake/dependencies.cmake)
include(cmake/compiling.cmake)
include(cmake/embed.cmake)
include(cmake/layers.cmake)

# Each layer may include only itself and the layers before it, or else the build fails.
# cmake/layers.cmake explains the arguments.
fabfault_layer(support
               LINK PUBLIC fmt::fmt PRIVATE CaDiCaL::CaDiCaL OpenSSL::Crypto PkgConfig::zstd
                                            ZLIB::ZLIB nlohmann_json::nlohmann_json)
fabfault_layer(netlist PARTS netlist/formats/verilog
               LINK PUBLIC fabfault_support PRIVATE nlohmann_json::nlohmann_json)
fabfault_layer(fabric PARTS fabric/families/imported fabric/families
               LINK PUBLIC fabfault_netlist PRIVATE nlohmann_json::nlohmann_json)
fabfault_embed(fabfault_fabric board_script=fabric/families/ice40/run_on_board.py
               bench_chain=fabric/families/imported/bench_chain.v
               bench_frames=fabric/families/imported/bench_frames.v
               bench_patterns=fabric/families/imported/bench_patterns.v)
fabfault_layer(faults LINK PUBLIC fabfault_fabric PRIVATE Boost::headers)
fabfault_layer(sim PARTS sim/lower sim/packed sim/systemc COLD sim/verilator
               LINK PUBLIC fabfault_faults TBB::tbb
                    PRIVATE asmjit::asmjit hwy::hwy SystemC::SystemC ${CMAKE_DL_LIBS}
                            nlohmann_json::nlohmann_json)
fabfault_layer(bist PARTS bist/complete/tester bist/complete LINK PUBLIC fabfault_sim Boost::headers)
fabfault_layer(synthesis COLD synthesis/datapath
               APART synthesis/matching.cpp synthesis/segmentation/search.cpp
               LINK PUBLIC fabfault_bist PRIVATE ${LEMON_LIBRARY})
# LEMON uses parts of std::allocator that C++20 removed. Joined with its neighbours, search.cpp
# draws a false warning of a dangling pointer from GCC 12.
set_source_files_properties(synthesis/matching.cpp PROPERTIES COMPILE_OPTIONS -std=c++17)
fabfault_layer(claims COLD claims LINK PUBLIC fabfault_synthesis PRIVATE Boost::headers)
fabfault_join_tables(claims/tables ${PROJECT_BINARY_DIR}/published_tables.txt)
fabfault_embed(fabfault_claims published_tables=${PROJECT_BINARY_DIR}/published_tables.txt)
fabfault_layer(report LINK PUBLIC fabfault_claims
                           PRIVATE Boost::headers SQLiteCpp nlohmann_json::nlohmann_json)
fabfault_embed(fabfault_report chart_js=${CHART_JS} page_html=report/pages/page.html
               page_css=report/pages/page.css page_js=report/pages/page.js
               report_js=report/pages/report.js dashboard_js=report/pages/dashboard.js
               upsets_js=report/pages/upsets.js alarms_js=report/pages/alarms.js
               campaign_js=report/pages/campaign.js)
fabfault_layer(jobs COLD jobs LINK PUBLIC fabfault_report)
fabfault_layer(cli COLD cli APART cli/main.cpp LINK PUBLIC fabfault_jobs PRIVATE CLI11::CLI11)
fabfault_program(fabfault cli)

# The benchmarks build this when they need it.
add_executable(fabfault_limit EXCLUDE_FROM_ALL)
fabfault_compile(fabfault_limit hot benchmarks/limit.cpp)
target_link_libraries(fabfault_limit PRIVATE fabfault_cli)

include(cmake/family_names.cmake)
include(cmake/packaging.cmake)

if(FABFAULT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
