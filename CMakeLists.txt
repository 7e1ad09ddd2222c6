# relaykit for CMake: at the top of a build, under add_subdirectory, or in ns-3's contrib/.
cmake_minimum_required(VERSION 3.16)

if(COMMAND build_lib)
  # ns-3 finds the modules that this one needs by reading this file:
  # ${libinternet} ${libwifi} ${libmobility} ${libenergy} ${libolsr} ${libaodv}
  add_subdirectory(ns3-module)
  return()
endif()

file(STRINGS Cargo.toml relaykit_version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" relaykit_version "${relaykit_version}")
project(relaykit VERSION ${relaykit_version} LANGUAGES C)

include(cmake/relaykit-cargo.cmake)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  option(RELAYKIT_WERROR "Treat compiler warnings as errors" OFF)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
  endif()
  set(CMAKE_C_STANDARD 99)
  set(CMAKE_C_EXTENSIONS OFF)
  add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${RELAYKIT_WERROR}>:-Werror>)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  enable_testing()
  add_custom_target(relaykit-tests)

  # The library, its C tests and its installation need no C++ compiler.
  include(CheckLanguage)
  check_language(CXX)
  if(CMAKE_CXX_COMPILER)
    enable_language(CXX)
  endif()

  include(cmake/relaykit-install.cmake)
  include(cmake/relaykit-find-ns3.cmake)
  if(RELAYKIT_NS3_FOUND)
    add_subdirectory(ns3-module)
    foreach(name mpr tcp)
      add_executable(bench-${name} EXCLUDE_FROM_ALL benches/${name}.cc)
      target_link_libraries(bench-${name} PRIVATE ns3-relaykit)
    endforeach()
    set_target_properties(bench-mpr PROPERTIES CXX_STANDARD 20)
    get_target_property(standard ns3-relaykit CXX_STANDARD)
    set_target_properties(bench-tcp PROPERTIES CXX_STANDARD ${standard})
  else()
    install(CODE "message(STATUS \"ns-3 was not found, so its module and relaykit-ns3 are left out\")")
  endif()
  add_subdirectory(tests)
endif()
