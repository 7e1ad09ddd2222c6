// What RoutingProtocol does for the protocols that ask for it: it reports unicasts, reroutes what
// the MAC has lost, discards duplicates, and says where a destination is.

#include "relaykit-routing-protocol.h"
#include "relaykit-trailer.h"

#include "ns3/ipv4-route.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

namespace ns3::relaykit
{

namespace
{

/// The packets whose failures are counted at once. One that has got through is not seen again.
constexpr std::size_t MAX_REROUTED = 1024;
/// An IP protocol for experiments (RFC 3692), which no transport takes.
constexpr uint8_t NO_TRANSPORT = 253;

} // namespace

void
RoutingProtocol::SyncAids()
{
    for (const auto& [index, interface] : m_interfaces)
    {
        if (m_info.uses_unicasts || m_info.reroutes)
        {
            interface.monitor->FollowUnicasts(
                MakeCallback(&RoutingProtocol::UnicastEnded, this).Bind(index));
        }
    }
}

void
RoutingProtocol::UnicastEnded(uint32_t interface, const LinkMonitor::Unicast& unicast)
{
    ffi::Call(rk_node_unicast_ended,
              m_node.get(),
              NowNs(),
              interface,
              unicast.neighbour.Get(),
              unicast.attempts,
              unicast.acknowledged);
    if (unicast.lost && m_info.reroutes)
    {
        // The MAC is in the middle of dropping it, and the node has yet to hear of the failure.
        Simulator::ScheduleNow(&RoutingProtocol::Reroute, Ptr<RoutingProtocol>(this), unicast.lost);
    }
}

void
RoutingProtocol::Reroute(Ptr<Packet> packet)
{
    const rk_carried carried = trailer::Read(packet);
    Ipv4Header header;
    packet->RemoveHeader(header);
    if (m_interfaces.empty() || IsControl(packet, header))
    {
        return;
    }
    packet->RemoveAtEnd(packet->GetSize() -
                        std::min<uint32_t>(packet->GetSize(), header.GetPayloadSize()));
    if (m_failures.size() >= MAX_REROUTED)
    {
        m_failures.erase(m_failures.begin());
    }
    rk_data_packet described = Describe(header);
    described.forwarded = m_ipv4->GetInterfaceForAddress(header.GetSource()) < 0;
    described.failures = ++m_failures[packet->GetUid()];
    Dispatch(
        {packet, header, MakeCallback(&RoutingProtocol::Resend, this), {}, described, carried});
    Drain();
}

void
RoutingProtocol::Resend(Ptr<Ipv4Route> route, Ptr<const Packet> packet, const Ipv4Header& header)
{
    m_ipv4->SendWithHeader(packet->Copy(), header, route);
}

bool
RoutingProtocol::IsDuplicate(const rk_data_packet& described)
{
    auto route = ffi::Sized<rk_route>();
    uint32_t routing = RK_ROUTING_NO_ROUTE;
    ffi::Call(rk_node_route_carried,
              m_node.get(),
              NowNs(),
              &described,
              &m_frame.carried,
              &routing,
              &route);
    return m_frame.carried.duplicate;
}

void
RoutingProtocol::CarriedArrived(Ptr<NetDevice> device, Ptr<const Packet> packet)
{
    Ipv4Header header;
    packet->PeekHeader(header);
    const int32_t own = m_ipv4->GetInterfaceForAddress(header.GetDestination());
    if (own < 0 || !(m_interfaces.count(own) || IsAnnounced(header.GetDestination())))
    {
        return;
    }
    if (IsDuplicate(Describe(header, packet, m_ipv4->GetInterfaceForDevice(device))))
    {
        // The IP layer is given this very copy next, and a list of routing protocols delivers it
        // without asking any of them.
        const Ptr<Packet> copy = ConstCast<Packet>(packet);
        copy->RemoveHeader(header);
        header.SetProtocol(NO_TRANSPORT);
        if (Node::ChecksumEnabled())
        {
            header.EnableChecksum();
        }
        copy->AddHeader(header);
    }
    Drain();
}

std::optional<Vector>
RoutingProtocol::Locate(Ipv4Address address)
{
    const auto hasIt = [address](uint32_t id) {
        const auto ipv4 = NodeList::GetNode(id)->GetObject<Ipv4>();
        return ipv4 && ipv4->GetInterfaceForAddress(address) >= 0;
    };
    uint32_t& id = m_located[address];
    for (uint32_t tried = 0; tried < NodeList::GetNNodes(); ++tried)
    {
        if (hasIt(id))
        {
            const auto mobility = NodeList::GetNode(id)->GetObject<MobilityModel>();
            return mobility ? std::optional(mobility->GetPosition()) : std::nullopt;
        }
        id = (id + 1) % NodeList::GetNNodes();
    }
    return std::nullopt;
}

} // namespace ns3::relaykit
