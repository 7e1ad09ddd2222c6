#include "relaykit-air.h"

#include "relaykit-wifi.h"

#include "ns3/ipv4.h"
#include "ns3/simulation-singleton.h"

#include <algorithm>
#include <set>

namespace ns3::relaykit
{

namespace
{

std::vector<Ptr<YansWifiPhy>>
YansPhysOf(Ptr<NetDevice> device)
{
    std::vector<Ptr<YansWifiPhy>> phys;
    for (const auto& phy : device ? wifi::PhysOf(device) : std::vector<Ptr<WifiPhy>>())
    {
        if (const auto yans = DynamicCast<YansWifiPhy>(phy))
        {
            phys.push_back(yans);
        }
    }
    return phys;
}

} // namespace

Air&
Air::Get()
{
    return *SimulationSingleton<Air>::Get();
}

Medium*
Air::Find(Ptr<YansWifiChannel> channel)
{
    for (Medium& medium : m_media)
    {
        if (medium.Uses(channel))
        {
            return &medium;
        }
    }
    std::vector<Ptr<YansWifiPhy>> listed;
    for (std::size_t index = 0; index < channel->GetNDevices(); ++index)
    {
        // A device with several PHYs on the channel is listed once for each.
        const auto phys = YansPhysOf(channel->GetDevice(index));
        const auto next = std::find_if(phys.begin(), phys.end(), [&](const auto& phy) {
            return phy->GetChannel() == channel &&
                   (phys.size() == 1 || !std::count(listed.begin(), listed.end(), phy));
        });
        if (next == phys.end())
        {
            return nullptr;
        }
        listed.push_back(*next);
    }
    return &m_media.emplace_back(channel, listed);
}

void
Air::Withdraw(const std::vector<Ptr<Node>>& nodes)
{
    std::set<Medium*> changed;
    for (const Ptr<Node>& node : nodes)
    {
        Absence& absence = m_absent[node->GetId()];
        if (absence.holds++ > 0)
        {
            continue;
        }
        const auto ipv4 = node->GetObject<Ipv4>();
        // Interface 0 is the loopback.
        for (uint32_t index = 1; ipv4 && index < ipv4->GetNInterfaces(); ++index)
        {
            if (ipv4->IsUp(index))
            {
                ipv4->SetDown(index);
                absence.interfaces.push_back(index);
            }
        }
        for (uint32_t index = 0; index < node->GetNDevices(); ++index)
        {
            for (const auto& phy : YansPhysOf(node->GetDevice(index)))
            {
                const auto channel = DynamicCast<YansWifiChannel>(phy->GetChannel());
                if (Medium* medium = channel ? Find(channel) : nullptr)
                {
                    medium->Remove(phy);
                    absence.phys.emplace_back(phy, medium);
                    changed.insert(medium);
                }
            }
        }
    }
    for (Medium& medium : m_media)
    {
        if (changed.count(&medium))
        {
            medium.Regroup();
        }
    }
}

void
Air::Restore(Ptr<Node> node)
{
    const auto entry = m_absent.find(node->GetId());
    if (entry == m_absent.end() || --entry->second.holds > 0)
    {
        return;
    }
    const Absence absence = std::move(entry->second);
    m_absent.erase(entry);
    for (const auto& [phy, medium] : absence.phys)
    {
        medium->Add(phy);
    }
    for (const uint32_t index : absence.interfaces)
    {
        node->GetObject<Ipv4>()->SetUp(index);
    }
}

} // namespace ns3::relaykit
