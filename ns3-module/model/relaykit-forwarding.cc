// The data path of RoutingProtocol: routes for the IP layer, and packets that wait for a search.

#include "relaykit-routing-protocol.h"
#include "relaykit-trailer.h"

#include "ns3/ipv4-route.h"
#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"
#include "ns3/udp-header.h"

#include <algorithm>
#include <iomanip>
#include <memory>
#include <sstream>

namespace ns3::relaykit
{

namespace
{

constexpr uint32_t LOOPBACK = 0;

/// WaveNetDevice tags a packet with its rate and never takes the tag off, so that with asserts it
/// aborts at the second hop. The tag is found by name, since this module does not link to wave.
Ptr<const Packet>
WithoutWaveTag(Ptr<const Packet> packet)
{
    static const std::unique_ptr<Tag> tag = [] {
        TypeId type;
        const bool exists = TypeId::LookupByNameFailSafe("ns3::HigherLayerTxVectorTag", &type);
        return std::unique_ptr<Tag>(exists ? dynamic_cast<Tag*>(type.GetConstructor()()) : nullptr);
    }();
    if (!tag || !packet->PeekPacketTag(*tag))
    {
        return packet;
    }
    const auto copy = packet->Copy();
    copy->RemovePacketTag(*tag);
    return copy;
}

} // namespace

rk_data_packet
RoutingProtocol::Describe(const Ipv4Header& header)
{
    auto described = ffi::Sized<rk_data_packet>();
    described.source = header.GetSource().Get();
    described.destination = header.GetDestination().Get();
    return described;
}

rk_data_packet
RoutingProtocol::Describe(const Ipv4Header& header,
                          Ptr<const Packet> packet,
                          uint32_t interface) const
{
    rk_data_packet described = Describe(header);
    described.forwarded = true;
    const auto on = m_interfaces.find(interface);
    if (on != m_interfaces.end() && packet->GetUid() == m_frame.packet)
    {
        const auto sender = on->second.monitor->Identify(m_frame.sender);
        described.previous_hop = sender ? sender->Get() : 0;
        described.interface_id = interface;
    }
    return described;
}

uint32_t
RoutingProtocol::Ask(const rk_data_packet& packet, rk_route& route)
{
    uint32_t routing = RK_ROUTING_NO_ROUTE;
    ffi::Call(rk_node_route_packet, m_node.get(), NowNs(), &packet, &routing, &route);
    return routing;
}

Ptr<Ipv4Route>
RoutingProtocol::MakeRoute(Ipv4Address destination, Ipv4Address gateway, uint32_t interface) const
{
    if (const auto on = m_interfaces.find(interface);
        on != m_interfaces.end() && gateway != on->second.broadcast)
    {
        on->second.monitor->Expect(gateway);
    }
    const auto route = Create<Ipv4Route>();
    route->SetDestination(destination);
    route->SetGateway(gateway);
    route->SetSource(m_ipv4->GetAddress(interface, 0).GetLocal());
    route->SetOutputDevice(m_ipv4->GetNetDevice(interface));
    return route;
}

Ptr<Ipv4Route>
RoutingProtocol::MakeLoopback(Ipv4Address destination, Ipv4Address source) const
{
    const auto route = MakeRoute(destination, Ipv4Address::GetLoopback(), LOOPBACK);
    route->SetSource(source);
    return route;
}

bool
RoutingProtocol::IsForCarrying(Ipv4Address destination) const
{
    auto route = ffi::Sized<rk_route>();
    if (m_node && ffi::Call(rk_node_route, m_node.get(), NowNs(), destination.Get(), &route))
    {
        return true;
    }
    // A node of its own subnet may yet be found. Any other is left to the next protocol of a list.
    const auto isOnSubnet = [&](const auto& entry) {
        const Ipv4InterfaceAddress& own = entry.second.address;
        const Ipv4Mask mask = own.GetMask();
        // A wider announcement, such as a default route, does not take the subnet away.
        return mask == Ipv4Mask::GetOnes() ? !IsAnnounced(destination)
                                           : mask.IsMatch(own.GetLocal(), destination) &&
                                                 !IsAnnounced(destination, mask.GetPrefixLength());
    };
    return m_node ? std::any_of(m_interfaces.begin(), m_interfaces.end(), isOnSubnet)
                  : !IsAnnounced(destination);
}

Ptr<Ipv4Route>
RoutingProtocol::RouteOutput(Ptr<Packet> packet,
                             const Ipv4Header& header,
                             Ptr<NetDevice> device,
                             Socket::SocketErrno& error)
{
    StartIfDue();
    const Ipv4Address destination = header.GetDestination();
    error = Socket::ERROR_NOTERROR;
    if (destination.IsLocalhost() || m_ipv4->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeLoopback(destination, destination);
    }
    const auto isAllowed = [&](uint32_t index) {
        return !device || device == m_ipv4->GetNetDevice(index);
    };
    std::optional<Ipv4Address> source;
    // Not m_interfaces: a script may open its sockets before the simulation starts.
    for (uint32_t index = 0; index < m_ipv4->GetNInterfaces(); ++index)
    {
        if (!isAllowed(index) || !IsUsable(index))
        {
            continue;
        }
        const Ipv4InterfaceAddress address = m_ipv4->GetAddress(index, 0);
        if (destination == BroadcastOf(address) || destination.IsBroadcast())
        {
            return MakeRoute(destination, destination, index);
        }
        if (device && destination.IsLocalMulticast())
        {
            return MakeRoute(destination, Ipv4Address::GetAny(), index);
        }
        source = source.value_or(address.GetLocal());
    }

    auto route = ffi::Sized<rk_route>();
    const bool routable = source && !destination.IsMulticast() && !IsOnExcludedLink(destination);
    const rk_protocol_info info = m_node ? m_info : GetInfo();
    // A mere look-up is given the routing table's answer, if there is one.
    const bool isLookUp =
        routable && !packet && m_node && info.carries_header &&
        ffi::Call(rk_node_route, m_node.get(), NowNs(), destination.Get(), &route);
    if (routable && info.carries_header && !isLookUp)
    {
        // A header goes behind the whole packet, which comes back through RouteInput.
        const bool isOurs =
            info.needs_destination ? Locate(destination).has_value() : IsForCarrying(destination);
        error = isOurs ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return isOurs ? MakeLoopback(destination, *source) : nullptr;
    }
    const bool reactive = info.reactive;
    // Only a whole packet may start a search, and a mere look-up is no use of a route.
    const bool known =
        routable && m_node &&
        (reactive || isLookUp
             ? ffi::Call(rk_node_route, m_node.get(), NowNs(), destination.Get(), &route)
             : Ask(Describe(header), route) == RK_ROUTING_FORWARD);
    if (known && isAllowed(route.interface_id))
    {
        if (packet && reactive)
        {
            Ask(Describe(header), route);
        }
        return MakeRoute(destination, Ipv4Address(route.next_hop), route.interface_id);
    }
    // What lies behind this node is left to the next protocol of a list.
    if (routable && !known && reactive && !IsAnnounced(destination))
    {
        // The packet is not whole yet. It comes back through RouteInput, where it can be held.
        return MakeLoopback(destination, *source);
    }
    error = Socket::ERROR_NOROUTETOHOST;
    return nullptr;
}

bool
RoutingProtocol::RouteInput(Ptr<const Packet> packet,
                            const Ipv4Header& header,
                            Ptr<const NetDevice> device,
                            compat::RouteInputParameter<3> forward,
                            compat::RouteInputParameter<4>,
                            compat::RouteInputParameter<5> deliver,
                            compat::RouteInputParameter<6> fail)
{
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(device);
    if (m_ipv4->IsDestinationAddress(header.GetDestination(), interface))
    {
        if (!deliver.IsNull() && Rebroadcast(packet, header, interface, forward))
        {
            deliver(packet, header, interface);
        }
        // A list delivers by itself, and passes no callback.
        return !deliver.IsNull();
    }
    const bool forwarded = interface != LOOPBACK;
    StartIfDue();
    if (m_interfaces.empty())
    {
        return false;
    }
    if (forwarded && !m_ipv4->IsForwarding(interface))
    {
        fail(packet, header, Socket::ERROR_NOROUTETOHOST);
        return true;
    }

    // The way through the loopback device was no hop, but forwarding will count it as one.
    Ipv4Header restored = header;
    restored.SetTtl(std::min(header.GetTtl() + (forwarded ? 0 : 1), 255));
    auto route = ffi::Sized<rk_route>();
    rk_data_packet asked = forwarded ? Describe(header, packet, interface) : Describe(header);
    const bool hasHeader =
        forwarded && packet->GetUid() == m_frame.packet && m_frame.carried.header_length > 0;
    if (IsOnExcludedLink(header.GetDestination()))
    {
        if (hasHeader && IsAnnounced(header.GetDestination()))
        {
            return IsDuplicate(asked);
        }
        // It is left to the next protocol of a list. To a gateway it also shows a route in use.
        if (IsAnnounced(header.GetDestination()))
        {
            Ask(asked, route);
        }
        return false;
    }
    if (m_info.carries_header && !hasHeader && !m_info.needs_destination &&
        !IsForCarrying(header.GetDestination()))
    {
        return false;
    }
    m_failures.erase(packet->GetUid());
    const rk_carried carried = hasHeader ? m_frame.carried : ffi::Sized<rk_carried>();
    const bool hasRoute = Dispatch({packet, restored, forward, fail, asked, carried});
    Drain();
    return hasRoute;
}

bool
RoutingProtocol::Dispatch(Held held)
{
    const Ipv4Address destination = held.header.GetDestination();
    rk_carried& carried = held.carried;
    if (const auto at = m_info.needs_destination && carried.header_length == 0 ? Locate(destination)
                                                                               : std::nullopt)
    {
        carried.x = at->x;
        carried.y = at->y;
        carried.has_destination = true;
    }
    held.described.id = m_nextId++;
    auto route = ffi::Sized<rk_route>();
    uint32_t routing = RK_ROUTING_NO_ROUTE;
    ffi::Call(rk_node_route_carried,
              m_node.get(),
              NowNs(),
              &held.described,
              &carried,
              &routing,
              &route);
    if (routing == RK_ROUTING_FORWARD)
    {
        const uint32_t room = m_ipv4->GetMtu(route.interface_id) - held.header.GetSerializedSize();
        held.forward(MakeRoute(destination, Ipv4Address(route.next_hop), route.interface_id),
                     trailer::Append(WithoutWaveTag(held.packet), carried, room),
                     held.header);
    }
    else if (routing == RK_ROUTING_SEARCHING)
    {
        m_held.emplace(held.described.id, held);
    }
    // A duplicate is no loss, and no other protocol of a list is to send it on.
    return routing != RK_ROUTING_NO_ROUTE || carried.duplicate;
}

bool
RoutingProtocol::IsControl(Ptr<const Packet> packet, const Ipv4Header& header) const
{
    UdpHeader udp;
    if (header.GetProtocol() != UdpL4Protocol::PROT_NUMBER || header.GetFragmentOffset() != 0 ||
        packet->GetSize() < udp.GetSerializedSize())
    {
        return false;
    }
    packet->PeekHeader(udp);
    return udp.GetDestinationPort() == m_info.port;
}

bool
RoutingProtocol::Rebroadcast(Ptr<const Packet> packet,
                             const Ipv4Header& header,
                             uint32_t interface,
                             const UnicastForwardCallback& forward)
{
    if (!m_info.forwards_broadcasts)
    {
        return true;
    }
    const auto on = m_interfaces.find(interface);
    const Ipv4Address destination = header.GetDestination();
    const bool isWhole = header.IsLastFragment() && header.GetFragmentOffset() == 0;
    if (on == m_interfaces.end() || destination != on->second.broadcast || !isWhole ||
        IsControl(packet, header))
    {
        return true;
    }
    rk_data_packet asked = Describe(header, packet, interface);
    asked.id = packet->GetUid();
    asked.destination = RK_BROADCAST;
    auto route = ffi::Sized<rk_route>();
    const bool isNew = Ask(asked, route) == RK_ROUTING_FORWARD;
    if (isNew && header.GetTtl() > 1)
    {
        forward(MakeRoute(destination, destination, interface), WithoutWaveTag(packet), header);
    }
    return isNew;
}

void
RoutingProtocol::Arrived(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface)
{
    // The node would take a packet to any other address of this host for one that it cannot
    // forward.
    const Ipv4Address destination = header.GetDestination();
    const auto isOwn = [&](const auto& entry) {
        return entry.second.address.GetLocal() == destination;
    };
    const bool isKnown =
        std::any_of(m_interfaces.begin(), m_interfaces.end(), isOwn) || IsAnnounced(destination);
    if (isKnown && !IsControl(packet, header))
    {
        auto route = ffi::Sized<rk_route>();
        Ask(Describe(header, packet, interface), route);
    }
}

void
RoutingProtocol::Release(const rk_event& event)
{
    auto entry = m_held.extract(event.packet);
    if (!entry)
    {
        return;
    }
    Held& held = entry.mapped();
    const bool isAskedAgain = event.kind == RK_EVENT_ASK_AGAIN;
    if (isAskedAgain)
    {
        m_failures.erase(held.packet->GetUid());
        held.described.failures = 0;
        held.described.previous_hop = 0;
        if (Dispatch(held))
        {
            return;
        }
    }
    const bool found = event.kind == RK_EVENT_ROUTE_FOUND;
    if (found && m_interfaces.count(event.interface_id))
    {
        const auto route = MakeRoute(held.header.GetDestination(),
                                     Ipv4Address(event.next_hop),
                                     event.interface_id);
        held.forward(route, WithoutWaveTag(held.packet), held.header);
        return;
    }
    if (!held.fail.IsNull())
    {
        held.fail(held.packet, held.header, Socket::ERROR_NOROUTETOHOST);
    }
    const uint32_t reason = isAskedAgain ? RK_DROP_SEARCH_FAILED : event.reason;
    m_dropTrace(held.packet, held.header, found ? RK_DROP_NODE_DOWN : reason);
}

std::vector<rk_route>
RoutingProtocol::GetRoutes() const
{
    if (!m_node)
    {
        return {};
    }
    return *ffi::List(ffi::Sized<rk_route>(), rk_node_routes, m_node.get(), NowNs());
}

void
RoutingProtocol::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    std::ostringstream table;
    const auto node = m_ipv4->GetObject<Node>();
    table << "Node: " << node->GetId() << ", Time: " << Now().As(unit)
          << ", Local time: " << node->GetLocalTime().As(unit) << ", relaykit "
          << *m_settings.Get("protocol") << " Routing table\n";
    const auto row = [&table](const auto& destination,
                              const auto& nextHop,
                              const auto& interface,
                              const auto& distance) {
        const auto cell = [&table](const auto& value, int width) {
            std::ostringstream text;
            text << value;
            table << std::left << std::setw(width) << text.str();
        };
        cell(destination, 20);
        cell(nextHop, 16);
        cell(interface, 12);
        table << distance << "\n";
    };
    row("Destination", "NextHop", "Interface", "Distance");
    for (const rk_route& route : GetRoutes())
    {
        std::ostringstream destination;
        destination << Ipv4Address(route.destination);
        if (route.prefix_length < 32)
        {
            destination << "/" << route.prefix_length;
        }
        row(destination.str(), Ipv4Address(route.next_hop), route.interface_id, route.hops);
    }
    *stream->GetStream() << table.str() << std::endl;
}

} // namespace ns3::relaykit
