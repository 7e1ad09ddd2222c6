#include "relaykit-link-monitor.h"

#include "relaykit-ffi.h"
#include "relaykit-wifi.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/wifi-phy-state-helper.h"

#include <algorithm>
#include <utility>

namespace ns3::relaykit
{

namespace
{

/// The least time over which the load is measured, as ETSI does for the channel busy ratio.
constexpr int64_t LOAD_WINDOW_MS = 100;

} // namespace

LinkMonitor::LinkMonitor(Ptr<Ipv4Interface> interface, std::function<void(const Report&)> sink)
    : m_interface(interface),
      m_sink(std::move(sink)),
      m_wifi(interface->GetDevice(), [this](auto... report) { FrameEnded(report...); })
{
    wifi::EnableWaveUnicast(interface->GetDevice());
    if (const Ptr<ArpCache> cache = interface->GetArpCache())
    {
        // The cache drops what waited in vain, and the protocol what follows it.
        const auto dropped = MakeCallback(&LinkMonitor::ArpDropped, this);
        m_connections.Add(cache, "Drop", dropped);
        m_connections.Add(interface->GetDevice()->GetNode()->GetObject<ArpL3Protocol>(),
                          "Drop",
                          dropped);
    }
}

void
LinkMonitor::Expect(Ipv4Address neighbour)
{
    m_expected.insert(neighbour);
}

void
LinkMonitor::Learn(const Address& hardware, Ipv4Address neighbour)
{
    m_neighbours[hardware] = neighbour;
}

void
LinkMonitor::TeachArp(const Address& hardware, Ipv4Address neighbour)
{
    const Ptr<ArpCache> cache = m_interface->GetArpCache();
    ArpCache::Entry* entry = cache ? cache->Lookup(neighbour) : nullptr;
    if (entry && entry->IsDead())
    {
        cache->Remove(std::exchange(entry, nullptr));
    }
    // One that awaits a reply has packets that only the reply releases, and any other is the
    // script's.
    if (cache && (!entry || entry->IsAlive()))
    {
        entry = entry ? entry : cache->Add(neighbour);
        entry->SetMacAddress(hardware);
        entry->UpdateSeen();
    }
}

void
LinkMonitor::FollowEveryFrame()
{
    m_wifi.FollowEveryFrame();
}

void
LinkMonitor::Recall(Ipv4Address neighbour, const WifiFeedback::Filter& isChosen)
{
    const Ptr<ArpCache> cache = m_interface->GetArpCache();
    const ArpCache::Entry* entry = cache ? cache->Lookup(neighbour) : nullptr;
    if (entry && Mac48Address::IsMatchingType(entry->GetMacAddress()))
    {
        m_wifi.Recall(Mac48Address::ConvertFrom(entry->GetMacAddress()), isChosen);
    }
}

void
LinkMonitor::FrameEnded(Mac48Address receiver,
                        uint32_t outcome,
                        uint32_t attempts,
                        Ptr<const Packet> packet)
{
    const Ptr<ArpCache> cache = m_interface->GetArpCache();
    for (const auto* entry : cache ? cache->LookupInverse(receiver) : std::list<ArpCache::Entry*>())
    {
        m_sink({entry->GetIpv4Address(),
                outcome,
                std::exchange(attempts, 0),
                true,
                std::exchange(packet, nullptr)});
        // Only a broken link concerns the neighbour's other addresses too.
        if (outcome != RK_FRAME_UNANSWERED)
        {
            break;
        }
    }
}

std::optional<Ipv4Address>
LinkMonitor::Identify(const Address& hardware) const
{
    const auto known = m_neighbours.find(hardware);
    return known == m_neighbours.end() ? std::nullopt : std::optional(known->second);
}

std::optional<double>
LinkMonitor::GetSignal()
{
    if (!std::exchange(m_sniffs, true))
    {
        for (const auto& phy : wifi::PhysOf(m_interface->GetDevice()))
        {
            m_connections.Add(phy, "MonitorSnifferRx", MakeCallback(&LinkMonitor::Sniffed, this));
        }
    }
    const bool isFresh = m_signal && m_signal->first == Simulator::Now();
    return isFresh ? std::optional(m_signal->second) : std::nullopt;
}

void
LinkMonitor::Sniffed(Ptr<const Packet>,
                     uint16_t,
                     WifiTxVector,
                     MpduInfo,
                     SignalNoiseDbm power,
                     uint16_t)
{
    m_signal.emplace(Simulator::Now(), power.signal);
}

std::optional<std::pair<double, std::size_t>>
LinkMonitor::MeasureLoad()
{
    if (const auto phys =
            m_loadSince ? std::vector<Ptr<WifiPhy>>() : wifi::PhysOf(m_interface->GetDevice());
        !phys.empty())
    {
        m_connections.Add(phys.front()->GetState(),
                          "State",
                          MakeCallback(&LinkMonitor::StateEnded, this));
        m_loadSince = Now();
    }
    const Time window = Now() - m_loadSince.value_or(Now());
    if (window < MilliSeconds(LOAD_WINDOW_MS))
    {
        return std::nullopt;
    }
    m_loadSince = Now();
    const double ratio = std::exchange(m_busy, Time(0)).GetSeconds() / window.GetSeconds();
    return std::pair(std::min(ratio, 1.0), m_wifi.CountQueued());
}

void
LinkMonitor::StateEnded(Time, Time duration, WifiPhyState state)
{
    if (state == WifiPhyState::TX || state == WifiPhyState::RX || state == WifiPhyState::CCA_BUSY)
    {
        m_busy += duration;
    }
}

void
LinkMonitor::ArpDropped(Ptr<const Packet>)
{
    for (const Ipv4Address neighbour : std::exchange(m_expected, {}))
    {
        ArpCache::Entry* entry = m_interface->GetArpCache()->Lookup(neighbour);
        if (entry && entry->IsDead() && !entry->IsExpired())
        {
            m_sink({neighbour, RK_FRAME_UNANSWERED, 0, false, nullptr});
        }
        else if (!entry || !entry->IsAlive() || entry->IsExpired())
        {
            m_expected.insert(neighbour);
        }
    }
}

} // namespace ns3::relaykit
