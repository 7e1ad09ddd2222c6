// The control path of RoutingProtocol: datagrams, messages, time and motion in; datagrams and
// events out.

#include "relaykit-packet.h"
#include "relaykit-routing-protocol.h"

#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <array>
#include <utility>

namespace ns3::relaykit
{

Scope::Scope(uint32_t kind, uint32_t chain, const Vector& centre, double radius)
    : m_scope(ffi::Sized<rk_scope>())
{
    m_scope.kind = kind;
    m_scope.chain = chain;
    m_scope.x = centre.x;
    m_scope.y = centre.y;
    m_scope.radius = radius;
}

Scope
Scope::All()
{
    return Scope(RK_SCOPE_ALL, 0, Vector(), 0);
}

Scope
Scope::Around(double radius)
{
    return Scope(RK_SCOPE_AROUND, 0, Vector(), radius);
}

Scope
Scope::Behind(double radius)
{
    return Scope(RK_SCOPE_BEHIND, 0, Vector(), radius);
}

Scope
Scope::Chain(uint32_t bits)
{
    return Scope(RK_SCOPE_CHAIN, bits, Vector(), 0);
}

Scope
Scope::GeoAnycast(const Vector& centre, double radius)
{
    return Scope(RK_SCOPE_GEO_ANYCAST, 0, centre, radius);
}

Scope
Scope::GeoBroadcast(const Vector& centre, double radius)
{
    return Scope(RK_SCOPE_GEO_BROADCAST, 0, centre, radius);
}

void
RoutingProtocol::Inform()
{
    if (m_interfaces.empty())
    {
        return;
    }
    if (const auto mobility = m_ipv4->GetObject<MobilityModel>())
    {
        ReportMotion(mobility);
    }
    // Only the log reads the load, and measuring it slows the PHY.
    if (const auto load =
            m_logTopics ? m_interfaces.begin()->second.monitor->MeasureLoad() : std::nullopt)
    {
        m_node->Call(rk_node_set_load, load->first, load->second);
    }
    const auto sources =
        m_info.uses_energy ? m_ipv4->GetObject<compat::EnergySourceContainer>() : nullptr;
    if (sources)
    {
        double joules = 0;
        for (auto source = sources->Begin(); source != sources->End(); ++source)
        {
            joules += std::max((*source)->GetRemainingEnergy(), 0.0);
        }
        m_node->Call(rk_node_set_energy, joules);
    }
}

void
RoutingProtocol::Timeout()
{
    m_timerAt = INT64_MAX;
    SyncLog();
    Inform();
    if (m_associatedTable)
    {
        SyncNetworks();
    }
    m_node->Timeout(NowNs());
    ShowWarnings();
    const std::exception_ptr thrown = m_scheme ? m_scheme->TakeException() : nullptr;
    m_warned |= thrown != nullptr;
    Drain();
    if (thrown)
    {
        // No frame of the library is on the stack now.
        std::rethrow_exception(thrown);
    }
}

void
RoutingProtocol::Receive(Ptr<Packet> packet, Ipv4Header header, uint16_t, Ptr<Ipv4Interface> on)
{
    const auto isOn = [&on](const auto& candidate) { return candidate.second.ip == on; };
    const auto entry = std::find_if(m_interfaces.begin(), m_interfaces.end(), isOn);
    if (entry == m_interfaces.end())
    {
        return;
    }
    if (m_timerAt == INT64_MAX)
    {
        // A node without timers has not been told lately where it is, which a warning needs.
        Inform();
    }
    // The stack is in the cache, where a buffer of this node's would not be.
    std::array<uint8_t, 2048> small;
    const uint32_t length = packet->GetSize();
    std::vector<uint8_t> large(length > small.size() ? length : 0);
    uint8_t* const payload = large.empty() ? small.data() : large.data();
    packet->CopyData(payload, length);
    const Ipv4Address destination = header.GetDestination();
    const bool broadcast = destination.IsBroadcast() || destination == entry->second.broadcast;

    auto datagram = ffi::Sized<rk_datagram>();
    datagram.interface_id = entry->first;
    datagram.source = header.GetSource().Get();
    datagram.destination = broadcast ? RK_BROADCAST : destination.Get();
    datagram.port = m_info.port;
    datagram.ttl = header.GetTtl();
    datagram.payload = payload;
    datagram.length = length;
    if (const auto signal = m_info.uses_signal ? entry->second.monitor->GetSignal() : std::nullopt)
    {
        datagram.signal_dbm = *signal;
        datagram.has_signal = true;
    }
    m_node->Receive(NowNs(), datagram);
    if (packet->GetUid() == m_frame.packet)
    {
        entry->second.monitor->Learn(m_frame.sender, header.GetSource());
        if (m_info.learns_arp)
        {
            entry->second.monitor->TeachArp(m_frame.sender, header.GetSource());
        }
    }
    m_rxTrace.raw(packet, datagram.interface_id);
    if (!m_rxTrace.parsed.IsEmpty())
    {
        TraceParsed(m_rxTrace, packet);
    }
    Drain();
}

std::optional<uint32_t>
RoutingProtocol::SendMessage(Ptr<const Packet> payload, const Scope& scope)
{
    StartIfDue();
    if (m_interfaces.empty())
    {
        return std::nullopt;
    }
    Inform();
    const uint32_t sequence = m_node->Send(NowNs(), ip::BytesOf(payload), &scope.m_scope);
    Drain();
    return sequence;
}

void
RoutingProtocol::Drain()
{
    if (std::exchange(m_draining, true))
    {
        return;
    }
    while (const auto action = m_node->Poll())
    {
        Act(*action);
    }
    m_draining = false;
    if (const auto deadline = m_node->Deadline())
    {
        Schedule(*deadline);
    }
    if (!m_tableTrace.IsEmpty())
    {
        TraceTable();
    }
}

void
RoutingProtocol::Schedule(int64_t at)
{
    if (at >= m_timerAt)
    {
        return;
    }
    if (Simulator::GetContext() != m_context)
    {
        // A timer inherits the caller's context, and one that is given another cannot be cancelled.
        Simulator::ScheduleWithContext(m_context,
                                       Time(0),
                                       &RoutingProtocol::Resume,
                                       Ptr<RoutingProtocol>(this));
        return;
    }
    m_timer.Cancel();
    m_timerAt = at;
    // A clock coarser than nanoseconds would round the wait down, and never get there.
    const Time wait = at > NowNs() ? Max(NanoSeconds(at - NowNs()), TimeStep(1)) : Time(0);
    m_timer = Simulator::Schedule(wait, &RoutingProtocol::Timeout, this);
}

void
RoutingProtocol::Resume()
{
    if (m_node)
    {
        Drain();
    }
}

void
RoutingProtocol::SendDatagram(const rk::Action& datagram)
{
    const auto packet = MakePacket(m_protocol, datagram);
    const Ipv4Address destination = datagram.neighbour == RK_BROADCAST
                                        ? m_interfaces.at(datagram.interface_id).broadcast
                                        : Ipv4Address(datagram.neighbour);
    const auto route = MakeRoute(destination, destination, datagram.interface_id);
    if (!m_txTrace.raw.IsEmpty())
    {
        m_txTrace.raw(packet->Copy(), datagram.interface_id);
    }
    if (!m_txTrace.parsed.IsEmpty())
    {
        TraceParsed(m_txTrace, packet);
    }
    SocketIpTtlTag ttl;
    ttl.SetTtl(datagram.ttl);
    packet->AddPacketTag(ttl);
    m_udp->Send(packet,
                Ipv4Address(datagram.source),
                destination,
                datagram.port,
                datagram.port,
                route);
}

void
RoutingProtocol::Act(const rk::Action& action)
{
    const rk::Bytes& bytes = action.bytes;
    switch (action.kind)
    {
    case RK_ACTION_SEND_DATAGRAM:
        return SendDatagram(action);
    case RK_ACTION_TRANSMIT:
    case RK_ACTION_DELIVER:
    case RK_ACTION_DROP:
    case RK_ACTION_SPLIT:
        return Answer(action);
    case RK_ACTION_RECALL:
        return Recall(action.interface_id, Ipv4Address(action.neighbour));
    case RK_ACTION_MESSAGE:
        return m_messageTrace(bytes.empty() ? Create<Packet>()
                                            : Create<Packet>(bytes.data(), bytes.size()),
                              Ipv4Address(action.source),
                              action.sequence,
                              action.hops);
    case RK_ACTION_FLOODED_PACKET:
        return ReceiveFlooded(action);
    case RK_ACTION_ROLE_CHANGED: {
        const Role before = std::exchange(m_role, static_cast<Role>(action.role));
        return m_roleTrace(before, m_role);
    }
    case RK_ACTION_SCHEME_FAULT:
        return SchemeFailed(std::string(bytes.begin(), bytes.end()));
    }
}

} // namespace ns3::relaykit
