#include "relaykit-link-monitor.h"

#include "relaykit-wifi.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/llc-snap-header.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac-trailer.h"
#include "ns3/wifi-remote-station-manager.h"

#include <algorithm>
#include <utility>

namespace ns3::relaykit
{

LinkMonitor::LinkMonitor(Ptr<Ipv4Interface> interface, Callback<void, Ipv4Address> failed)
    : m_interface(interface),
      m_failed(failed)
{
    wifi::EnableWaveUnicast(interface->GetDevice());
    for (const auto& mac : wifi::MacsOf(interface->GetDevice()))
    {
        // The OCB MAC of ns-3.37 never fires DroppedMpdu at the retry limit.
        for (const char* source : {"MacTxFinalDataFailed", "MacTxFinalRtsFailed"})
        {
            Listen(mac->GetWifiRemoteStationManager(),
                   source,
                   MakeCallback(&LinkMonitor::GaveUp, this));
        }
        Listen(mac, "DroppedMpdu", MakeCallback(&LinkMonitor::FrameDropped, this));
    }
    if (const Ptr<ArpCache> cache = interface->GetArpCache())
    {
        // The cache drops what waited in vain, and the protocol what follows it.
        const auto dropped = MakeCallback(&LinkMonitor::ArpDropped, this);
        Listen(cache, "Drop", dropped);
        Listen(interface->GetDevice()->GetNode()->GetObject<ArpL3Protocol>(), "Drop", dropped);
    }
}

LinkMonitor::~LinkMonitor()
{
    for (const auto& [object, source, sink] : m_connections)
    {
        object->TraceDisconnectWithoutContext(source, sink);
    }
}

void
LinkMonitor::Listen(Ptr<Object> object, const char* source, const CallbackBase& sink)
{
    if (object && object->TraceConnectWithoutContext(source, sink))
    {
        m_connections.push_back({object, source, sink});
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
LinkMonitor::FollowUnicasts(Callback<void, const Unicast&> ended)
{
    if (std::exchange(m_ended, ended).IsNull())
    {
        // At the PHY, since the OCB MAC of ns-3.37 reports neither acknowledgements nor lost
        // frames.
        for (const auto& phy : wifi::PhysOf(m_interface->GetDevice()))
        {
            Listen(phy, "PhyTxBegin", MakeCallback(&LinkMonitor::FrameSent, this));
            Listen(phy, "PhyRxEnd", MakeCallback(&LinkMonitor::FrameReceived, this));
        }
    }
}

void
LinkMonitor::FrameSent(Ptr<const Packet> frame, double)
{
    WifiMacHeader header;
    frame->PeekHeader(header);
    if (header.IsData() && !header.GetAddr1().IsGroup())
    {
        const bool isRepeat =
            m_sent && header.IsRetry() && header.GetAddr1() == m_sentHeader.GetAddr1();
        m_attempts = isRepeat ? std::min(m_attempts + 1, 255U) : 1;
        m_sent = frame;
        m_sentHeader = header;
    }
}

void
LinkMonitor::FrameReceived(Ptr<const Packet> frame)
{
    constexpr uint32_t ACK_BYTES = 14;
    if (m_sent && frame->GetSize() == ACK_BYTES)
    {
        WifiMacHeader header;
        frame->PeekHeader(header);
        if (header.IsAck() && header.GetAddr1() == m_sentHeader.GetAddr2())
        {
            EndUnicast(true);
        }
    }
}

void
LinkMonitor::EndUnicast(bool acknowledged)
{
    const Ptr<const Packet> frame = std::exchange(m_sent, nullptr);
    const bool isOnePacket = !m_sentHeader.IsMoreFragments() &&
                             m_sentHeader.GetFragmentNumber() == 0 &&
                             !(m_sentHeader.IsQosData() && m_sentHeader.IsQosAmsdu());
    Ptr<Packet> lost;
    if (!acknowledged && isOnePacket)
    {
        lost = frame->Copy();
        WifiMacHeader mac;
        WifiMacTrailer checksum;
        LlcSnapHeader llc;
        lost->RemoveHeader(mac);
        lost->RemoveTrailer(checksum);
        lost->RemoveHeader(llc);
        lost = llc.GetType() == Ipv4L3Protocol::PROT_NUMBER ? lost : nullptr;
    }
    if (const Ptr<ArpCache> cache = m_interface->GetArpCache())
    {
        if (const auto entries = cache->LookupInverse(m_sentHeader.GetAddr1()); !entries.empty())
        {
            m_ended({entries.front()->GetIpv4Address(), m_attempts, acknowledged, lost});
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
            Listen(phy, "MonitorSnifferRx", MakeCallback(&LinkMonitor::Sniffed, this));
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

void
LinkMonitor::FrameDropped(WifiMacDropReason reason, Ptr<const compat::Mpdu> frame)
{
    if (reason == WIFI_MAC_DROP_EXPIRED_LIFETIME && frame->GetHeader().IsRetry())
    {
        m_aged.emplace(Simulator::Now(), frame->GetHeader().GetAddr1());
    }
}

void
LinkMonitor::GaveUp(Mac48Address receiver)
{
    // From ns-3.44, a QoS MAC also calls it a final failure when a frame that was sent before
    // expires in the queue. That is congestion.
    const Ptr<ArpCache> cache = m_interface->GetArpCache();
    if (std::exchange(m_aged, std::nullopt) == std::pair(Simulator::Now(), receiver) || !cache)
    {
        return;
    }
    if (m_sent && m_sentHeader.GetAddr1() == receiver)
    {
        EndUnicast(false);
    }
    for (const ArpCache::Entry* entry : cache->LookupInverse(receiver))
    {
        m_failed(entry->GetIpv4Address());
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
            m_failed(neighbour);
        }
        else if (!entry || !entry->IsAlive() || entry->IsExpired())
        {
            m_expected.insert(neighbour);
        }
    }
}

} // namespace ns3::relaykit
