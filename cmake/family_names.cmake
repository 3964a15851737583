# Makes the program's build fail if generic code names a family. Include it after the last layer.
get_property(checked_layers GLOBAL PROPERTY FABFAULT_LAYERS)
list(TRANSFORM checked_layers APPEND /*.cpp OUTPUT_VARIABLE source_patterns)
list(TRANSFORM checked_layers APPEND /*.h OUTPUT_VARIABLE header_patterns)
file(GLOB_RECURSE checked_files ${source_patterns} ${header_patterns})
list(JOIN checked_layers "," checked_layers)
set(family_check ${PROJECT_SOURCE_DIR}/cmake/check_family_names.cmake)
add_custom_command(OUTPUT family_names.checked
                   COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DLAYERS=${checked_layers}
                           -P ${family_check}
                   COMMAND ${CMAKE_COMMAND} -E touch family_names.checked
                   DEPENDS ${checked_files} ${family_check}
                   COMMENT "Checking that generic code names no family" VERBATIM)
target_sources(fabfault PRIVATE ${PROJECT_BINARY_DIR}/family_names.checked)
