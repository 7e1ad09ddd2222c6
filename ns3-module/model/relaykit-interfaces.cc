// What RoutingProtocol follows in the IP stack: its interfaces, and the networks that it announces.

#include "relaykit-routing-protocol.h"
#include "relaykit-stock.h"
#include "relaykit-warning.h"

#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::relaykit
{

Ipv4Address
RoutingProtocol::BroadcastOf(const Ipv4InterfaceAddress& address)
{
    const bool hasSubnet = address.GetMask() != Ipv4Mask::GetOnes();
    return hasSubnet ? address.GetBroadcast() : Ipv4Address::GetBroadcast();
}

bool
RoutingProtocol::IsUsable(uint32_t interface) const
{
    if (!m_ipv4->IsUp(interface) || m_ipv4->GetNAddresses(interface) == 0 ||
        m_exclusions.count(interface))
    {
        return false;
    }
    if (m_ipv4->GetMtu(interface) < RK_MIN_MTU)
    {
        WarnOnce("the protocol keeps off a " +
                 m_ipv4->GetNetDevice(interface)->GetInstanceTypeId().GetName() +
                 " with an MTU of " + std::to_string(m_ipv4->GetMtu(interface)) +
                 " bytes: it needs " + std::to_string(RK_MIN_MTU));
        return false;
    }
    // A DHCP client has 0.0.0.0 until its lease.
    const Ipv4Address address = m_ipv4->GetAddress(interface, 0).GetLocal();
    return !address.IsLocalhost() && !address.IsAny();
}

std::optional<uint32_t>
RoutingProtocol::AnnouncedPrefixOf(Ipv4Address address) const
{
    std::optional<uint32_t> longest;
    for (const auto& [network, length] : m_announced)
    {
        if (uint64_t{address.Get() ^ network} >> (32 - length) == 0)
        {
            longest = std::max(longest.value_or(0), length);
        }
    }
    return longest;
}

bool
RoutingProtocol::IsAnnounced(Ipv4Address address, uint32_t shortest) const
{
    return AnnouncedPrefixOf(address) >= shortest;
}

bool
RoutingProtocol::IsOnExcludedLink(Ipv4Address address) const
{
    int longest = -1;
    for (const uint32_t interface : m_exclusions)
    {
        const bool isUp = interface < m_ipv4->GetNInterfaces() && m_ipv4->IsUp(interface);
        for (uint32_t index = 0; isUp && index < m_ipv4->GetNAddresses(interface); ++index)
        {
            const Ipv4InterfaceAddress own = m_ipv4->GetAddress(interface, index);
            if (!own.GetLocal().IsAny() && own.GetMask().IsMatch(own.GetLocal(), address))
            {
                longest = std::max<int>(longest, own.GetMask().GetPrefixLength());
            }
        }
    }
    const auto route = longest >= 0 ? LookUp(address) : std::nullopt;
    return longest >= 0 && !(route && static_cast<int>(route->prefix_length) > longest);
}

void
RoutingProtocol::SyncInterfaces()
{
    if (!m_node)
    {
        return;
    }
    for (auto entry = m_interfaces.begin(); entry != m_interfaces.end();)
    {
        const uint32_t index = entry->first;
        if (IsUsable(index) && m_ipv4->GetAddress(index, 0) == entry->second.address)
        {
            ++entry;
            continue;
        }
        m_node->InterfaceDown(NowNs(), index);
        entry = m_interfaces.erase(entry);
    }
    const bool isMainDown = m_mainInterface && (*m_mainInterface >= m_ipv4->GetNInterfaces() ||
                                                !IsUsable(*m_mainInterface));
    m_bringUp.Cancel();
    if (m_interfaces.empty() && isMainDown)
    {
        // The first to come up gives the main address, and the main one may be next in line.
        m_bringUp = Simulator::ScheduleNow(&RoutingProtocol::BringUpInterfaces, this);
        return Drain();
    }
    BringUpInterfaces();
}

void
RoutingProtocol::TakeDownInterfaces()
{
    for (const auto& [index, interface] : std::exchange(m_interfaces, {}))
    {
        m_node->InterfaceDown(NowNs(), index);
    }
}

void
RoutingProtocol::BringUpInterfaces()
{
    const auto bringUp = [&](uint32_t index) {
        if (index >= m_ipv4->GetNInterfaces() || !IsUsable(index) || m_interfaces.count(index))
        {
            return;
        }
        const Ipv4InterfaceAddress address = m_ipv4->GetAddress(index, 0);
        const auto ended = [this, index](const auto& report) { FrameEnded(index, report); };
        const Ptr<Ipv4Interface> ip = m_ipv4->GetInterface(index);
        const Ipv4Address broadcast = BroadcastOf(address);
        m_mainAddress = m_interfaces.empty() ? address.GetLocal() : m_mainAddress;
        m_interfaces[index] = {ip, address, broadcast, std::make_unique<LinkMonitor>(ip, ended)};
        m_node->InterfaceUp(NowNs(), index, address.GetLocal().Get(), m_ipv4->GetMtu(index));
    };
    bringUp(m_mainInterface.value_or(0));
    for (uint32_t index = 0; index < m_ipv4->GetNInterfaces(); ++index)
    {
        bringUp(index);
    }
    SyncMonitors();
    Inform();
    Drain();
}

void
RoutingProtocol::SyncMonitors()
{
    for (const auto& [index, interface] : m_interfaces)
    {
        if (m_info.uses_unicasts || m_info.reroutes)
        {
            interface.monitor->FollowEveryFrame();
        }
    }
}

void
RoutingProtocol::NotifyInterfaceUp(uint32_t)
{
    SyncInterfaces();
}

void
RoutingProtocol::NotifyInterfaceDown(uint32_t)
{
    SyncInterfaces();
}

void
RoutingProtocol::NotifyAddAddress(uint32_t, Ipv4InterfaceAddress)
{
    SyncInterfaces();
}

void
RoutingProtocol::NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress)
{
    SyncInterfaces();
}

void
RoutingProtocol::SetInterfaceExclusions(std::set<uint32_t> interfaces)
{
    m_exclusions = std::move(interfaces);
    SyncInterfaces();
}

std::set<uint32_t>
RoutingProtocol::GetInterfaceExclusions() const
{
    return m_exclusions;
}

void
RoutingProtocol::SetMainInterface(uint32_t interface)
{
    const bool isNew = std::exchange(m_mainInterface, interface) != interface;
    if (isNew && m_info.port == stock::OLSR && m_interfaces.size() > 1 &&
        m_interfaces.count(interface) &&
        m_interfaces[interface].address.GetLocal() != m_mainAddress)
    {
        TakeDownInterfaces();
        BringUpInterfaces();
    }
}

void
RoutingProtocol::AddHostNetworkAssociation(Ipv4Address network, Ipv4Mask mask)
{
    m_associations.emplace(network.CombineMask(mask).Get(), mask.GetPrefixLength());
    SyncNetworks();
}

void
RoutingProtocol::RemoveHostNetworkAssociation(Ipv4Address network, Ipv4Mask mask)
{
    m_associations.erase({network.CombineMask(mask).Get(), mask.GetPrefixLength()});
    SyncNetworks();
}

void
RoutingProtocol::SetRoutingTableAssociation(Ptr<Ipv4StaticRouting> table)
{
    m_associatedTable = table;
    SyncNetworks();
}

void
RoutingProtocol::SyncNetworks()
{
    if (!m_node)
    {
        return;
    }
    std::set<Network> wanted = m_associations;
    for (uint32_t index = 0; m_associatedTable && index < m_associatedTable->GetNRoutes(); ++index)
    {
        const Ipv4RoutingTableEntry route = m_associatedTable->GetRoute(index);
        if (m_exclusions.count(route.GetInterface()))
        {
            const Ipv4Mask mask = route.GetDestNetworkMask();
            wanted.emplace(route.GetDestNetwork().CombineMask(mask).Get(), mask.GetPrefixLength());
        }
    }
    if (wanted == m_announced)
    {
        return;
    }
    for (const auto& [network, length] : std::exchange(m_announced, wanted))
    {
        m_node->Call(rk_node_remove_network, network, length);
    }
    for (const auto& [network, length] : wanted)
    {
        m_node->Call(rk_node_add_network, network, length);
    }
}

} // namespace ns3::relaykit
