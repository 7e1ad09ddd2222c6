#ifndef RELAYKIT_TRAILER_H
#define RELAYKIT_TRAILER_H

// A protocol's header travels in the frame behind the IP packet, after a byte with its length. So
// it takes its time on the air, while the IP layer, which discards padding, and FlowMonitor never
// see it.

#include "relaykit-ffi.h"

#include "ns3/packet.h"

#include <algorithm>
#include <array>

namespace ns3::relaykit::trailer
{

/// \param packet a frame's contents, from the IP header on
/// \return the header behind it, which may be empty
inline rk_carried
Read(Ptr<const Packet> packet)
{
    auto carried = ffi::Sized<rk_carried>();
    std::array<uint8_t, 1 + RK_MAX_HEADER> bytes{};
    packet->CopyData(bytes.data(), 4);
    const uint32_t ipLength = bytes[2] << 8 | bytes[3];
    if (packet->GetSize() > ipLength)
    {
        const uint32_t rest = packet->CreateFragment(ipLength, packet->GetSize() - ipLength)
                                  ->CopyData(bytes.data(), bytes.size());
        carried.header_length = bytes[0] < rest ? bytes[0] : 0;
        std::copy_n(bytes.begin() + 1, carried.header_length, carried.header);
    }
    return carried;
}

/// \param payload of an IP packet
/// \param room the bytes that the MTU leaves for it
/// \return the payload with the header behind it, or alone if both do not fit
inline Ptr<const Packet>
Append(Ptr<const Packet> payload, const rk_carried& carried, uint32_t room)
{
    if (carried.header_length == 0 || payload->GetSize() + 1 + carried.header_length > room)
    {
        return payload;
    }
    std::array<uint8_t, 1 + RK_MAX_HEADER> bytes{static_cast<uint8_t>(carried.header_length)};
    std::copy_n(carried.header, carried.header_length, bytes.begin() + 1);
    const Ptr<Packet> whole = payload->Copy();
    whole->AddAtEnd(Create<Packet>(bytes.data(), 1 + carried.header_length));
    return whole;
}

} // namespace ns3::relaykit::trailer

#endif
