#include "relaykit-air.h"

#include "relaykit-wifi.h"

#include "ns3/ipv4.h"
#include "ns3/pointer.h"
#include "ns3/simulation-singleton.h"

#include <algorithm>
#include <set>

namespace ns3::relaykit
{

namespace
{

constexpr std::size_t NO_MEDIUM = SIZE_MAX;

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

Ptr<YansWifiChannel>
EmptyCopy(Ptr<YansWifiChannel> channel)
{
    const auto copy = CreateObject<YansWifiChannel>();
    for (const char* model : {"PropagationLossModel", "PropagationDelayModel"})
    {
        PointerValue value;
        channel->GetAttribute(model, value);
        copy->SetAttribute(model, value);
    }
    return copy;
}

} // namespace

Air&
Air::Get()
{
    return *SimulationSingleton<Air>::Get();
}

std::size_t
Air::Find(Ptr<YansWifiChannel> channel)
{
    for (std::size_t index = 0; index < m_media.size(); ++index)
    {
        if (m_media[index].channel == channel)
        {
            return index;
        }
    }
    Medium medium{channel, {}};
    for (std::size_t index = 0; index < channel->GetNDevices(); ++index)
    {
        // A device with several PHYs on the channel is listed once for each.
        const auto phys = YansPhysOf(channel->GetDevice(index));
        const auto next = std::find_if(phys.begin(), phys.end(), [&](const auto& phy) {
            return phy->GetChannel() == channel &&
                   (phys.size() == 1 || !std::count(medium.phys.begin(), medium.phys.end(), phy));
        });
        if (next == phys.end())
        {
            return NO_MEDIUM;
        }
        medium.phys.push_back(*next);
    }
    m_media.push_back(medium);
    return m_media.size() - 1;
}

void
Air::Withdraw(const std::vector<Ptr<Node>>& nodes)
{
    std::set<std::size_t> changed;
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
                const std::size_t medium = channel ? Find(channel) : NO_MEDIUM;
                if (medium == NO_MEDIUM)
                {
                    continue;
                }
                auto& phys = m_media[medium].phys;
                phys.erase(std::remove(phys.begin(), phys.end(), phy), phys.end());
                // Whatever its MAC still holds goes to nobody.
                phy->SetChannel(EmptyCopy(channel));
                absence.phys.emplace_back(phy, medium);
                changed.insert(medium);
            }
        }
    }
    for (const std::size_t index : changed)
    {
        Medium& medium = m_media[index];
        medium.channel = EmptyCopy(medium.channel);
        for (const auto& phy : medium.phys)
        {
            phy->SetChannel(medium.channel);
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
    for (const auto& [phy, index] : absence.phys)
    {
        m_media[index].phys.push_back(phy);
        phy->SetChannel(m_media[index].channel);
    }
    for (const uint32_t index : absence.interfaces)
    {
        node->GetObject<Ipv4>()->SetUp(index);
    }
}

} // namespace ns3::relaykit
