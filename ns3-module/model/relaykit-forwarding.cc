// RoutingProtocol as the IP layer sees it: which packets are its own to route, and their routes.

#include "relaykit-routing-protocol.h"
#include "relaykit-wifi.h"

#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3::relaykit
{

namespace
{

constexpr uint32_t LOOPBACK = 0;

rk_data_packet
Addressed(const Ipv4Header& header)
{
    auto described = rk::Sized<rk_data_packet>();
    described.source = header.GetSource().Get();
    described.destination = header.GetDestination().Get();
    return described;
}

} // namespace

std::optional<rk_route>
RoutingProtocol::Ask(const rk_data_packet& packet)
{
    uint32_t routing = RK_ROUTING_NO_ROUTE;
    auto route = rk::Sized<rk_route>();
    m_node->Call(rk_node_route_packet, NowNs(), &packet, &routing, &route);
    return routing == RK_ROUTING_FORWARD ? std::optional(route) : std::nullopt;
}

std::optional<rk_route>
RoutingProtocol::LookUp(Ipv4Address destination) const
{
    return m_node ? m_node->Route(NowNs(), destination.Get()) : std::nullopt;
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
RoutingProtocol::IsInAdHocNetwork(Ipv4Address destination) const
{
    if (LookUp(destination))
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

bool
RoutingProtocol::IsRoutedElsewhere(const Ipv4Header& header) const
{
    const auto list = DynamicCast<Ipv4ListRouting>(m_ipv4->GetRoutingProtocol());
    for (uint32_t index = 0; list && index < list->GetNRoutingProtocols(); ++index)
    {
        int16_t priority = 0;
        Socket::SocketErrno error = Socket::ERROR_NOTERROR;
        // A look-up in any other protocol might start a search. Global routing goes by its name,
        // since its header differs between releases.
        if (const auto other = list->GetRoutingProtocol(index, priority);
            (DynamicCast<Ipv4StaticRouting>(other) ||
             other->GetInstanceTypeId().GetName() == "ns3::Ipv4GlobalRouting") &&
            other->RouteOutput(nullptr, header, nullptr, error))
        {
            return true;
        }
    }
    return false;
}

bool
RoutingProtocol::IsSentElsewhere(Ipv4Address group) const
{
    const auto table =
        Ipv4RoutingHelper::GetRouting<Ipv4StaticRouting>(m_ipv4->GetRoutingProtocol());
    for (uint32_t index = 0; table && index < table->GetNRoutes(); ++index)
    {
        const Ipv4RoutingTableEntry route = table->GetRoute(index);
        if (route.GetDest().IsMulticast() &&
            route.GetDestNetworkMask().IsMatch(route.GetDest(), group) &&
            !IsUsable(route.GetInterface()))
        {
            return true;
        }
    }
    return false;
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
    const rk_protocol_info info = m_node ? m_info : GetInfo();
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
        // SendUdp floods a datagram for a group.
        if ((device && destination.IsLocalMulticast()) ||
            (info.broadcasts && IsFloodedGroup(destination) && !IsSentElsewhere(destination)))
        {
            return MakeRoute(destination, Ipv4Address::GetAny(), index);
        }
        source = source.value_or(address.GetLocal());
    }

    const bool routable = source && !destination.IsMulticast() && !IsOnExcludedLink(destination);
    // A mere look-up is given the routing table's answer, if there is one.
    auto route = routable && (info.reactive || (info.carries_header && !packet))
                     ? LookUp(destination)
                     : std::nullopt;
    if (routable && info.carries_header && !route)
    {
        // A trailer goes behind the whole packet, which comes back through RouteInput.
        const bool isOurs = info.needs_destination
                                ? Locate(destination) &&
                                      (IsInAdHocNetwork(destination) || !IsAnnounced(destination))
                                : IsInAdHocNetwork(destination);
        error = isOurs ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return isOurs ? MakeLoopback(destination, *source) : nullptr;
    }
    if (routable && m_node && !info.reactive && !info.carries_header)
    {
        route = Ask(Addressed(header));
    }
    if (route && isAllowed(route->interface_id))
    {
        // Only a whole packet may start a search, and a mere look-up is no use of a route.
        if (packet && info.reactive)
        {
            Ask(Addressed(header));
        }
        return MakeRoute(destination, Ipv4Address(route->next_hop), route->interface_id);
    }
    // What lies behind this node is left to the next protocol of a list.
    if (routable && !route && info.reactive && !IsAnnounced(destination))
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
    StartIfDue();
    if (m_interfaces.empty())
    {
        return false;
    }
    const bool isLooped = interface == LOOPBACK;
    if (!isLooped && !m_ipv4->IsForwarding(interface))
    {
        fail(packet, header, Socket::ERROR_NOROUTETOHOST);
        return true;
    }

    const Ipv4Address destination = header.GetDestination();
    const bool isFromRadio = m_interfaces.count(interface);
    Kept kept{{header, packet}, isFromRadio, forward, fail};
    if (isFromRadio && m_info.carries_header && packet->GetUid() == m_frame.packet)
    {
        kept.packet.trailer = m_frame.trailer;
    }
    // What is not for the ad hoc network is left to the next protocol of a list. A gateway's node
    // still sees the packets that leave through it, which keep their routes alive.
    const bool isLeaving = isFromRadio && IsAnnounced(destination);
    const bool isForeign =
        IsOnExcludedLink(destination) ||
        (m_info.carries_header && !m_info.needs_destination && kept.packet.trailer.empty() &&
         !IsInAdHocNetwork(destination)) ||
        (!isFromRadio && !isLooped && !IsInAdHocNetwork(destination) && IsRoutedElsewhere(header));
    if (isForeign && !isLeaving)
    {
        return false;
    }
    // The way through the loopback device was no hop, but forwarding will count it as one.
    kept.packet.header.SetTtl(std::min(header.GetTtl() + isLooped, 255));
    const auto answer = Submit(kept, interface);
    return !answer || !IsDeclined(*answer);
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
    rk_data_packet asked = Addressed(header);
    asked.id = packet->GetUid();
    asked.destination = RK_BROADCAST;
    asked.forwarded = true;
    asked.previous_hop = SenderOf(packet, interface).value_or(Ipv4Address::GetAny()).Get();
    asked.interface_id = interface;
    const bool isNew = Ask(asked).has_value();
    if (isNew && header.GetTtl() > 1)
    {
        forward(MakeRoute(destination, destination, interface),
                wifi::CopyForForwarding(packet),
                header);
    }
    return isNew;
}

std::vector<rk_route>
RoutingProtocol::GetRoutes() const
{
    return m_node ? m_node->Routes(NowNs()) : std::vector<rk_route>();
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
