// A script that uses every public class, method and trace source of the released ns-3 module.

#include "../script.h"

#include "ns3/relaykit-energy-helper.h"
#include "ns3/relaykit-helper.h"
#include "ns3/relaykit-module.h"
#include "ns3/relaykit-routing-protocol.h"
#include "ns3/relaykit-scheme.h"
#include "ns3/relaykit-trace-helper.h"
#include "ns3/relaykit-trace-mobility-model.h"

#include <set>
#include <type_traits>
#include <utility>

using namespace ns3;
using relaykit::Choice;
using relaykit::Role;
using relaykit::RoutingProtocol;
using relaykit::Scheme;
using relaykit::Scope;
using relaykit::TraceMobilityModel;

static_assert(std::is_convertible_v<RelaykitHelper*, Ipv4RoutingHelper*>);
static_assert(std::is_convertible_v<RoutingProtocol*, Ipv4RoutingProtocol*>);
static_assert(std::is_convertible_v<TraceMobilityModel*, MobilityModel*>);
static_assert(std::is_convertible_v<rk_scheme, Scheme>);
static_assert(int(Role::UNDECIDED) == RK_ROLE_UNDECIDED && int(Role::ORDINARY) == RK_ROLE_ORDINARY);
static_assert(int(Role::RELAY) == RK_ROLE_RELAY && int(Role::HEAD) == RK_ROLE_HEAD);

template <typename... Types>
constexpr bool COPYABLE = ((std::is_copy_constructible_v<Types> &&
                            std::is_copy_assignable_v<Types>)&&...);
static_assert(COPYABLE<RelaykitHelper, RelaykitTraceHelper, RelaykitEnergyHelper>);
static_assert(COPYABLE<Scheme, Scope, Choice>);

// The Use functions are never called. They are not static, so the linker must resolve their calls.

void
UseSchemes(const std::string& name, Choice choice)
{
    const Scheme::Select select = [](const rk_surroundings&, Choice&) {};
    const Scheme::Weight weight = [](const rk_surroundings&) { return 1.0; };
    GIVES(Scheme::Relays(name, select), Scheme);
    GIVES(Scheme::Heads(name, weight), Scheme);
    GIVES(Scheme(rk_scheme{}), Scheme);
    GIVES(choice.relays, std::vector<uint32_t>);
    GIVES(choice.extra, std::vector<uint8_t>);
}

void
UseHelper(const Ptr<Node>& node, const Scheme& scheme, const AttributeValue& value)
{
    RelaykitHelper helper;
    GIVES(std::as_const(helper).Copy(), RelaykitHelper*);
    GIVES(std::as_const(helper).Create(node), Ptr<Ipv4RoutingProtocol>);
    GIVES(helper.Set(std::string(), value), void);
    GIVES(helper.SetScheme(scheme), void);
    GIVES(helper.ExcludeInterface(node, uint32_t{1}), void);
    GIVES(helper.AssignStreams(NodeContainer(), int64_t{1}), int64_t);
}

void
UseEnergyHelper(const Ptr<NetDevice>& device, const Callback<void, Ptr<Node>>& depleted)
{
    RelaykitEnergyHelper helper;
    GIVES(helper.SetPower(1.4, 1.0, 0.4), void);
    GIVES(helper.SetDepletionCallback(depleted), void);
    GIVES(std::as_const(helper).Install(device, 0.5), relaykit::compat::EnergySourcePtr);
    GIVES(helper.Install(device, 0.5)->GetRemainingEnergy(), double);
}

void
UseTraces(const std::string& name, rk_trace* trace, const TraceMobilityModel& model, Time time)
{
    const std::vector<std::string> options;
    RelaykitTraceHelper helper(trace);
    GIVES(RelaykitTraceHelper(name), RelaykitTraceHelper);
    GIVES(RelaykitTraceHelper(name, options), RelaykitTraceHelper);
    GIVES(RelaykitTraceHelper::FromScenario(name, UINT64_MAX, time), RelaykitTraceHelper);
    GIVES(RelaykitTraceHelper::FromScenario(name, 1, time, options), RelaykitTraceHelper);
    GIVES(helper.SetWindow(time, time), void);
    GIVES(std::as_const(helper).GetSpan(), std::pair<Time, Time>);
    GIVES(std::as_const(helper).Create(), NodeContainer);

    GIVES(TraceMobilityModel::GetTypeId(), TypeId);
    GIVES(model.IsPresent(), bool);
    GIVES(model.GetVehicleId(), std::string);
    GIVES(model.GetTrack(), std::size_t);
    GIVES(model.GetMotion(), rk_motion);
    GIVES(model.Copy(), Ptr<MobilityModel>);
}

void
UseProtocol(RoutingProtocol& node, const Scheme& scheme, const Ptr<const Packet>& packet)
{
    GIVES(RoutingProtocol::GetTypeId(), TypeId);
    GIVES(node.AssignStreams(int64_t{1}), int64_t);
    GIVES(node.SetInterfaceExclusions(std::set<uint32_t>()), void);
    GIVES(node.SetMainInterface(uint32_t{1}), void);
    GIVES(node.AddHostNetworkAssociation(Ipv4Address(), Ipv4Mask()), void);
    GIVES(node.RemoveHostNetworkAssociation(Ipv4Address(), Ipv4Mask()), void);
    GIVES(node.SetRoutingTableAssociation(Ptr<Ipv4StaticRouting>()), void);
    GIVES(node.SetScheme(scheme), void);
    GIVES(node.SetWeight(0.5), void);
    GIVES(node.SendMessage(packet), std::optional<uint32_t>);
    GIVES(node.SendMessage(packet, Scope::All()), std::optional<uint32_t>);
    GIVES(Scope::Chain(RK_CHAIN_UP | RK_CHAIN_DOWN | RK_CHAIN_LEAVES), Scope);
    GIVES(Scope::GeoAnycast(Vector(), 0.5), Scope);
    GIVES(Scope::GeoBroadcast(Vector(), 0.5), Scope);

    const RoutingProtocol& seen = node;
    GIVES(seen.GetInterfaceExclusions(), std::set<uint32_t>);
    GIVES(seen.GetRole(), Role);
    GIVES(seen.GetView(), rk_view);
    GIVES(seen.GetNeighbors(), std::vector<Ipv4Address>);
    GIVES(seen.GetRelays(), std::vector<Ipv4Address>);
    GIVES(seen.GetRoutes(), std::vector<rk_route>);
    GIVES(seen.GetCounter(std::string()), uint64_t);
    GIVES(seen.PrintRoutingTable(Ptr<OutputStreamWrapper>()), void);
    GIVES(seen.PrintRoutingTable(Ptr<OutputStreamWrapper>(), Time::MS), void);
}

/// A user's subclass, which needs the overrides of ns-3's own interface to stay within its reach.
class Subclass : public RoutingProtocol
{
    using RoutingProtocol::DoDispose;
    using RoutingProtocol::DoInitialize;
    using RoutingProtocol::NotifyAddAddress;
    using RoutingProtocol::NotifyInterfaceDown;
    using RoutingProtocol::NotifyInterfaceUp;
    using RoutingProtocol::NotifyRemoveAddress;
    using RoutingProtocol::RouteInput;
    using RoutingProtocol::RouteOutput;
    using RoutingProtocol::SetIpv4;
};

namespace
{

void
ConnectEveryTraceSource()
{
    using Protocol = RoutingProtocol;
    using Bytes = Ptr<const Packet>;
    const auto node = CreateObject<Protocol>();
    Connect<Protocol::ControlTracedCallback, Bytes, uint32_t>(node, "Tx");
    Connect<Protocol::ControlTracedCallback, Bytes, uint32_t>(node, "Rx");
    Connect<Protocol::RoleTracedCallback, Role, Role>(node, "RoleChanged");
    Connect<Protocol::MessageTracedCallback, Bytes, Ipv4Address, uint32_t, uint32_t>(
        node,
        "MessageDelivered");
    Connect<Protocol::DropTracedCallback, Bytes, const Ipv4Header&, uint32_t>(node, "Drop");
    Connect<Protocol::FaultTracedCallback, const std::string&>(node, "SchemeFault");
    Connect<TraceMobilityModel::PresenceTracedCallback, Ptr<const TraceMobilityModel>>(
        CreateObject<TraceMobilityModel>(),
        "PresenceChanged");
}

} // namespace

int
main(int argc, char** argv)
{
    ConnectEveryTraceSource();
    return CheckTypes({RoutingProtocol::GetTypeId(), TraceMobilityModel::GetTypeId()}, argc, argv);
}
