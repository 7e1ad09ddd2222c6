#include "relaykit-wifi-feedback.h"

#include "relaykit-ffi.h"
#include "relaykit-wifi.h"

#include "ns3/ht-configuration.h"
#include "ns3/llc-snap-header.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac-trailer.h"
#include "ns3/wifi-remote-station-manager.h"

#include <algorithm>
#include <utility>

namespace ns3::relaykit
{

namespace
{

/// The unanswered attempts in a row that show a broken link. It is 802.11's usual retry limit.
constexpr uint32_t MISSES_FOR_A_BREAK = 7;
/// For how long they must have gone on. A hidden node's aggregates, of up to 5.5 ms each, can
/// destroy every attempt for tens of milliseconds. Queued frames expire after 500 ms by default.
constexpr int64_t SILENT_MS_FOR_A_BREAK = 200;
constexpr uint32_t ACK_BYTES = 14;

/// \param msdu starts with LLC
/// \return the IP packet in it, or null
Ptr<const Packet>
IpPacketIn(Ptr<const Packet> msdu)
{
    LlcSnapHeader llc;
    const Ptr<Packet> packet = msdu->Copy();
    packet->RemoveHeader(llc);
    return llc.GetType() == compat::IPV4_ETHERTYPE ? packet : nullptr;
}

bool
HoldsWholeMsdus(const WifiMacHeader& header)
{
    return header.HasData() && !header.IsMoreFragments() && header.GetFragmentNumber() == 0;
}

std::vector<Ptr<const Packet>>
IpPacketsIn(Ptr<const compat::Mpdu> frame)
{
    const WifiMacHeader& header = frame->GetHeader();
    std::vector<Ptr<const Packet>> packets;
    if (header.IsQosData() && header.IsQosAmsdu())
    {
        for (const auto& [msdu, subframe] : *ConstCast<compat::Mpdu>(frame))
        {
            packets.push_back(IpPacketIn(msdu));
        }
    }
    else if (HoldsWholeMsdus(header))
    {
        packets.push_back(IpPacketIn(frame->GetPacket()));
    }
    packets.erase(std::remove(packets.begin(), packets.end(), Ptr<const Packet>()), packets.end());
    return packets;
}

} // namespace

WifiFeedback::WifiFeedback(Ptr<NetDevice> device, Sink sink)
    : m_device(device),
      m_sink(std::move(sink))
{
    const auto plain = DynamicCast<WifiNetDevice>(device);
    m_hasBlockAck = plain && plain->GetHtConfiguration();
    for (const auto& mac : wifi::MacsOf(device))
    {
        m_isOcb = mac->GetInstanceTypeId().GetName() == "ns3::OcbWifiMac";
        m_connections.Add(mac, "DroppedMpdu", MakeCallback(&WifiFeedback::Dropped, this));
        if (m_isOcb)
        {
            const auto manager = mac->GetWifiRemoteStationManager();
            auto gaveUp = MakeCallback(&WifiFeedback::OcbGaveUp, this);
            m_connections.Add(manager, "MacTxFinalDataFailed", gaveUp.Bind(false));
            m_connections.Add(manager, "MacTxFinalRtsFailed", gaveUp.Bind(true));
            continue;
        }
        m_connections.Add(mac, "AckedMpdu", MakeCallback(&WifiFeedback::Acknowledged, this));
        m_connections.Add(mac, "NAckedMpdu", MakeCallback(&WifiFeedback::Refused, this));
        m_connections.Add(mac,
                          "MpduResponseTimeout",
                          MakeCallback(&WifiFeedback::MpduUnanswered, this));
        m_connections.Add(mac,
                          "PsduResponseTimeout",
                          MakeCallback(&WifiFeedback::PsduUnanswered, this));
    }
    for (const auto& phy : m_isOcb ? wifi::PhysOf(device) : std::vector<Ptr<WifiPhy>>())
    {
        m_connections.Add(phy, "PhyTxBegin", MakeCallback(&WifiFeedback::OcbSent, this));
    }
}

WifiFeedback::~WifiFeedback()
{
    for (auto& [receiver, silence] : m_silences)
    {
        silence.verdict.Cancel();
    }
}

void
WifiFeedback::FollowEveryFrame()
{
    if (std::exchange(m_followsAll, true))
    {
        return;
    }
    for (const auto& queue : wifi::QueuesOf(m_device))
    {
        m_connections.Add(queue,
                          "Enqueue",
                          MakeCallback(&WifiFeedback::Enqueued, this).Bind(PeekPointer(queue)));
    }
    for (const auto& phy : m_isOcb ? wifi::PhysOf(m_device) : std::vector<Ptr<WifiPhy>>())
    {
        m_connections.Add(phy, "PhyRxEnd", MakeCallback(&WifiFeedback::OcbReceived, this));
    }
}

std::size_t
WifiFeedback::CountQueued() const
{
    std::size_t count = 0;
    for (const auto& queue : wifi::QueuesOf(m_device))
    {
        count += queue->QueueBase::GetNPackets();
    }
    return count;
}

void
WifiFeedback::Report(Frame frame, uint32_t outcome, uint32_t attempts)
{
    const auto packets = IpPacketsIn(frame);
    if (packets.empty() && outcome == RK_FRAME_UNANSWERED)
    {
        m_sink(frame->GetHeader().GetAddr1(), outcome, attempts, nullptr);
    }
    for (const auto& packet : packets)
    {
        m_sink(frame->GetHeader().GetAddr1(), outcome, std::exchange(attempts, 0), packet);
    }
}

void
WifiFeedback::Enqueued(WifiMacQueue* queue, Frame frame)
{
    while (!m_queued.empty() && !m_queued.front().second->IsQueued())
    {
        m_queued.pop_front();
    }
    if (frame->GetHeader().HasData() && !frame->GetHeader().GetAddr1().IsGroup())
    {
        m_queued.emplace_back(queue, frame);
    }
}

void
WifiFeedback::Recall(Mac48Address receiver, const Filter& isChosen)
{
    // Taking a frame out wakes the queue disc, which enqueues others.
    std::vector<std::pair<WifiMacQueue*, Frame>> chosen;
    for (const auto& [queue, frame] : m_queued)
    {
        const bool isWaiting = frame->IsQueued() && frame->GetHeader().GetAddr1() == receiver;
        const auto packets = isWaiting ? IpPacketsIn(frame) : std::vector<Ptr<const Packet>>();
        if (std::any_of(packets.begin(), packets.end(), isChosen))
        {
            chosen.emplace_back(queue, frame);
        }
    }
    if (!chosen.empty())
    {
        m_recalled.clear();
    }
    for (const auto& [queue, frame] : chosen)
    {
        if (!m_recalled.insert(frame).second)
        {
            continue;
        }
        Report(frame, RK_FRAME_RECALLED, 0);
        // A Block Ack agreement moves its window only past frames that it has seen expire.
        if (frame->IsQueued())
        {
            m_hasBlockAck ? compat::Expire(*queue, frame, 0) : compat::Remove(*queue, frame, 0);
        }
    }
}

void
WifiFeedback::Acknowledged(Frame frame)
{
    const Mac48Address receiver = frame->GetHeader().GetAddr1();
    Answered(receiver);
    const uint32_t attempts = 1 + std::exchange(m_silences[receiver].attempts, 0);
    if (m_followsAll && frame->GetHeader().HasData())
    {
        m_sink(receiver, RK_FRAME_ACKNOWLEDGED, attempts, nullptr);
    }
}

void
WifiFeedback::Refused(Frame frame)
{
    Answered(frame->GetHeader().GetAddr1());
    ++m_silences[frame->GetHeader().GetAddr1()].attempts;
}

void
WifiFeedback::MpduUnanswered(uint8_t, Frame frame, const WifiTxVector&)
{
    Missed(frame->GetHeader().GetAddr1());
}

void
WifiFeedback::PsduUnanswered(uint8_t, Ptr<const WifiPsdu> psdu, const WifiTxVector&)
{
    Missed(psdu->GetAddr1());
}

void
WifiFeedback::Missed(Mac48Address receiver)
{
    Silence& silence = m_silences[receiver];
    silence.since = silence.misses++ == 0 ? Now() : silence.since;
    ++silence.attempts;
    if (silence.misses >= MISSES_FOR_A_BREAK || silence.hasGivenUp)
    {
        ScheduleVerdict(receiver, true);
    }
}

void
WifiFeedback::Answered(Mac48Address receiver)
{
    Silence& silence = m_silences[receiver];
    silence.misses = 0;
    silence.hasGivenUp = false;
    silence.verdict.Cancel();
    for (const auto& [frame, outcome] : std::exchange(silence.dropped, {}))
    {
        Report(frame, outcome, 0);
    }
}

void
WifiFeedback::Dropped(WifiMacDropReason reason, Frame frame)
{
    const Mac48Address receiver = frame->GetHeader().GetAddr1();
    const bool isAtLimit = reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT;
    if (receiver.IsGroup() || m_recalled.count(frame) || (m_isOcb && isAtLimit))
    {
        return;
    }
    Silence& silence = m_silences[receiver];
    if (!isAtLimit && (silence.misses == 0 || reason == WIFI_MAC_DROP_FAILED_ENQUEUE))
    {
        return Report(frame, RK_FRAME_DISCARDED, 0);
    }
    // Under Block Ack, one frame can be dropped both as expired and as older than the window.
    const auto isSame = [&frame](const auto& entry) { return entry.first == frame; };
    if (std::none_of(silence.dropped.begin(), silence.dropped.end(), isSame))
    {
        silence.dropped.emplace_back(frame, isAtLimit ? RK_FRAME_RECALLED : RK_FRAME_DISCARDED);
    }
    silence.hasGivenUp |= isAtLimit;
    isAtLimit && !m_hasBlockAck ? Break(receiver) : ScheduleVerdict(receiver, isAtLimit);
}

void
WifiFeedback::ScheduleVerdict(Mac48Address receiver, bool isBetweenAttempts)
{
    Silence& silence = m_silences[receiver];
    const Time wait = Max(Time(0), silence.since + MilliSeconds(SILENT_MS_FOR_A_BREAK) - Now());
    if (silence.verdict.IsExpired() || (isBetweenAttempts && wait.IsZero()))
    {
        silence.verdict.Cancel();
        silence.verdict = Simulator::Schedule(wait,
                                              &WifiFeedback::Judge,
                                              this,
                                              receiver,
                                              isBetweenAttempts && wait.IsZero());
    }
}

void
WifiFeedback::Judge(Mac48Address receiver, bool isBetweenAttempts)
{
    Silence& silence = m_silences[receiver];
    const auto isForIt = [receiver](const auto& entry) {
        return entry.second->IsQueued() && entry.second->GetHeader().GetAddr1() == receiver;
    };
    if (silence.misses < MISSES_FOR_A_BREAK && !silence.hasGivenUp)
    {
        for (const auto& [frame, outcome] : std::exchange(silence.dropped, {}))
        {
            Report(frame, outcome, 0);
        }
    }
    // A frame that is on the air must not be recalled. Its end brings another verdict.
    else if (isBetweenAttempts || std::none_of(m_queued.begin(), m_queued.end(), isForIt))
    {
        Break(receiver);
    }
}

void
WifiFeedback::Break(Mac48Address receiver)
{
    m_silences[receiver].verdict.Cancel();
    Silence silence = std::exchange(m_silences[receiver], {});
    if (silence.dropped.empty())
    {
        m_sink(receiver, RK_FRAME_UNANSWERED, silence.attempts, nullptr);
    }
    for (const auto& [frame, outcome] : silence.dropped)
    {
        Report(frame, RK_FRAME_UNANSWERED, std::exchange(silence.attempts, 0));
    }
}

void
WifiFeedback::OcbSent(Ptr<const Packet> frame, double)
{
    WifiMacHeader header;
    frame->PeekHeader(header);
    if (header.IsData() && !header.GetAddr1().IsGroup())
    {
        const bool isRepeat =
            m_sent && header.IsRetry() && header.GetAddr1() == m_sentHeader.GetAddr1();
        m_sentCount = isRepeat ? m_sentCount + 1 : 1;
        m_sent = frame;
        m_sentHeader = header;
    }
}

void
WifiFeedback::OcbReceived(Ptr<const Packet> frame)
{
    if (m_sent && frame->GetSize() == ACK_BYTES)
    {
        WifiMacHeader header;
        frame->PeekHeader(header);
        if (header.IsAck() && header.GetAddr1() == m_sentHeader.GetAddr2())
        {
            m_sent = nullptr;
            m_sink(m_sentHeader.GetAddr1(), RK_FRAME_ACKNOWLEDGED, m_sentCount, nullptr);
        }
    }
}

void
WifiFeedback::OcbGaveUp(bool isAtRts, Mac48Address receiver)
{
    // Unless acknowledgements are followed, the frame before a failed RTS may well have arrived.
    if (!m_sent || m_sentHeader.GetAddr1() != receiver || (isAtRts && !m_followsAll))
    {
        return m_sink(receiver, RK_FRAME_UNANSWERED, 0, nullptr);
    }
    const Ptr<Packet> msdu = std::exchange(m_sent, nullptr)->Copy();
    WifiMacHeader header;
    WifiMacTrailer checksum;
    msdu->RemoveHeader(header);
    msdu->RemoveTrailer(checksum);
    m_sink(receiver,
           RK_FRAME_UNANSWERED,
           m_sentCount,
           HoldsWholeMsdus(header) ? IpPacketIn(msdu) : nullptr);
}

} // namespace ns3::relaykit
