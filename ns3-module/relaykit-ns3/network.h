#ifndef RELAYKIT_NS3_NETWORK_H
#define RELAYKIT_NS3_NETWORK_H

#include "run.h"

namespace program
{

/// Whether this build has the wave module's OCB MAC.
bool HasWave();

/// Makes the run's nodes, each with an 802.11p radio, an IP stack and the routing protocol.
/// \param pcap the prefix of a capture file for each node, or empty for none
ns3::NodeContainer BuildNetwork(const Run& run, const std::string& pcap);

} // namespace program

#endif
