# Shows a test as skipped, where this build lacks what it needs.
function(relaykit_skip_test name reason)
  add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" -E echo "skipped: ${reason}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "skipped")
endfunction()

# Valgrind starts much sooner if it does not read which functions were inlined where.
set(RELAYKIT_VALGRIND_OPTIONS --quiet --error-exitcode=9 --read-inline-info=no)

add_subdirectory(c)
add_subdirectory(released)

if(NOT TARGET ns3-relaykit)
  file(GLOB sources ../ns3-module/test/*-test-suite.cc ../ns3-module/examples/*.cc)
  foreach(source IN LISTS sources)
    string(REGEX REPLACE "^.*/|(-test-suite)?\\.cc$" "" name "${source}")
    relaykit_skip_test(${name} "needs ns-3")
  endforeach()
endif()
