// The life of the hosted node, and the control path. The data path is in relaykit-forwarding.cc.

#include "relaykit-routing-protocol.h"

#include "relaykit-trace-mobility-model.h"

#include "ns3/ipv4-end-point.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/log.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("RelaykitRoutingProtocol");

namespace relaykit
{

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

namespace
{

int64_t
NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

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

TypeId
RoutingProtocol::GetTypeId()
{
    const Settings::Access access{
        [](const ObjectBase* object) -> const Settings& {
            return dynamic_cast<const RoutingProtocol&>(*object).m_settings;
        },
        [](ObjectBase* object, const std::string& name, const std::string& text) {
            dynamic_cast<RoutingProtocol&>(*object).Configure(name, text);
        }};
    static TypeId type =
        Settings::AddAttributes(
            TypeId("ns3::relaykit::RoutingProtocol").SetParent<Ipv4RoutingProtocol>(),
            access)
            .SetGroupName("Relaykit")
            .AddConstructor<RoutingProtocol>()
            .AddAttribute("UniformRv",
                          "The random variable from which the node is seeded.",
                          StringValue("ns3::UniformRandomVariable"),
                          MakePointerAccessor(&RoutingProtocol::m_random),
                          MakePointerChecker<UniformRandomVariable>())
            .AddTraceSource("Tx",
                            "The protocol sends a datagram.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_txTrace),
                            "ns3::relaykit::RoutingProtocol::ControlTracedCallback")
            .AddTraceSource("Rx",
                            "The protocol receives a datagram.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_rxTrace),
                            "ns3::relaykit::RoutingProtocol::ControlTracedCallback")
            .AddTraceSource("RoleChanged",
                            "The node has a new role.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_roleTrace),
                            "ns3::relaykit::RoutingProtocol::RoleTracedCallback")
            .AddTraceSource("MessageDelivered",
                            "An application message has arrived.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_messageTrace),
                            "ns3::relaykit::RoutingProtocol::MessageTracedCallback")
            .AddTraceSource("Drop",
                            "A packet that waited for a route is dropped.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_dropTrace),
                            "ns3::relaykit::RoutingProtocol::DropTracedCallback")
            .AddTraceSource("SchemeFault",
                            "A scheme of your own has failed, or chosen what it may not.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_faultTrace),
                            "ns3::relaykit::RoutingProtocol::FaultTracedCallback");
    return type;
}

RoutingProtocol::RoutingProtocol()
    : m_node(nullptr, rk_node_free)
{
}

RoutingProtocol::~RoutingProtocol() = default;

int64_t
RoutingProtocol::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = DynamicCast<Ipv4L3Protocol>(ipv4);
    // Mistakes show when the stack is installed, which is nearer their cause than the start.
    m_settings.Build();
}

void
RoutingProtocol::DoInitialize()
{
    // Not at once: the node's devices and energy sources may be initialized after this object.
    m_restart = Simulator::ScheduleNow(&RoutingProtocol::Start, this);
    Ipv4RoutingProtocol::DoInitialize();
}

void
RoutingProtocol::DoDispose()
{
    // The UDP layer frees its end points itself, and may have done so already.
    m_timer.Cancel();
    m_restart.Cancel();
    m_node.reset();
    m_interfaces.clear();
    m_held.clear();
    m_associatedTable = nullptr;
    m_udp = nullptr;
    m_ipv4 = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

void
RoutingProtocol::Configure(const std::string& name, const std::string& text)
{
    m_settings.Set(name, text);
    if (m_node)
    {
        // One restart covers all the attributes that are set at this instant.
        m_restart.Cancel();
        m_restart = Simulator::ScheduleNow(&RoutingProtocol::Start, this);
    }
}

void
RoutingProtocol::Start()
{
    if (!m_ipv4)
    {
        return;
    }
    Stop();
    const auto config = m_settings.Build();
    m_info = ffi::Sized<rk_protocol_info>();
    ffi::Call(rk_config_info, config.get(), &m_info);
    m_floodsBroadcasts = m_settings.Get("enable_broadcast") == "true";
    const auto node = m_ipv4->GetObject<Node>();
    NS_ABORT_MSG_IF(m_info.needs_motion && !node->GetObject<MobilityModel>(),
                    "relaykit: " << *m_settings.Get("protocol") << " needs a MobilityModel on node "
                                 << node->GetId());

    m_udp = node->GetObject<UdpL4Protocol>();
    m_endPoint = m_udp->Allocate(nullptr, m_info.port);
    NS_ABORT_MSG_IF(!m_endPoint,
                    "relaykit: UDP port " << m_info.port << " is taken on node " << node->GetId());
    m_endPoint->SetRxCallback(MakeCallback(&RoutingProtocol::Receive, this));
    if (m_info.reactive)
    {
        m_ipv4->TraceConnectWithoutContext("LocalDeliver",
                                           MakeCallback(&RoutingProtocol::Arrived, this));
    }

    const auto seed = static_cast<uint64_t>(m_random->GetValue(0, 0x1p53));
    m_node = ffi::Make(rk_node_free, rk_node_new, config.get(), seed);
    ffi::Call(rk_node_set_weight, m_node.get(), m_weight);
    SyncNetworks();
    SyncInterfaces();
}

void
RoutingProtocol::Stop()
{
    if (!m_node)
    {
        return;
    }
    for (const auto& [index, interface] : std::exchange(m_interfaces, {}))
    {
        ffi::Call(rk_node_interface_down, m_node.get(), NowNs(), index);
    }
    Drain();
    m_ipv4->TraceDisconnectWithoutContext("LocalDeliver",
                                          MakeCallback(&RoutingProtocol::Arrived, this));
    m_udp->DeAllocate(m_endPoint);
    m_announced.clear();
    m_node.reset();
}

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

void
RoutingProtocol::SetWeight(double weight)
{
    m_weight = weight;
    if (m_node)
    {
        ffi::Call(rk_node_set_weight, m_node.get(), weight);
    }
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
    Inform();
    if (m_associatedTable)
    {
        SyncNetworks();
    }
    ffi::Call(rk_node_timeout, m_node.get(), NowNs());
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
    m_in.resize(packet->GetSize());
    packet->CopyData(m_in.data(), m_in.size());
    const Ipv4Address destination = header.GetDestination();
    const bool broadcast = destination.IsBroadcast() || destination == entry->second.broadcast;

    auto datagram = ffi::Sized<rk_datagram>();
    datagram.interface_id = entry->first;
    datagram.source = header.GetSource().Get();
    datagram.destination = broadcast ? RK_BROADCAST : destination.Get();
    datagram.port = m_info.port;
    datagram.ttl = header.GetTtl();
    datagram.payload = m_in.data();
    datagram.length = m_in.size();
    ffi::Call(rk_node_receive, m_node.get(), NowNs(), &datagram);
    m_rxTrace(packet, datagram.interface_id);
    Drain();
}

void
RoutingProtocol::LinkFailed(uint32_t interface, Ipv4Address neighbour)
{
    NS_LOG_LOGIC("link to " << neighbour << " failed on interface " << interface);
    ffi::Call(rk_node_link_failed, m_node.get(), NowNs(), interface, neighbour.Get());
    // The MAC is in the middle of dropping a frame, and must not be given another one yet.
    Schedule(NowNs());
}

std::optional<uint32_t>
RoutingProtocol::SendMessage(Ptr<const Packet> payload, const Scope& scope)
{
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
}

void
RoutingProtocol::Schedule(int64_t at)
{
    if (at < m_timerAt)
    {
        m_timer.Cancel();
        m_timerAt = at;
        // A clock coarser than nanoseconds would round the wait down, and never get there.
        const Time wait = at > NowNs() ? Max(NanoSeconds(at - NowNs()), TimeStep(1)) : Time(0);
        m_timer = Simulator::Schedule(wait, &RoutingProtocol::Timeout, this);
    }
}

void
RoutingProtocol::Transmit(const rk_datagram& datagram)
{
    const auto packet = Create<Packet>(datagram.payload, datagram.length);
    const Ipv4Address destination = datagram.destination == RK_BROADCAST
                                        ? m_interfaces.at(datagram.interface_id).broadcast
                                        : Ipv4Address(datagram.destination);
    const auto route = MakeRoute(destination, destination, datagram.interface_id);
    m_txTrace(packet->Copy(), datagram.interface_id);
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
        Release(event);
        break;
    case RK_EVENT_SCHEME_FAULT:
        SchemeFailed(std::string(m_out.begin(), m_out.begin() + event.length));
        break;
    default:
        break;
    }
}

void
RoutingProtocol::SetScheme(const Scheme& scheme)
{
    NS_ABORT_MSG_IF(m_node, "relaykit: a scheme must be set before the simulation starts");
    m_scheme = scheme;
    m_settings.SetScheme(m_scheme->Bind());
}

void
RoutingProtocol::SchemeFailed(const std::string& fault)
{
    m_faultTrace(fault);
    if (!std::exchange(m_warned, true) && m_faultTrace.IsEmpty())
    {
        std::cerr << "warning: node " << m_ipv4->GetObject<Node>()->GetId() << " at "
                  << Now().As(Time::S) << ": " << fault << std::endl;
    }
}

rk_view
RoutingProtocol::GetView() const
{
    auto view = ffi::Sized<rk_view>();
    if (m_node)
    {
        ffi::Call(rk_node_view, m_node.get(), NowNs(), &view);
    }
    return view;
}

Role
RoutingProtocol::GetRole() const
{
    return static_cast<Role>(GetView().role);
}

std::vector<Ipv4Address>
RoutingProtocol::GetList(uint32_t list) const
{
    if (!m_node)
    {
        return {};
    }
    const auto addresses = *ffi::List(uint32_t{}, rk_node_list, m_node.get(), NowNs(), list);
    return std::vector<Ipv4Address>(addresses.begin(), addresses.end());
}

std::vector<Ipv4Address>
RoutingProtocol::GetNeighbors() const
{
    return GetList(RK_LIST_NEIGHBOURS);
}

std::vector<Ipv4Address>
RoutingProtocol::GetRelays() const
{
    return GetList(RK_LIST_RELAYS);
}

uint64_t
RoutingProtocol::GetCounter(const std::string& name) const
{
    uint64_t count = 0;
    if (m_node)
    {
        ffi::Call(rk_node_counter, m_node.get(), name.c_str(), &count);
    }
    return count;
}

} // namespace relaykit
} // namespace ns3
