find_package(asmjit REQUIRED)
find_package(Boost REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(SQLiteCpp REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

# Debian builds SystemC as C++17, and its headers refuse to link under any other announced level.
pkg_check_modules(systemc REQUIRED IMPORTED_TARGET systemc)
add_library(SystemC::SystemC INTERFACE IMPORTED)
target_link_libraries(SystemC::SystemC INTERFACE PkgConfig::systemc)
target_compile_definitions(SystemC::SystemC INTERFACE SC_CPLUSPLUS=201703L)

find_library(CADICAL_LIBRARY cadical REQUIRED)
add_library(CaDiCaL::CaDiCaL UNKNOWN IMPORTED)
set_target_properties(CaDiCaL::CaDiCaL PROPERTIES IMPORTED_LOCATION ${CADICAL_LIBRARY})

# The shared library would load three LP solvers at every start.
find_library(LEMON_LIBRARY NAMES liblemon.a lemon REQUIRED)
