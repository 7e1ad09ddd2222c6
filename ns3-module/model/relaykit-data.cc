// RoutingProtocol as the host of the library's data plane: it keeps the packets that it has
// submitted, does with each what the library answers, and reports what the link layer did.

#include "relaykit-routing-protocol.h"
#include "relaykit-wifi.h"

#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"
#include "ns3/udp-header.h"

namespace ns3::relaykit
{

namespace
{

/// An IP protocol for experiments (RFC 3692), which no transport takes.
constexpr uint8_t NO_TRANSPORT = 253;

} // namespace

rk_packet
RoutingProtocol::Describe(const Kept& kept)
{
    rk_packet described = ip::Describe(kept.packet);
    described.flags |= kept.isForwarded ? RK_PACKET_FORWARDED : 0;
    const bool mustLocate = m_info.needs_destination && kept.packet.trailer.empty();
    if (const auto at = mustLocate ? Locate(kept.packet.header.GetDestination()) : std::nullopt)
    {
        described.flags |= RK_PACKET_HAS_POSITION;
        described.x = at->position.x;
        described.y = at->position.y;
        described.gateway = at->gateway;
    }
    return described;
}

std::optional<rk_action>
RoutingProtocol::Submit(const Kept& kept, std::optional<uint32_t> interface)
{
    rk_packet described = Describe(kept);
    if (const auto sender = interface ? SenderOf(kept.packet.payload, *interface) : std::nullopt)
    {
        described.previous_hop = sender->Get();
        described.interface_id = *interface;
    }
    m_node->Call(rk_node_submit, NowNs(), &described);
    const auto entry = m_kept.emplace(described.handle, kept);
    if (m_draining)
    {
        return std::nullopt;
    }
    // Earlier answers may be waiting, so the one for this packet need not come first.
    m_submitted = entry;
    m_answer.reset();
    Drain();
    m_submitted.reset();
    return m_answer;
}

void
RoutingProtocol::Answer(const rk::Action& action)
{
    // Two copies of a packet share a handle. The node answers for held ones in their order.
    const bool isImmediate = m_submitted && (*m_submitted)->first == action.packet;
    const Kept kept =
        m_kept.extract(isImmediate ? *m_submitted : m_kept.lower_bound(action.packet)).mapped();
    const auto& [header, payload, oldTrailer] = kept.packet;
    if (isImmediate)
    {
        m_submitted.reset();
        m_answer = action;
    }
    if (action.kind == RK_ACTION_TRANSMIT)
    {
        const Ptr<Packet> whole = wifi::CopyForForwarding(payload);
        if (!action.bytes.empty())
        {
            whole->AddAtEnd(Create<Packet>(action.bytes.data(), action.bytes.size()));
        }
        const auto route =
            MakeRoute(header.GetDestination(), Ipv4Address(action.neighbour), action.interface_id);
        return kept.forward.IsNull() ? m_ipv4->SendWithHeader(whole, header, route)
                                     : kept.forward(route, whole, header);
    }
    if (action.kind == RK_ACTION_SPLIT)
    {
        for (const ip::Parts& fragment : ip::Fragment(kept.packet, action.max_length))
        {
            Submit({fragment, kept.isForwarded, kept.forward, kept.fail});
        }
    }
    else if (action.kind == RK_ACTION_DROP && !(isImmediate && IsDeclined(action)))
    {
        if (!kept.fail.IsNull() && action.reason != RK_DROP_DUPLICATE)
        {
            kept.fail(payload, header, Socket::ERROR_NOROUTETOHOST);
        }
        if (action.was_held)
        {
            m_dropTrace(payload, header, action.reason);
        }
        m_dataDropTrace(payload, header, action.reason);
    }
}

bool
RoutingProtocol::IsDeclined(const rk_action& answer)
{
    return answer.kind == RK_ACTION_DELIVER ||
           (answer.kind == RK_ACTION_DROP && answer.reason == RK_DROP_NO_ROUTE);
}

void
RoutingProtocol::FrameReceived(Ptr<NetDevice> device,
                               Ptr<const Packet> frame,
                               uint16_t,
                               const Address& sender,
                               const Address&,
                               NetDevice::PacketType)
{
    const bool wantsArrivals = m_info.reactive || m_info.reroutes || m_info.carries_header;
    if (!wantsArrivals && !m_info.learns_arp)
    {
        return;
    }
    m_frame = {frame->GetUid(), sender, {}};
    Ipv4Header header;
    frame->PeekHeader(header);
    m_frame.trailer = ip::BytesOf(frame, header.GetSerializedSize() + header.GetPayloadSize());
    // A list of routing protocols delivers a packet for this host without asking any of them.
    const int32_t own =
        wantsArrivals ? m_ipv4->GetInterfaceForAddress(header.GetDestination()) : -1;
    const uint32_t interface = own < 0 ? 0 : m_ipv4->GetInterfaceForDevice(device);
    if (!m_interfaces.count(interface) ||
        !(m_interfaces.count(own) || IsAnnounced(header.GetDestination())))
    {
        return;
    }
    const ip::Parts packet = ip::Parse(frame);
    const auto answer = IsControl(packet.payload, header)
                            ? std::nullopt
                            : Submit({packet, true, {}, {}}, interface);
    if (answer && !IsDeclined(*answer))
    {
        // The IP layer is given this very copy next, so it is made harmless.
        const Ptr<Packet> copy = ConstCast<Packet>(frame);
        copy->RemoveHeader(header);
        header.SetProtocol(NO_TRANSPORT);
        ip::AddHeader(copy, header);
    }
}

std::optional<Ipv4Address>
RoutingProtocol::SenderOf(Ptr<const Packet> packet, uint32_t interface) const
{
    const auto on = m_interfaces.find(interface);
    const bool isKnown = on != m_interfaces.end() && packet->GetUid() == m_frame.packet;
    return isKnown ? on->second.monitor->Identify(m_frame.sender) : std::nullopt;
}

void
RoutingProtocol::FrameEnded(uint32_t interface, const LinkMonitor::Report& report)
{
    auto frame = rk::Sized<rk_frame>();
    frame.interface_id = interface;
    frame.neighbour = report.neighbour.Get();
    frame.outcome = report.outcome;
    frame.attempts = report.attempts;
    // A frame of ARP or of the MAC itself is known to hold none of the protocol's messages.
    rk::Bytes datagram(1);
    frame.datagram = report.isKnown ? datagram.data() : nullptr;
    std::optional<Kept> kept;
    rk_packet described;
    if (const auto packet = report.packet ? std::optional(ip::Parse(report.packet)) : std::nullopt;
        packet && IsControl(packet->payload, packet->header))
    {
        datagram = ip::BytesOf(packet->payload, UdpHeader().GetSerializedSize());
        frame.datagram = datagram.data();
        frame.datagram_length = datagram.size();
    }
    else if (packet && !packet->header.GetDestination().IsBroadcast())
    {
        const Ipv4Address source = packet->header.GetSource();
        const bool isFromHere = m_ipv4->GetInterfaceForAddress(source) >= 0 ||
                                (IsAnnounced(source) && !IsInAdHocNetwork(source));
        kept = {*packet, !isFromHere, {}, {}};
        described = Describe(*kept);
        frame.packet = &described;
        frame.datagram = nullptr;
        m_kept.emplace(described.handle, *kept);
    }
    m_node->FrameEnded(NowNs(), frame);
    // The link layer is in the middle of dropping a frame, and must not be given another one yet.
    if (kept && !m_draining)
    {
        Simulator::ScheduleNow(&RoutingProtocol::Resume, Ptr<RoutingProtocol>(this));
    }
    if (report.outcome == RK_FRAME_UNANSWERED)
    {
        Schedule(NowNs());
    }
}

bool
RoutingProtocol::IsControl(Ptr<const Packet> packet, const Ipv4Header& header) const
{
    UdpHeader udp;
    if (header.GetProtocol() != compat::UDP_PROTOCOL || header.GetFragmentOffset() != 0 ||
        packet->GetSize() < udp.GetSerializedSize())
    {
        return false;
    }
    packet->PeekHeader(udp);
    return udp.GetDestinationPort() == m_info.port;
}

void
RoutingProtocol::Recall(uint32_t interface, Ipv4Address neighbour)
{
    if (const auto on = m_interfaces.find(interface); on != m_interfaces.end())
    {
        on->second.monitor->Recall(neighbour, [this](Ptr<const Packet> whole) {
            const ip::Parts packet = ip::Parse(whole);
            return !IsControl(packet.payload, packet.header);
        });
    }
}

} // namespace ns3::relaykit
