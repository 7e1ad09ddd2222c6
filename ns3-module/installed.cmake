# Builds the module, relaykit-ns3, the examples and the tests against an installed ns-3.

# Headers are gathered in one folder, as in an ns-3 build.
set(staged "${PROJECT_BINARY_DIR}/include")
set(includes "")
file(MAKE_DIRECTORY "${staged}/ns3")
foreach(header IN LISTS relaykit_headers)
  get_filename_component(name "${header}" NAME)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${header}" "${staged}/ns3/${name}" SYMBOLIC)
  string(APPEND includes "#include \"${name}\"\n")
endforeach()
file(GENERATE OUTPUT "${staged}/ns3/relaykit-module.h" CONTENT "${includes}")

set(standard 17)
if(RELAYKIT_NS3_VERSION VERSION_GREATER_EQUAL 3.46 OR RELAYKIT_NS3_VERSION MATCHES "dev")
  set(standard 23)
elseif(RELAYKIT_NS3_VERSION VERSION_GREATER_EQUAL 3.41)
  set(standard 20)
endif()
set(CMAKE_CXX_STANDARD ${standard})
set(CMAKE_CXX_EXTENSIONS OFF)
# ns-3's libraries must find each other too, which RUNPATH would not let them.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
if(NOT APPLE)
  add_link_options(-Wl,--disable-new-dtags)
endif()

set(ns3_libraries "")
foreach(module aodv olsr wave applications csma point-to-point wifi energy internet traffic-control
               propagation mobility network core)
  list(APPEND ns3_libraries ${RELAYKIT_NS3_${module}})
endforeach()

# Reading ns-3's headers is most of the work for each source, so a target's sources are compiled as
# one. With -DCMAKE_UNITY_BUILD=OFF each is compiled alone, as it is in an ns-3 tree.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

# Writes one source that has all the test suites. They use the same names, so each gets a namespace,
# and what they include comes before those.
function(relaykit_join_suites joined)
  set(directives "")
  set(suites "")
  foreach(source IN LISTS ARGN)
    file(STRINGS "${source}" lines REGEX "^#(include|if|el|endif)")
    list(JOIN lines "\n" lines)
    string(MAKE_C_IDENTIFIER "${source}" name)
    string(APPEND directives "${lines}\n")
    string(APPEND suites "namespace ${name} {\n#include \"${CMAKE_CURRENT_SOURCE_DIR}/${source}\"\n}\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  file(GENERATE OUTPUT "${joined}" CONTENT "${directives}${suites}")
endfunction()

add_library(ns3-relaykit STATIC ${relaykit_sources})
set_target_properties(ns3-relaykit PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(ns3-relaykit PUBLIC "${staged}")
target_include_directories(ns3-relaykit SYSTEM PUBLIC "${RELAYKIT_NS3_INCLUDE_DIR}")
target_link_libraries(ns3-relaykit PUBLIC relaykit::relaykit ${ns3_libraries})
# An installed ns-3 passes on no definitions, and its core can log in every build.
set_source_files_properties(model/relaykit-log.cc PROPERTIES COMPILE_DEFINITIONS NS3_LOG_ENABLE)

file(GLOB program CONFIGURE_DEPENDS relaykit-ns3/*.cc)
add_executable(relaykit-ns3 ${program})
target_link_libraries(relaykit-ns3 PRIVATE ns3-relaykit)
target_compile_definitions(relaykit-ns3 PRIVATE RELAYKIT_NS3_VERSION="${RELAYKIT_NS3_VERSION}"
  $<$<BOOL:${RELAYKIT_NS3_wave}>:RELAYKIT_HAVE_WAVE>)
add_dependencies(relaykit-tests relaykit-ns3)

install(TARGETS ns3-relaykit relaykit-ns3 ARCHIVE DESTINATION lib RUNTIME DESTINATION bin)
install(FILES ${relaykit_headers} "${staged}/ns3/relaykit-module.h" DESTINATION include/ns3)

set(pc_cflags "-std=c++${standard}")
set(pc_libs "-L\${libdir} -lns3-relaykit")
if(NS3_PREFIX)
  string(REPLACE " " "\\ " include_dir "${RELAYKIT_NS3_INCLUDE_DIR}")
  string(REPLACE " " "\\ " lib_dir "${RELAYKIT_NS3_LIB_DIR}")
  string(APPEND pc_cflags " -I${include_dir}")
  string(APPEND pc_libs " -L${lib_dir} -Wl,--disable-new-dtags,-rpath,${lib_dir}")
endif()
foreach(library IN LISTS ns3_libraries)
  string(REGEX REPLACE "^.*/lib(.*)\\.[a-z]+$" " -l\\1" flag "${library}")
  string(APPEND pc_libs "${flag}")
endforeach()
relaykit_install_pc(ns3-relaykit "relaykit's module for ns-${RELAYKIT_NS3_VERSION}" relaykit
  "${pc_cflags}" "${pc_libs}")

file(GLOB examples CONFIGURE_DEPENDS examples/*.cc)
foreach(source IN LISTS examples)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL "${source}")
  target_link_libraries(${name} PRIVATE ns3-relaykit)
  add_dependencies(relaykit-tests ${name})
  add_test(NAME ${name} COMMAND ${name})
endforeach()

set(suites ${relaykit_tests})
if(CMAKE_UNITY_BUILD)
  set(suites "${CMAKE_CURRENT_BINARY_DIR}/suites.cc")
  relaykit_join_suites("${suites}" ${relaykit_tests})
endif()
add_executable(relaykit-test-runner EXCLUDE_FROM_ALL test/runner.cc ${suites})
target_link_libraries(relaykit-test-runner PRIVATE ns3-relaykit)
target_include_directories(relaykit-test-runner PRIVATE test)
target_compile_definitions(relaykit-test-runner PRIVATE NS3_LOG_ENABLE
  $<$<BOOL:${RELAYKIT_NS3_wave}>:RELAYKIT_HAVE_WAVE>)
add_dependencies(relaykit-tests relaykit-test-runner)
# ns-3's runner wants to stand in something that looks like a source tree.
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
file(TOUCH "${PROJECT_BINARY_DIR}/bin/VERSION" "${PROJECT_BINARY_DIR}/bin/LICENSE")
foreach(source IN LISTS relaykit_tests)
  string(REGEX REPLACE "^test/(.*)-test-suite.cc$" "\\1" suite "${source}")
  add_test(NAME ${suite} COMMAND relaykit-test-runner --suite=${suite} --verbose)
  set_tests_properties(${suite} PROPERTIES PASS_REGULAR_EXPRESSION "PASS ${suite}")
endforeach()
