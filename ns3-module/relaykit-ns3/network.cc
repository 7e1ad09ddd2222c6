#include "network.h"

#include "channel.h"
#include "oracle.h"

#include "ns3/aodv-helper.h"
#include "ns3/arp-cache.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/string.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/yans-wifi-helper.h"

#ifdef RELAYKIT_HAVE_WAVE
#include "ns3/wave-mac-helper.h"
#include "ns3/wifi-80211p-helper.h"
#endif

namespace program
{

using namespace ns3;

namespace
{

// Separate blocks of streams, so that one layer's draws never shift another's.
constexpr int64_t STREAMS = 100000000;

// Stock OLSR takes its willingness only by name.
const std::map<std::string, std::string> STOCK_LEVELS{{"0", "never"},
                                                      {"1", "low"},
                                                      {"3", "default"},
                                                      {"6", "high"},
                                                      {"7", "always"}};

NetDeviceContainer
InstallWifi(WifiHelper& wifi,
            const WifiPhyHelper& phy,
            const WifiMacHelper& mac,
            const NodeContainer& nodes)
{
    const StringValue rate("OfdmRate6MbpsBW10MHz");
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 rate,
                                 "ControlMode",
                                 rate,
                                 "NonUnicastMode",
                                 rate);
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, STREAMS);
    return devices;
}

NetDeviceContainer
InstallRadios([[maybe_unused]] const Run& run, const WifiPhyHelper& phy, const NodeContainer& nodes)
{
#ifdef RELAYKIT_HAVE_WAVE
    if (run.Text("mac") == "ocb")
    {
        Wifi80211pHelper wifi = Wifi80211pHelper::Default();
        return InstallWifi(wifi, phy, NqosWaveMacHelper::Default(), nodes);
    }
#endif
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211p);
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return InstallWifi(wifi, phy, mac, nodes);
}

void
InstallInternet(const Ipv4RoutingHelper& routing, const NodeContainer& nodes)
{
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.SetRoutingHelper(routing);
    internet.Install(nodes);
    internet.AssignStreams(nodes, 2 * STREAMS);
}

/// The run has exactly the settings that its protocol has, stock or ours.
template <typename Helper>
void
InstallStack(const Run& run, Helper routing, const NodeContainer& nodes)
{
    std::size_t index = 0;
    while (const auto setting = ffi::Text(rk_run_protocol_setting, run.Handle(), index++))
    {
        const std::string& name = *setting;
        std::string value = run.Find(name == "range" ? "stated_range" : name).value_or("");
        if (name == "willingness" && STOCK_LEVELS.count(value))
        {
            value = STOCK_LEVELS.at(value);
        }
        routing.Set(relaykit::Settings::ToAttribute(name), StringValue(value));
    }
    InstallInternet(routing, nodes);
    routing.AssignStreams(nodes, 3 * STREAMS);
}

void
InstallRouting(const Run& run, const NodeContainer& nodes)
{
    // With a plug-in or a mix, each node is given its whole configuration.
    const bool isSpecial = run.ConfigOf(0) != nullptr;
    const std::string protocol = isSpecial ? "olsr" : run.Text("protocol");
    if (protocol == "ns3-olsr")
    {
        return InstallStack(run, OlsrHelper(), nodes);
    }
    if (protocol == "ns3-aodv")
    {
        return InstallStack(run, AodvHelper(), nodes);
    }
    if (protocol == "oracle")
    {
        return InstallInternet(OracleHelper(run), nodes);
    }
    RelaykitHelper routing(protocol);
    routing.Set("PositionError", DoubleValue(run.Number("position_error")));
    if (isSpecial)
    {
        InstallInternet(routing, nodes);
        routing.AssignStreams(nodes, 3 * STREAMS);
    }
    else
    {
        InstallStack(run, routing, nodes);
    }
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto installed = (*node)->GetObject<relaykit::RoutingProtocol>();
        installed->SetWeight(run.Describe(TrackOf(*node)).weight);
        if (isSpecial)
        {
            installed->SetScheme(relaykit::Scheme::Of(run.ConfigOf(TrackOf(*node))));
        }
    }
}

/// Addresses follow the trace's numbering, which has gaps where vehicles are left out.
void
AssignAddresses(const Run& run, const NetDeviceContainer& devices)
{
    TrafficControlHelper::Default().Install(devices);
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto node = (*device)->GetNode();
        const auto ipv4 = node->GetObject<Ipv4>();
        const uint32_t interface = ipv4->AddInterface(*device);
        ipv4->AddAddress(interface,
                         {Ipv4Address(run.Describe(TrackOf(node)).address), Ipv4Mask("255.0.0.0")});
        ipv4->SetUp(interface);
    }
}

void
FillArpCaches(const NodeContainer& nodes)
{
    const auto interfaceOf = [](Ptr<Node> node) {
        return node->GetObject<Ipv4L3Protocol>()->GetInterface(1);
    };
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto cache = interfaceOf(*node)->GetArpCache();
        for (auto other = nodes.Begin(); other != nodes.End(); ++other)
        {
            const auto interface = interfaceOf(*other);
            ArpCache::Entry* entry = cache->Add(interface->GetAddress(0).GetLocal());
            entry->SetMacAddress(interface->GetDevice()->GetAddress());
            entry->MarkPermanent();
        }
    }
}

} // namespace

bool
HasWave()
{
#ifdef RELAYKIT_HAVE_WAVE
    return true;
#else
    return false;
#endif
}

NodeContainer
BuildNetwork(const Run& run, const std::string& pcap)
{
    RelaykitTraceHelper trace(ffi::Make(rk_trace_free, rk_run_trace, run.Handle()).release());
    trace.SetWindow(run.Start(), run.Start() + run.Length());
    const NodeContainer nodes = trace.Create();

    YansWifiPhyHelper phy;
    const RunChannel channel = MakeChannel(run);
    phy.SetChannel(channel.medium);
    const NetDeviceContainer devices = InstallRadios(run, phy, nodes);
    if (run.Text("skip_far") == "true")
    {
        RelaykitReachHelper(channel.reach).Install(devices);
    }
    if (!pcap.empty())
    {
        phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
        phy.EnablePcap(pcap, devices);
    }
    InstallRouting(run, nodes);
    AssignAddresses(run, devices);
    if (run.Text("arp") == "static" || run.Text("protocol") == "oracle")
    {
        // Later than now: a device's link comes up as it is initialized, which empties its cache.
        Simulator::Schedule(TimeStep(1), &FillArpCaches, nodes);
    }
    return nodes;
}

} // namespace program
