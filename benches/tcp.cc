// TCP's goodput over a chain of 802.11p radios, under relaykit's protocols and the stock ones.
// usage: bench-tcp [--seeds=20] [--first=1] [--seconds=20] [--protocols=ns3-aodv,aodv]
// The first protocol is the baseline of the ratios. Intervals are 95%, on paired seeds.

#include "ns3/aodv-helper.h"
#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/olsr-helper.h"
#include "ns3/relaykit-module.h"
#include "ns3/yans-wifi-helper.h"

#include <cstdio>
#include <numeric>

using namespace ns3;

namespace
{

constexpr double RANGE = 500;
constexpr double WARM_UP = 20;
constexpr uint32_t SEGMENT_BYTES = 1448;

/// The ends stand 2 km apart. Between them stand four relays, or a column drives past at 20 m/s.
NodeContainer
PlaceChain(bool isMoving, double seconds)
{
    constexpr double LENGTH = 2000;
    constexpr double SPEED = 20;
    NodeContainer nodes;
    const auto add = [&nodes](double x, double speed) {
        const auto mobility = CreateObject<ConstantVelocityMobilityModel>();
        mobility->SetPosition({x, 0, 0});
        mobility->SetVelocity({speed, 0, 0});
        nodes.Create(1);
        nodes.Get(nodes.GetN() - 1)->AggregateObject(mobility);
    };
    add(0, 0);
    add(LENGTH, 0);
    const double first = isMoving ? -SPEED * (WARM_UP + seconds) : 400;
    for (double x = first; x < LENGTH; x += isMoving ? 300 : 400)
    {
        add(x, isMoving ? SPEED : 0);
    }
    return nodes;
}

/// The MAC is the ad hoc one, since stock AODV gets no link feedback from ns-3.37's OCB MAC.
NetDeviceContainer
InstallRadios(const NodeContainer& nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(RANGE));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211p);
    const StringValue rate("OfdmRate6MbpsBW10MHz");
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 rate,
                                 "ControlMode",
                                 rate,
                                 "NonUnicastMode",
                                 rate);
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, 0);
    return devices;
}

template <typename Helper>
void
InstallStack(Helper routing, const NodeContainer& nodes)
{
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.SetRoutingHelper(routing);
    internet.Install(nodes);
    internet.AssignStreams(nodes, 100000);
    routing.AssignStreams(nodes, 200000);
}

/// \return kbit/s
double
Goodput(const std::string& protocol, bool isMoving, double seconds, uint32_t seed)
{
    RngSeedManager::SetRun(seed);
    const NodeContainer nodes = PlaceChain(isMoving, seconds);
    const NetDeviceContainer devices = InstallRadios(nodes);
    protocol == "ns3-aodv"   ? InstallStack(AodvHelper(), nodes)
    : protocol == "ns3-olsr" ? InstallStack(OlsrHelper(), nodes)
                             : InstallStack(RelaykitHelper(protocol), nodes);
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    const InetSocketAddress to(addresses.GetAddress(1), 80);
    BulkSendHelper("ns3::TcpSocketFactory", to).Install(nodes.Get(0)).Start(Seconds(WARM_UP));
    const auto sink = PacketSinkHelper("ns3::TcpSocketFactory", to).Install(nodes.Get(1)).Get(0);
    Simulator::Stop(Seconds(WARM_UP + seconds));
    Simulator::Run();
    const double bits = 8.0 * DynamicCast<PacketSink>(sink)->GetTotalRx();
    Simulator::Destroy();
    return bits / seconds / 1000;
}

double
Mean(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

/// The half-width for the ratio of two means, by the delta method. Student's t is 2.09 for 20
/// seeds.
double
HalfWidth(const std::vector<double>& values, const std::vector<double>& baseline)
{
    const double ratio = Mean(values) / Mean(baseline);
    const double freedom = values.size() - 1.0;
    double squares = 0;
    for (std::size_t seed = 0; seed < values.size(); ++seed)
    {
        squares += std::pow(values[seed] - ratio * baseline[seed], 2);
    }
    const double student = 1.96 + 2.37 / freedom + 2.82 / (freedom * freedom);
    return student * std::sqrt(squares / freedom / values.size()) / Mean(baseline);
}

} // namespace

int
main(int argc, char** argv)
{
    uint32_t seeds = 20;
    uint32_t first = 1;
    double seconds = 20;
    std::string protocols = "ns3-aodv,aodv";
    CommandLine line;
    line.AddValue("seeds", "How many seeds, at least 5", seeds);
    line.AddValue("first", "The first seed", first);
    line.AddValue("seconds", "For how long TCP sends", seconds);
    line.AddValue("protocols", "With commas between them", protocols);
    line.Parse(argc, argv);
    NS_ABORT_MSG_IF(seeds < 5, "an interval needs at least 5 seeds");
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(SEGMENT_BYTES));
    for (const bool isMoving : {false, true})
    {
        std::vector<double> baseline;
        std::istringstream names(protocols);
        for (std::string protocol; std::getline(names, protocol, ',');)
        {
            std::vector<double> rates;
            for (uint32_t seed = first; seed < first + seeds; ++seed)
            {
                rates.push_back(Goodput(protocol, isMoving, seconds, seed));
            }
            baseline = baseline.empty() ? rates : baseline;
            std::printf("%-6s %-14s %6.0f kbit/s  %.2f +-%.2f of the first\n",
                        isMoving ? "moving" : "still",
                        protocol.c_str(),
                        Mean(rates),
                        Mean(rates) / Mean(baseline),
                        HalfWidth(rates, baseline));
        }
    }
}
