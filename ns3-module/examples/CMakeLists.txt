# The examples and relaykit-ns3, inside an ns-3 tree.
set(relaykit_example_libraries ${librelaykit} ${libinternet} ${libwifi} ${libolsr} ${libaodv}
  ${libapplications})

foreach(name relaykit-highway relaykit-energy relaykit-multicast)
  build_lib_example(NAME ${name} SOURCE_FILES ${name}.cc
    LIBRARIES_TO_LINK ${relaykit_example_libraries} ${relaykit_pch})
endforeach()

file(STRINGS "${PROJECT_SOURCE_DIR}/VERSION" relaykit_ns3_version LIMIT_COUNT 1)
set(relaykit_definitions RELAYKIT_NS3_VERSION="${relaykit_ns3_version}")
if("wave" IN_LIST libs_to_build)
  list(APPEND relaykit_example_libraries ${libwave})
  list(APPEND relaykit_definitions RELAYKIT_HAVE_WAVE)
endif()
# ns-3 lets `ns3 run` start only what a module declares here.
file(GLOB relaykit_program RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ../relaykit-ns3/*.cc)
set_source_files_properties(${relaykit_program} PROPERTIES COMPILE_DEFINITIONS "${relaykit_definitions}")
build_lib_example(NAME relaykit-ns3 SOURCE_FILES ${relaykit_program}
  LIBRARIES_TO_LINK ${relaykit_example_libraries} ${relaykit_pch})
