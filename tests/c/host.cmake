# The example host in C++, and the conformance check on it.
set(host "${RELAYKIT_ROOT}/examples/cpp/host.cc")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${host}")
relaykit_c_program(host "${host}")
relaykit_example_test(cpp-host-conforms "The host conforms" host --check)

# A copy of that host which leaves out the duty that the variable FORGET names.
file(READ "${host}" forgetful)
function(relaykit_forget duty statement instead advice)
  string(FIND "${forgetful}" "${statement}" place)
  if(place EQUAL -1)
    message(FATAL_ERROR "examples/cpp/host.cc no longer has `${statement}`")
  endif()
  string(REPLACE "${statement}" "(Forgets(\"${duty}\") ? ${instead} : ${statement})" forgetful "${forgetful}")
  set(forgetful "${forgetful}" PARENT_SCOPE)
  add_test(NAME cpp-host-forgets-${duty} COMMAND forgetful-host --check)
  set_tests_properties(cpp-host-forgets-${duty} PROPERTIES ENVIRONMENT FORGET=${duty} PASS_REGULAR_EXPRESSION "${advice}")
endfunction()

set(failure "nodes[sender].FrameEnded(now, sent, RK_FRAME_UNANSWERED, RETRY_LIMIT")
relaykit_forget(timers "nodes[node].Deadline()" "std::nullopt" "misses deadlines")
relaykit_forget(datagrams "nodes[node].Receive(now, 0, sent)" "void()" "no datagram arrives")
relaykit_forget(messages "action->kind == RK_ACTION_MESSAGE" "false" "ignores messages")
relaykit_forget(releases "nodes[node].Submit(now, packet, trailer)"
  "(nodes[node].Submit(now, packet, trailer), void(nodes[node].Route(now, packet.destination) || packet.destination == node + 1 || packets.erase(packet.handle)))"
  "ignores a held packet's release")
relaykit_forget(drops "action->kind == RK_ACTION_DROP" "false" "ignores drops")
relaykit_forget(failures "${failure}, packet)" "void()" "ignores link failures")
relaykit_forget(failed-packets "${failure}, packet)" "${failure})" "without its packet")
relaykit_forget(rerouted-packets "packets[sent.packet] = *packet" "*packet" "loses a rerouted packet")
relaykit_forget(acknowledgements "nodes[sender].FrameEnded(now, sent, RK_FRAME_ACKNOWLEDGED, 1)" "void()"
  "reports no acknowledgements")
relaykit_forget(trailers "Submit(node, copy, sent.bytes)" "Submit(node, copy, {})" "no trailer arrives")
relaykit_forget(destinations "RK_PACKET_HAS_POSITION" "0" "where the destination is")
relaykit_forget(motion "trial.Motion(node, now)" "trial.Motion(node, 0)" "positions are stale")

file(CONFIGURE OUTPUT forgetful-host.cc @ONLY CONTENT "#include <cstdlib>
#include <string>
static bool Forgets(const std::string& duty) { return duty == std::getenv(\"FORGET\"); }
@forgetful@")
relaykit_c_program(forgetful-host "${CMAKE_CURRENT_BINARY_DIR}/forgetful-host.cc")
set_target_properties(host forgetful-host PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF COMPILE_OPTIONS -O0)

foreach(protocol olsr olsr-cbl olsr-energy olsr-backbone olsr-etx aodv aodv-mpr "aodv-cluster;gateways;minimal" gpsr
                 clsf wcpd flood smf-ecds smf-mpr-cds cbf)
  list(GET protocol 0 name)
  add_test(NAME cpp-host-${name} COMMAND host ${protocol})
  set_tests_properties(cpp-host-${name} PROPERTIES PASS_REGULAR_EXPRESSION "node 4 received it after [4-9] hops")
endforeach()
