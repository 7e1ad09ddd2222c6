// The life of the hosted node: its attributes, its start and end, and what can be read of it.

#include "relaykit-routing-protocol.h"

#include "ns3/double.h"
#include "ns3/ipv4-end-point.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>
#include <iostream>
#include <utility>

namespace ns3::relaykit
{

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

TypeId
RoutingProtocol::GetTypeId()
{
    const Settings::Access access{
        [](const ObjectBase* object) -> const Settings& {
            return dynamic_cast<const RoutingProtocol&>(*object).m_settings;
        },
        [](ObjectBase* object, const std::string& name, const std::string& text) {
            return dynamic_cast<RoutingProtocol&>(*object).Configure(name, text);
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
            .AddAttribute(
                "PositionError",
                "The root mean square of the metres by which the node mistakes its own position.",
                DoubleValue(0),
                MakeDoubleAccessor(&RoutingProtocol::m_positionError),
                MakeDoubleChecker<double>(0, 1e6))
            .AddAttribute("FloodedPorts",
                          "The UDP ports, with commas between them, whose broadcasts cross the "
                          "whole network through the protocol's relays.",
                          StringValue(""),
                          MakeStringAccessor(&RoutingProtocol::SetFloodedPorts,
                                             &RoutingProtocol::GetFloodedPorts),
                          MakeStringChecker())
            .AddTraceSource("Tx",
                            "The protocol sends a datagram.",
                            MakeControlAccessor(&RoutingProtocol::m_txTrace),
                            "ns3::relaykit::RoutingProtocol::ControlTracedCallback")
            .AddTraceSource("Rx",
                            "The protocol receives a datagram.",
                            MakeControlAccessor(&RoutingProtocol::m_rxTrace),
                            "ns3::relaykit::RoutingProtocol::ControlTracedCallback")
            .AddTraceSource("RoutingTableChanged",
                            "The routing table has changed, and has this many routes.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_tableTrace),
                            "ns3::relaykit::RoutingProtocol::TableChangeTracedCallback")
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
            .AddTraceSource("DataDrop",
                            "A unicast packet is dropped, whether it has waited or not.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_dataDropTrace),
                            "ns3::relaykit::RoutingProtocol::DropTracedCallback")
            .AddTraceSource("SchemeFault",
                            "A scheme of your own has failed, or chosen what it may not.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_faultTrace),
                            "ns3::relaykit::RoutingProtocol::FaultTracedCallback")
            .AddTraceSource("Explanation",
                            "The node says why it has done something. A sink must not call it.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_explanationTrace),
                            "ns3::relaykit::RoutingProtocol::ExplanationTracedCallback");
    return type;
}

RoutingProtocol::RoutingProtocol() = default;

RoutingProtocol::~RoutingProtocol() = default;

int64_t
RoutingProtocol::NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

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
    NS_ABORT_MSG_UNLESS(m_ipv4, "relaykit: the IP layer must be an Ipv4L3Protocol");
    m_settings.InheritStockDefaults();
    // Mistakes show when the stack is installed, which is nearer their cause than the start.
    m_settings.Build();
    const auto node = m_ipv4->GetObject<Node>();
    if (node)
    {
        // Handlers are called in order, and the IP layer adds its own with each interface.
        node->RegisterProtocolHandler(
            MakeCallback(&RoutingProtocol::FrameReceived, Ptr<RoutingProtocol>(this)),
            compat::IPV4_ETHERTYPE,
            nullptr);
    }
    // A node initializes only what is aggregated to it as it starts, and the IP layer nothing.
    Simulator::ScheduleWithContext(node ? node->GetId() : Simulator::GetContext(),
                                   Time(0),
                                   &Object::Initialize,
                                   Ptr<Object>(this));
}

void
RoutingProtocol::DoInitialize()
{
    // Not at once: the node's devices and energy sources may be initialized after this object.
    m_restart = Simulator::ScheduleNow(&RoutingProtocol::Start, this);
    m_udp = m_ipv4 ? m_ipv4->GetObject<UdpL4Protocol>() : nullptr;
    if (m_udp)
    {
        // A socket asks for no route for a broadcast, and only a whole datagram shows its port.
        m_belowUdp = m_udp->GetDownTarget();
        m_udp->SetDownTarget(MakeCallback(&RoutingProtocol::SendUdp, Ptr<RoutingProtocol>(this)));
    }
    Ipv4RoutingProtocol::DoInitialize();
}

void
RoutingProtocol::DoDispose()
{
    // The UDP layer frees its end points itself, and may have done so already.
    m_timer.Cancel();
    m_restart.Cancel();
    m_bringUp.Cancel();
    m_node.reset();
    // A scheme may have captured the ns-3 node, which holds this object.
    m_settings.SetScheme(nullptr);
    m_settings.SetBase(nullptr);
    m_scheme.reset();
    m_interfaces.clear();
    m_kept.clear();
    m_belowUdp.Nullify();
    m_associatedTable = nullptr;
    m_udp = nullptr;
    m_ipv4 = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

bool
RoutingProtocol::Configure(const std::string& name, const std::string& text)
{
    // Not before SetIpv4, which checks them all: ns-3 ignores a refusal while it constructs.
    if (const auto fault = m_ipv4 ? m_settings.FindFault(name, text) : std::nullopt)
    {
        std::cerr << "relaykit: attribute " << Settings::ToAttribute(name) << ": " << *fault
                  << std::endl;
        return false;
    }
    m_settings.Set(name, text);
    if (m_node)
    {
        // Attributes that are set at one instant need only agree once all are set.
        m_restart.Cancel();
        m_restart = Simulator::ScheduleNow(&RoutingProtocol::Start, this);
    }
    return true;
}

rk_protocol_info
RoutingProtocol::GetInfo() const
{
    auto info = ffi::Sized<rk_protocol_info>();
    ffi::Call(rk_config_info, m_settings.Build().get(), &info);
    return info;
}

void
RoutingProtocol::Start()
{
    if (!m_ipv4)
    {
        return;
    }
    const std::string settings = m_settings.Describe();
    if (std::exchange(m_running, settings) == settings)
    {
        return;
    }
    const auto names = Settings::GetProtocols();
    const std::size_t protocol =
        std::find(names.begin(), names.end(), *m_settings.Get("protocol")) - names.begin();
    if (m_node && protocol == m_protocol)
    {
        m_info = GetInfo();
        m_node->Call(rk_node_configure, NowNs(), m_settings.Build().get());
        SyncMonitors();
        Inform();
        return Drain();
    }
    Stop();
    m_protocol = protocol;
    m_warnings = 0;
    m_info = GetInfo();
    const auto node = m_ipv4->GetObject<Node>();
    NS_ABORT_MSG_IF(m_info.needs_motion && !node->GetObject<MobilityModel>(),
                    "relaykit: " << *m_settings.Get("protocol") << " needs a MobilityModel on node "
                                 << node->GetId());

    m_context = node->GetId();
    m_endPoint = m_udp->Allocate(nullptr, m_info.port);
    NS_ABORT_MSG_IF(!m_endPoint,
                    "relaykit: UDP port " << m_info.port << " is taken on node " << node->GetId());
    m_endPoint->SetRxCallback(MakeCallback(&RoutingProtocol::Receive, this));

    const auto seed = static_cast<uint64_t>(m_random->GetValue(0, 0x1p53));
    m_node.emplace(m_settings.Build().get(), seed);
    m_node->Call(rk_node_set_weight, m_weight);
    m_logTopics = 0;
    SyncLog();
    SyncNetworks();
    SyncInterfaces();
}

void
RoutingProtocol::StartIfDue()
{
    if (!m_node && !m_restart.IsExpired())
    {
        m_restart.Cancel();
        Start();
    }
}

void
RoutingProtocol::Stop()
{
    if (!m_node)
    {
        return;
    }
    TakeDownInterfaces();
    Drain();
    m_udp->DeAllocate(m_endPoint);
    m_announced.clear();
    m_node.reset();
}

void
RoutingProtocol::SetWeight(double weight)
{
    m_weight = weight;
    if (m_node)
    {
        m_node->Call(rk_node_set_weight, weight);
    }
}

void
RoutingProtocol::SetScheme(const Scheme& scheme)
{
    NS_ABORT_MSG_IF(m_node, "relaykit: a scheme must be set before the simulation starts");
    m_scheme = scheme;
    m_settings.SetScheme(scheme.m_config ? nullptr : m_scheme->Bind());
    m_settings.SetBase(scheme.m_config);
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
    return m_node ? m_node->View(NowNs()) : rk::Sized<rk_view>();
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
    const auto addresses = m_node->List(NowNs(), list);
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
    return m_node ? m_node->Counter(name) : 0;
}

} // namespace ns3::relaykit
