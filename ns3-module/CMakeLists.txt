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
      "This copy of relaykit's ns3-module has no Rust library. Put the whole relaykit folder in \
contrib/, or link to its ns3-module, or install relaykit and set CMAKE_PREFIX_PATH.")
  endif()
endif()

# ns-3 prepares a module under its folder's name, which need not be relaykit.
library_target_name(relaykit relaykit_module)
set(librelaykit ${relaykit_module} CACHE INTERNAL "")
set(librelaykit-obj ${relaykit_module}-obj CACHE INTERNAL "")
list(APPEND ns3-all-enabled-modules relaykit)

set(RELAYKIT_CXX_FLAGS "" CACHE STRING "More compiler flags, for this module alone")
separate_arguments(relaykit_flags NATIVE_COMMAND "${RELAYKIT_CXX_FLAGS}")
add_compile_options(${relaykit_flags})
set(relaykit_pch "")
if(relaykit_flags)
  # ns-3's precompiled header was made without them.
  set(relaykit_pch IGNORE_PCH)
endif()

# The archive goes by its path, since ns-3 writes these names into its own package files. Some
# releases compile a module apart from what it links to, so the whole folder gets the header.
get_target_property(relaykit_archive relaykit::relaykit IMPORTED_LOCATION)
get_target_property(relaykit_include relaykit::relaykit INTERFACE_INCLUDE_DIRECTORIES)
include_directories("$<BUILD_INTERFACE:${relaykit_include}>")

build_lib(
  LIBNAME relaykit
  ${relaykit_pch}
  SOURCE_FILES ${relaykit_sources}
  HEADER_FILES ${relaykit_headers}
  LIBRARIES_TO_LINK
    ${libinternet}
    ${libwifi}
    ${libmobility}
    ${libenergy}
    ${libolsr}
    ${libaodv}
    "${relaykit_archive}"
    ${CMAKE_DL_LIBS}
  TEST_SOURCES ${relaykit_tests}
)

# Scripts call the C API too, whether or not ns-3 passes third-party libraries on to them.
target_include_directories(${relaykit_module} PUBLIC "$<BUILD_INTERFACE:${relaykit_include}>")
target_link_libraries(${relaykit_module} PUBLIC "${relaykit_archive}" ${CMAKE_DL_LIBS})
file(GLOB relaykit_library_headers "${relaykit_include}/relaykit.h*")
install(FILES ${relaykit_library_headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/ns3")
if(TARGET relaykit-cargo)
  add_dependencies(${relaykit_module} relaykit-cargo)
endif()
