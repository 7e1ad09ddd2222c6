# The ns-3 module, inside an ns-3 tree or against an installed ns-3. sources.txt lists its sources
# and public headers for this file and for the wscript.
file(STRINGS sources.txt relaykit_sources REGEX "\\.cc$")
file(STRINGS sources.txt relaykit_headers REGEX "\\.h$")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sources.txt)
file(GLOB relaykit_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test/*-test-suite.cc)

if(NOT COMMAND build_lib)
  include(installed.cmake)
  return()
endif()

# The crate is next to this folder's real place. A copy of the folder alone uses an installed one.
get_filename_component(relaykit_module_dir "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
if(EXISTS "${relaykit_module_dir}/../cmake/relaykit-cargo.cmake")
  include("${relaykit_module_dir}/../cmake/relaykit-cargo.cmake")
else()
  find_package(relaykit CONFIG QUIET)
  if(NOT relaykit_FOUND)
    message(FATAL_ERROR
      "This copy of relaykit's ns3-module has no Rust library. Put the whole relaykit folder in "
      "contrib/, or link to its ns3-module, or install relaykit and set CMAKE_PREFIX_PATH.")
  endif()
endif()

# Under its own name, build_lib would take the archive for this module's shared library.
add_library(rk-archive INTERFACE IMPORTED GLOBAL)
target_link_libraries(rk-archive INTERFACE relaykit::relaykit)

build_lib(
  LIBNAME relaykit
  SOURCE_FILES ${relaykit_sources}
  HEADER_FILES ${relaykit_headers}
  LIBRARIES_TO_LINK
    ${libinternet}
    ${libwifi}
    ${libmobility}
    ${libenergy}
    ${libolsr}
    ${libaodv}
    rk-archive
  TEST_SOURCES ${relaykit_tests}
)
