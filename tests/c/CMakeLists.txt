# The C tests and examples, each under Valgrind where there is one.
find_program(RELAYKIT_VALGRIND valgrind)
set(under "")
if(RELAYKIT_VALGRIND AND NOT CMAKE_C_FLAGS MATCHES "sanitize")
  set(under "${RELAYKIT_VALGRIND}" ${RELAYKIT_VALGRIND_OPTIONS} --leak-check=full --errors-for-leak-kinds=all
    --show-leak-kinds=all)
endif()

function(relaykit_c_program name source)
  add_executable(${name} EXCLUDE_FROM_ALL "${source}")
  target_link_libraries(${name} PRIVATE relaykit::relaykit)
  add_dependencies(relaykit-tests ${name})
endfunction()

foreach(name select codecs nodes rivals runs)
  relaykit_c_program(test-${name} ${name}.c)
  add_test(NAME c-${name} COMMAND ${under} $<TARGET_FILE:test-${name}>)
endforeach()

# A pattern makes CTest ignore the exit status, so Valgrind's complaints must fail it by their text.
function(relaykit_example_test name pattern program)
  add_test(NAME ${name} COMMAND ${under} $<TARGET_FILE:${program}> ${ARGN})
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${pattern}" FAIL_REGULAR_EXPRESSION "==[0-9]+==")
endfunction()

relaykit_c_program(select_relays "${RELAYKIT_ROOT}/examples/c/select_relays.c")
relaykit_example_test(c-example-select "relays: 2 4" select_relays)
relaykit_c_program(run_nodes "${RELAYKIT_ROOT}/examples/c/run_nodes.c")
foreach(protocol olsr olsr-cbl olsr-energy olsr-backbone olsr-etx aodv aodv-mpr gpsr)
  relaykit_example_test(c-example-${protocol} "node 4: the packet after 4 hops" run_nodes ${protocol})
endforeach()
# The paper's gateways cannot join heads that are three hops apart, as they may be in a line.
relaykit_example_test(c-example-aodv-cluster "node 4: the packet after 4 hops" run_nodes aodv-cluster gateways minimal)
foreach(protocol clsf wcpd flood smf-ecds smf-mpr-cds cbf)
  relaykit_example_test(c-example-${protocol} "node 4: \"hello\"" run_nodes ${protocol})
endforeach()

if(CMAKE_CXX_COMPILER)
  include(host.cmake)
endif()
