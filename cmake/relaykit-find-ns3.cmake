# Finds an installed ns-3 by its files, under NS3_PREFIX or in the usual places. Its own package
# files are no help: Debian's are broken or need unrelated headers.
#
# Sets RELAYKIT_NS3_FOUND, _VERSION, _INCLUDE_DIR, _LIB_DIR and RELAYKIT_NS3_<module> for each
# module's library. NS3_PREFIX=none looks for nothing.
set(NS3_PREFIX "" CACHE STRING "The folder with ns-3's include/ and lib/; empty for the system's")
set(RELAYKIT_NS3_FOUND FALSE)
if(NS3_PREFIX STREQUAL "none")
  return()
endif()

if(NS3_PREFIX)
  set(prefixes "${NS3_PREFIX}")
else()
  set(prefixes ${CMAKE_PREFIX_PATH} ${CMAKE_SYSTEM_PREFIX_PATH})
endif()

foreach(prefix IN LISTS prefixes)
  file(GLOB headers "${prefix}/include/ns3/core-module.h" "${prefix}/include/ns3*/ns3/core-module.h")
  foreach(folder "lib/${CMAKE_LIBRARY_ARCHITECTURE}" lib lib64)
    file(GLOB cores "${prefix}/${folder}/libns3*-core*${CMAKE_SHARED_LIBRARY_SUFFIX}")
    if(headers AND cores AND NOT RELAYKIT_NS3_FOUND)
      set(RELAYKIT_NS3_FOUND TRUE)
      list(GET headers 0 header)
      list(GET cores 0 core)
      get_filename_component(RELAYKIT_NS3_INCLUDE_DIR "${header}/../.." ABSOLUTE)
      set(RELAYKIT_NS3_LIB_DIR "${prefix}/${folder}")
    endif()
  endforeach()
endforeach()

if(NOT RELAYKIT_NS3_FOUND)
  if(NS3_PREFIX)
    message(FATAL_ERROR "NS3_PREFIX=${NS3_PREFIX} has no include/ns3/core-module.h and lib/libns3*-core*")
  endif()
  message(STATUS "ns-3 was not found: its module and relaykit-ns3 will not be built")
  return()
endif()

# The release is in the library's name, as in libns3.44-core-default.so or libns3-core.so.37.
get_filename_component(core_name "${core}" NAME)
get_filename_component(core_file "${core}" REALPATH)
set(RELAYKIT_NS3_VERSION "3")
if(core_file MATCHES "libns3(\\.[0-9.]+|-dev)-core[^/]*$")
  string(APPEND RELAYKIT_NS3_VERSION "${CMAKE_MATCH_1}")
elseif(core_file MATCHES "\\.so(\\.[0-9]+)$")
  string(APPEND RELAYKIT_NS3_VERSION "${CMAKE_MATCH_1}")
endif()

foreach(module core network internet mobility propagation wifi energy traffic-control olsr aodv
               applications csma point-to-point wave)
  string(REPLACE "-core" "-${module}" name "${core_name}")
  set(RELAYKIT_NS3_${module} "")
  if(EXISTS "${RELAYKIT_NS3_LIB_DIR}/${name}")
    set(RELAYKIT_NS3_${module} "${RELAYKIT_NS3_LIB_DIR}/${name}")
  elseif(NOT module MATCHES "wave|applications|csma|point-to-point")
    message(FATAL_ERROR "The ns-3 in ${RELAYKIT_NS3_LIB_DIR} lacks the ${module} module")
  endif()
endforeach()
message(STATUS "Found ns-${RELAYKIT_NS3_VERSION} in ${RELAYKIT_NS3_LIB_DIR}")
