// The control path of RoutingProtocol: datagrams, messages, time and motion in; datagrams and
// events out.

#include "relaykit-packet.h"
#include "relaykit-routing-protocol.h"
#include "relaykit-trace-mobility-model.h"
#include "relaykit-trailer.h"

#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace ns3::relaykit
{

namespace
{

rk_motion
MotionOf(Ptr<MobilityModel> mobility)
{
    if (const auto traced = DynamicCast<TraceMobilityModel>(mobility))
    {
        return traced->GetMotion();
    }
    const Vector at = mobility->GetPosition();
    const Vector velocity = mobility->GetVelocity();
    return {at.x,
            at.y,
            std::hypot(velocity.x, velocity.y),
            std::atan2(velocity.x, velocity.y) * 180 / M_PI};
}

} // namespace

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
        const rk_motion motion = MotionOf(mobility);
        ffi::Call(rk_node_set_position_error, m_node.get(), m_positionError);
        ffi::Call(rk_node_set_motion, m_node.get(), NowNs(), &motion);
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
        ffi::Call(rk_node_set_energy, m_node.get(), joules);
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
    ffi::Call(rk_node_timeout, m_node.get(), NowNs());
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
    ffi::Call(rk_node_receive, m_node.get(), NowNs(), &datagram);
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

void
RoutingProtocol::FrameReceived(Ptr<NetDevice> device,
                               Ptr<const Packet> packet,
                               uint16_t,
                               const Address& sender,
                               const Address&,
                               NetDevice::PacketType)
{
    if (m_info.reactive || m_info.learns_arp || m_info.carries_header)
    {
        m_frame = {packet->GetUid(),
                   sender,
                   m_info.carries_header ? trailer::Read(packet) : ffi::Sized<rk_carried>()};
        if (m_frame.carried.header_length > 0 && m_node)
        {
            CarriedArrived(device, packet);
        }
    }
}

void
RoutingProtocol::LinkFailed(uint32_t interface, Ipv4Address neighbour)
{
    ffi::Call(rk_node_link_failed, m_node.get(), NowNs(), interface, neighbour.Get());
    // The link layer is in the middle of dropping a packet, and must not be given another one yet.
    Schedule(NowNs());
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
    std::vector<uint8_t> bytes(payload->GetSize());
    payload->CopyData(bytes.data(), bytes.size());
    uint32_t sequence = 0;
    ffi::Call(rk_node_send,
              m_node.get(),
              NowNs(),
              &scope.m_scope,
              bytes.data(),
              bytes.size(),
              &sequence);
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
    const auto poll = [this](auto function, auto& item) {
        const rk_status status = function(m_node.get(), &item, m_out.data(), m_out.size(), nullptr);
        if (status >= RK_OK)
        {
            return status == RK_OK;
        }
        m_out.resize(std::max(m_out.size(), item.length));
        return ffi::Call(function, m_node.get(), &item, m_out.data(), m_out.size());
    };
    auto datagram = ffi::Sized<rk_datagram>();
    auto event = ffi::Sized<rk_event>();
    while (true)
    {
        if (poll(rk_node_poll_datagram, datagram))
        {
            Transmit(datagram);
        }
        else if (poll(rk_node_poll_event, event))
        {
            Handle(event);
        }
        else
        {
            break;
        }
    }
    m_draining = false;
    if (int64_t deadline = 0; ffi::Call(rk_node_deadline, m_node.get(), &deadline))
    {
        Schedule(deadline);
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
RoutingProtocol::Transmit(const rk_datagram& datagram)
{
    const auto packet = MakePacket(m_protocol, datagram);
    const Ipv4Address destination = datagram.destination == RK_BROADCAST
                                        ? m_interfaces.at(datagram.interface_id).broadcast
                                        : Ipv4Address(datagram.destination);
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
RoutingProtocol::Handle(const rk_event& event)
{
    switch (event.kind)
    {
    case RK_EVENT_ROLE_CHANGED: {
        const Role before = std::exchange(m_role, static_cast<Role>(event.role));
        m_roleTrace(before, m_role);
        break;
    }
    case RK_EVENT_DELIVERED:
        m_messageTrace(event.length > 0 ? Create<Packet>(m_out.data(), event.length)
                                        : Create<Packet>(),
                       Ipv4Address(event.originator),
                       event.sequence,
                       event.hops);
        break;
    case RK_EVENT_ROUTE_FOUND:
    case RK_EVENT_ROUTE_FAILED:
    case RK_EVENT_ASK_AGAIN:
        Release(event);
        break;
    case RK_EVENT_SCHEME_FAULT:
        SchemeFailed(std::string(m_out.begin(), m_out.begin() + event.length));
        break;
    default:
        break;
    }
}

} // namespace ns3::relaykit
