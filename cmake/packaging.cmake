include(GNUInstallDirs)
find_program(GZIP gzip REQUIRED)

add_custom_command(OUTPUT fabfault.1.gz
                   COMMAND fabfault --manual-page > fabfault.1
                   COMMAND ${GZIP} -9nf fabfault.1
                   DEPENDS fabfault VERBATIM)
add_custom_target(manual_page ALL DEPENDS fabfault.1.gz)

install(TARGETS fabfault)
install(PROGRAMS scripts/nightly TYPE BIN RENAME fabfault-nightly)
install(FILES ${PROJECT_BINARY_DIR}/fabfault.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/completion.bash RENAME fabfault
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md CHANGELOG.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
# The notices of the libraries that are compiled in.
foreach(package libboost1.74-dev libcadical-dev libcli11-dev libjs-chart.js liblemon-dev
                libsqlitecpp-dev nlohmann-json3-dev)
  install(FILES /usr/share/doc/${package}/copyright RENAME ${package}
          DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices OPTIONAL)
endforeach()
# Not under doc, which slim systems do not unpack.
install(DIRECTORY boards examples DESTINATION ${CMAKE_INSTALL_DATADIR}/fabfault)
install(PROGRAMS examples/ice40/run DESTINATION ${CMAKE_INSTALL_DATADIR}/fabfault/examples/ice40)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The fabfault project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "cycle-accurate fault simulator for FPGA fabrics")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Generates self-tests for FPGAs, injects faults into a model of the chip, and
reports what the tests catch. It also grades vectors on designs and bitstreams.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
# The libraries are found in the binary. The rest are programs that it runs.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "coinor-cbc, fpga-icestorm, fpga-icestorm-chipdb, g++, iverilog, python3, verilator, yosys")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "bash-completion, gtkwave")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "nextpnr-ice40, slurm-client")
include(CPack)
