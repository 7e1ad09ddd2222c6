#ifndef RELAYKIT_IP_H
#define RELAYKIT_IP_H

// IP packets, as the library's data plane describes them.
//
// A packet's trailer travels in the frame behind the IP packet. So it takes its time on the air,
// while the IP layer, which discards padding, and FlowMonitor never see it.

#include "relaykit-ffi.h"

#include "ns3/ipv4-header.h"
#include "ns3/node.h"
#include "ns3/packet.h"

namespace ns3::relaykit::ip
{

/// An IP packet, taken apart.
struct Parts
{
    Ipv4Header header;         //!< Its header
    Ptr<const Packet> payload; //!< What the header counts as its payload
    rk::Bytes trailer{};       //!< What follows that
};

/// \return a packet's bytes from an offset on
inline rk::Bytes
BytesOf(Ptr<const Packet> packet, uint32_t offset = 0)
{
    rk::Bytes bytes(packet->GetSize() - std::min(offset, packet->GetSize()));
    if (!bytes.empty())
    {
        packet->CreateFragment(offset, bytes.size())->CopyData(bytes.data(), bytes.size());
    }
    return bytes;
}

/// \param whole a frame's contents, from the IP header on
inline Parts
Parse(Ptr<const Packet> whole)
{
    Ipv4Header header;
    const Ptr<Packet> payload = whole->Copy();
    payload->RemoveHeader(header);
    const rk::Bytes trailer = BytesOf(payload, header.GetPayloadSize());
    payload->RemoveAtEnd(trailer.size());
    return {header, payload, trailer};
}

/// Puts a header in front of a payload, with the checksum if the simulation has those.
inline void
AddHeader(Ptr<Packet> payload, Ipv4Header header)
{
    if (Node::ChecksumEnabled())
    {
        header.EnableChecksum();
    }
    payload->AddHeader(header);
}

/// \return a description that has all that the packet itself says; it points into the parts
inline rk_packet
Describe(const Parts& packet)
{
    const Ipv4Header& header = packet.header;
    auto described = rk::Sized<rk_packet>();
    described.flags = RK_PACKET_HAS_ID | (header.IsDontFragment() ? 0 : RK_PACKET_MAY_SPLIT);
    // The UID is shared by TCP's retransmissions, and IP's identification soon wraps on a fast
    // link.
    // It is counted apart for each pair of addresses and each protocol, and a UID may be sent to
    // many.
    const auto mix = [](uint64_t hash, uint64_t value) {
        hash = (hash ^ value) * 0x9E3779B97F4A7C15;
        return hash ^ hash >> 32;
    };
    described.id =
        (packet.payload->GetUid() << 8 | header.GetProtocol()) << 16 | header.GetIdentification();
    const uint64_t ends = uint64_t{header.GetSource().Get()} << 32 | header.GetDestination().Get();
    described.handle = mix(mix(mix(0, described.id), ends), header.GetFragmentOffset());
    described.source = header.GetSource().Get();
    described.destination = header.GetDestination().Get();
    described.length = header.GetSerializedSize() + packet.payload->GetSize();
    described.traffic_class = header.GetDscp();
    described.fragment_start = header.GetFragmentOffset();
    described.fragment_end =
        header.IsLastFragment() ? 0 : described.fragment_start + packet.payload->GetSize();
    described.trailer = packet.trailer.data();
    described.trailer_length = packet.trailer.size();
    return described;
}

/// \param maxLength the most bytes of a fragment, with its header
/// \return the fragments of a packet, which may be a fragment itself
inline std::vector<Parts>
Fragment(const Parts& packet, uint32_t maxLength)
{
    const uint32_t room = maxLength - packet.header.GetSerializedSize();
    const uint32_t total = packet.payload->GetSize();
    std::vector<Parts> fragments;
    for (uint32_t start = 0, length = 0; start < total; start += length)
    {
        Ipv4Header header = packet.header;
        length = total - start <= room ? total - start : room / 8 * 8;
        header.SetPayloadSize(length);
        header.SetFragmentOffset(packet.header.GetFragmentOffset() + start);
        if (start + length < total)
        {
            header.SetMoreFragments();
        }
        fragments.push_back({header, packet.payload->CreateFragment(start, length)});
    }
    return fragments;
}

} // namespace ns3::relaykit::ip

#endif
