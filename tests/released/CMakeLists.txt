# Programs that were written for each release, against today's libraries.
set(under "")
if(RELAYKIT_VALGRIND AND NOT CMAKE_C_FLAGS MATCHES "sanitize")
  set(under "${RELAYKIT_VALGRIND}" ${RELAYKIT_VALGRIND_OPTIONS})
endif()

foreach(release 861f6fb fe3483c)
  set(name released-${release})
  set(folder "${CMAKE_CURRENT_SOURCE_DIR}/${release}")

  add_library(${name}-plugin MODULE EXCLUDE_FROM_ALL ${release}/plugin.c)
  add_executable(${name}-host EXCLUDE_FROM_ALL ${release}/host.c)
  # A target's own folders are searched before those of what it links.
  target_include_directories(${name}-plugin PRIVATE "${folder}/include")
  target_include_directories(${name}-host PRIVATE "${folder}/include")
  target_link_libraries(${name}-host PRIVATE relaykit::relaykit)
  add_dependencies(relaykit-tests ${name}-plugin ${name}-host)
  add_test(NAME ${name}-c COMMAND ${under} $<TARGET_FILE:${name}-host> $<TARGET_FILE:${name}-plugin>
    WORKING_DIRECTORY "${folder}")

  if(TARGET ns3-relaykit)
    get_target_property(standard ns3-relaykit CXX_STANDARD)
    get_target_property(link_options ns3-relaykit LINK_OPTIONS)
    add_executable(${name}-ns3 EXCLUDE_FROM_ALL ${release}/ns3.cc)
    set_target_properties(${name}-ns3 PROPERTIES CXX_STANDARD ${standard})
    if(link_options)
      target_link_options(${name}-ns3 PRIVATE ${link_options})
    endif()
    # It compiles faster so, and every call is left for the linker to resolve.
    target_compile_options(${name}-ns3 PRIVATE -O0 -Wno-deprecated-declarations)
    target_link_libraries(${name}-ns3 PRIVATE ns3-relaykit)
    add_dependencies(relaykit-tests ${name}-ns3)
    add_test(NAME ${name}-ns3 COMMAND ${name}-ns3 "${folder}/ns3-types.txt")
  else()
    relaykit_skip_test(${name}-ns3 "needs ns-3")
  endif()
endforeach()
