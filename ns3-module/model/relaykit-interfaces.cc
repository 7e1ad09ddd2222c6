// What RoutingProtocol follows in the IP stack: its interfaces, and the networks that it announces.

#include "relaykit-routing-protocol.h"

#include "ns3/ipv4-routing-table-entry.h"

#include <utility>

namespace ns3::relaykit
{

void
RoutingProtocol::SyncInterfaces()
{
    if (!m_node)
    {
        return;
    }
    const auto isUsable = [this](uint32_t index) {
        return m_ipv4->IsUp(index) && m_ipv4->GetNAddresses(index) > 0 &&
               !m_exclusions.count(index) && !m_ipv4->GetAddress(index, 0).GetLocal().IsLocalhost();
    };
    for (auto entry = m_interfaces.begin(); entry != m_interfaces.end();)
    {
        const uint32_t index = entry->first;
        if (isUsable(index) && m_ipv4->GetAddress(index, 0) == entry->second.address)
        {
            ++entry;
            continue;
        }
        ffi::Call(rk_node_interface_down, m_node.get(), NowNs(), index);
        entry = m_interfaces.erase(entry);
    }

    const auto bringUp = [&](uint32_t index) {
        if (index >= m_ipv4->GetNInterfaces() || !isUsable(index) || m_interfaces.count(index))
        {
            return;
        }
        const Ipv4InterfaceAddress address = m_ipv4->GetAddress(index, 0);
        const auto failed = MakeCallback(&RoutingProtocol::LinkFailed, this).Bind(index);
        const Ptr<Ipv4Interface> ip = m_ipv4->GetInterface(index);
        const bool hasSubnet = address.GetMask() != Ipv4Mask::GetOnes();
        const Ipv4Address broadcast =
            hasSubnet ? address.GetBroadcast() : Ipv4Address::GetBroadcast();
        m_interfaces[index] = {ip, address, broadcast, std::make_unique<LinkMonitor>(ip, failed)};
        ffi::Call(rk_node_interface_up,
                  m_node.get(),
                  NowNs(),
                  index,
                  address.GetLocal().Get(),
                  m_ipv4->GetMtu(index));
    };
    bringUp(m_mainInterface.value_or(0));
    for (uint32_t index = 0; index < m_ipv4->GetNInterfaces(); ++index)
    {
        bringUp(index);
    }
    Inform();
    Drain();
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
    m_mainInterface = interface;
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
        ffi::Call(rk_node_remove_network, m_node.get(), network, length);
    }
    for (const auto& [network, length] : wanted)
    {
        ffi::Call(rk_node_add_network, m_node.get(), network, length);
    }
}

} // namespace ns3::relaykit
