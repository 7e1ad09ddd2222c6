#ifndef RELAYKIT_PACKET_H
#define RELAYKIT_PACKET_H

#include "relaykit-ffi.h"

#include "ns3/packet.h"

namespace ns3::relaykit
{

/**
 * Makes the packet for a datagram, so that ASCII traces and NetAnim name its messages.
 *
 * It has exactly the datagram's bytes. Where stock OLSR's or AODV's headers fit them, it starts
 * with those, which are what scripts look for.
 *
 * \param protocol its place in Settings::GetProtocols
 */
Ptr<Packet> MakePacket(std::size_t protocol, const rk::Action& datagram);

} // namespace ns3::relaykit

#endif
