// A script that uses every class, method and trace source that this release added to the module.

#include "../script.h"

#include "ns3/relaykit-buildings-loss-model.h"
#include "ns3/relaykit-module.h"
#include "ns3/relaykit-reach-helper.h"

#include <utility>

using namespace ns3;
using relaykit::BuildingsLossModel;
using relaykit::RoutingProtocol;
using relaykit::Scheme;

static_assert(std::is_convertible_v<BuildingsLossModel*, PropagationLossModel*>);
static_assert(std::is_copy_constructible_v<RelaykitReachHelper>);

// The Use functions are never called. They are not static, so the linker must resolve their calls.

void
UseHelpers(const std::string& name, const RelaykitTraceHelper& trace, NetDeviceContainer devices)
{
    GIVES(RelaykitHelper(name), RelaykitHelper);
    GIVES(RelaykitHelper("aodv"), RelaykitHelper);
    const RelaykitReachHelper reach(0.5);
    GIVES(reach.Install(devices), void);
    GIVES(trace.LoadBuildings(name), Ptr<BuildingsLossModel>);
}

void
UseSchemes(const std::string& path, rk_config* config)
{
    GIVES(Scheme::Load(path), Scheme);
    GIVES(Scheme::Of({config, rk_config_free}), Scheme);
    GIVES(Scheme::Of(relaykit::ffi::Owner<rk_config>(config, rk_config_free)), Scheme);
    static_assert(std::is_convertible_v<relaykit::ffi::SchemeError*, std::runtime_error*>);
}

void
UseBuildings(const std::string& path, const rk_trace* trace, rk_buildings* buildings)
{
    BuildingsLossModel model;
    GIVES(BuildingsLossModel::GetTypeId(), TypeId);
    GIVES(model.Load(path), void);
    GIVES(model.Load(path, trace), void);
    GIVES(model.SetBuildings(buildings), void);
}

void
UseStockGetters(const RoutingProtocol& node)
{
    GIVES(node.GetNeighborSet(), olsr::NeighborSet);
    GIVES(node.GetTwoHopNeighbors(), olsr::TwoHopNeighborSet);
    GIVES(node.GetMprSet(), olsr::MprSet);
    GIVES(node.GetMprSelectors(), olsr::MprSelectorSet);
    GIVES(node.GetTopologySet(), olsr::TopologySet);
    GIVES(node.GetIfaceAssocSet(), olsr::IfaceAssocSet);
    GIVES(node.GetAssociationSet(), olsr::AssociationSet);
    GIVES(node.GetRoutingTableEntries(), std::vector<olsr::RoutingTableEntry>);
    GIVES(node.GetRoutingTableAssociation(), Ptr<const Ipv4StaticRouting>);
}

int
main(int argc, char** argv)
{
    using Protocol = RoutingProtocol;
    const auto node = CreateObject<Protocol>();
    Connect<Protocol::TableChangeTracedCallback, uint32_t>(node, "RoutingTableChanged");
    Connect<Protocol::ExplanationTracedCallback, uint32_t, const std::string&>(node, "Explanation");
    // These two also take the sinks of stock OLSR.
    using StockSink = void (*)(const olsr::PacketHeader&, const olsr::MessageList&);
    Connect<StockSink, const olsr::PacketHeader&, const olsr::MessageList&>(node, "Tx");
    Connect<StockSink, const olsr::PacketHeader&, const olsr::MessageList&>(node, "Rx");
    return CheckTypes({Protocol::GetTypeId(), BuildingsLossModel::GetTypeId()}, argc, argv);
}
