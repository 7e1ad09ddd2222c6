// Link feedback on every Wi-Fi standard, with and without aggregation.

#include "relaykit-test-network.h"

#include "ns3/config.h"
#include "ns3/queue-size.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

/// Its name differs between releases, and its place in the list does not.
const auto STANDARD_N = static_cast<WifiStandard>(WIFI_STANDARD_80211ac - 1);

struct Kind
{
    const char* name;
    std::optional<WifiStandard> standard; // Otherwise WifiHelper's defaults, with rate control.
    const char* mode = nullptr;
    uint32_t ampduBytes = 65535;
    uint32_t amsduBytes = 0;
    uint32_t rtsFrom = 65535;
};

const Kind KINDS[] = {
    {"a", WIFI_STANDARD_80211a, "OfdmRate6Mbps"},
    {"a with RTS", WIFI_STANDARD_80211a, "OfdmRate6Mbps", 0, 0, 0},
    {"b", WIFI_STANDARD_80211b, "DsssRate11Mbps"},
    {"g", WIFI_STANDARD_80211g, "ErpOfdmRate6Mbps"},
    {"p", WIFI_STANDARD_80211p, "OfdmRate6MbpsBW10MHz"},
    {"n", STANDARD_N, "HtMcs1"},
    {"n without aggregation", STANDARD_N, "HtMcs1", 0},
    {"n with A-MSDU alone", STANDARD_N, "HtMcs1", 0, 3839},
    {"n with RTS", STANDARD_N, "HtMcs1", 65535, 0, 0},
    {"ac", WIFI_STANDARD_80211ac, "VhtMcs0"},
    {"ac without aggregation", WIFI_STANDARD_80211ac, "VhtMcs0", 0},
    {"ac with both kinds of aggregation", WIFI_STANDARD_80211ac, "VhtMcs0", 65535, 3839},
    {"the default, ax", std::nullopt},
    {"the default without aggregation", std::nullopt, nullptr, 0},
};

Radios
RadiosOf(const Kind& kind)
{
    return [kind](Ptr<YansWifiChannel> channel, const NodeContainer& nodes) {
        YansWifiPhyHelper phy;
        phy.SetChannel(channel);
        WifiHelper wifi;
        if (kind.standard)
        {
            wifi.SetStandard(*kind.standard);
            wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                         "DataMode",
                                         StringValue(kind.mode),
                                         "ControlMode",
                                         StringValue(kind.mode),
                                         "RtsCtsThreshold",
                                         UintegerValue(kind.rtsFrom));
        }
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac",
                    "BE_MaxAmpduSize",
                    UintegerValue(kind.ampduBytes),
                    "BE_MaxAmsduSize",
                    UintegerValue(kind.amsduBytes));
        const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
        wifi.AssignStreams(devices, 1000);
        return devices;
    };
}

RelaykitHelper
Rerouting(const std::string& protocol)
{
    RelaykitHelper helper(protocol);
    helper.Set("Reroute", BooleanValue(true));
    helper.Set("LearnArp", BooleanValue(true));
    return helper;
}

/// The times at which nodes are told of broken links.
struct Breaks : std::vector<Time>
{
    void Listen(Ptr<RoutingProtocol> agent)
    {
        agent->TraceConnectWithoutContext("Explanation", MakeCallback(&Breaks::Note, this));
    }

    void Note(uint32_t, const std::string& text)
    {
        if (text.find("is told that the link layer gave up") == 0)
        {
            push_back(Now());
        }
    }
};

void
SendBurst(const Network& network, uint32_t from, uint32_t to, int packets, uint32_t bytes)
{
    for (int sent = 0; sent < packets; ++sent)
    {
        network.Send(from, Network::Address(to), Network::PORT, bytes);
    }
}

RK_TEST(Leaving, "When a neighbour leaves, the break is reported in time and no packet is lost")
{
    for (const Kind& kind : KINDS)
    {
        for (const char* protocol : {"olsr", "olsr-backbone"})
        {
            Breaks breaks;
            Network network(Place({{0, 0, 0}, {300, 0, 0}, {450, 0, 0}}),
                            Rerouting(protocol),
                            RadiosOf(kind));
            breaks.Listen(network.Agent(0));
            network.Run(8);
            for (int burst = 0; burst < 30; ++burst)
            {
                network.Move(2, Vector(burst < 10 ? 450 : 700, 0, 0));
                SendBurst(network, 0, 2, 4, 200);
                network.Run(0.05);
            }
            const std::string name = std::string(kind.name) + ", " + protocol;
            const bool isInTime =
                !breaks.empty() && breaks[0] > Seconds(8.5) && breaks[0] < Seconds(9);
            const uint32_t received = network.Run(2).received[2];
            NS_TEST_EXPECT_MSG_EQ(isInTime, true, name);
            NS_TEST_EXPECT_MSG_LT(breaks.size(), 20U, name);
            NS_TEST_EXPECT_MSG_EQ(received, 120U, name);
        }
    }
}

RK_TEST(NoOtherWay, "Packets whose only next hop has left are dropped, and not recalled for ever")
{
    Recording<Ptr<const Packet>, const Ipv4Header&, uint32_t> drops;
    Network network(Line(2), Rerouting("olsr"), RadiosOf({"n", STANDARD_N, "HtMcs1"}));
    drops.Listen(network.Agent(0), "DataDrop");
    SendBurst(network.Run(8), 0, 1, 5, 200);
    network.Run(0.5).Move(1, Vector(5000, 0, 0));
    SendBurst(network, 0, 1, 5, 200);
    RK_EXPECT(network.Run(5).received[1], 5U);
    RK_EXPECT(drops.size(), 5U);
}

RK_TEST(LonePacket, "One lost packet shows a break to a node that does not reroute")
{
    for (const Kind& kind : KINDS)
    {
        RelaykitHelper helper("aodv");
        helper.Set("EnableHello", BooleanValue(false));
        Network network(Line(2), helper, RadiosOf(kind));
        network.Run(1).Deliver(0, 1);
        SendBurst(network, 0, 1, 3, 200);
        const int before = network.Run(0.5).Hops(0, 1);
        network.Move(1, Vector(5000, 0, 0));
        SendBurst(network, 0, 1, 1, 200);
        const int after = network.Run(1).Hops(0, 1);
        NS_TEST_EXPECT_MSG_EQ(before, 1, kind.name);
        NS_TEST_EXPECT_MSG_EQ(after, -1, kind.name);
    }
}

RK_TEST(Saturation, "A link that is saturated both ways, so that frames expire, is not broken")
{
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(MilliSeconds(20)));
    for (const Kind& kind : KINDS)
    {
        Breaks breaks;
        Recording<WifiMacDropReason, Ptr<const compat::Mpdu>> drops;
        Network network(Line(2), Rerouting("olsr"), RadiosOf(kind));
        breaks.Listen(network.Agent(0));
        breaks.Listen(network.Agent(1));
        drops.Listen(DynamicCast<WifiNetDevice>(network.devices.Get(0))->GetMac(), "DroppedMpdu");
        network.Run(6);
        for (int burst = 0; burst < 4; ++burst)
        {
            SendBurst(network, 0, 1, kind.standard ? 100 : 450, 2200);
            SendBurst(network, 1, 0, kind.standard ? 100 : 450, 2200);
            network.Run(0.025);
        }
        const uint32_t received = network.Run(0.5).received[1];
        NS_TEST_EXPECT_MSG_GT(received, 0U, kind.name);
        NS_TEST_EXPECT_MSG_GT(drops.size(), 0U, kind.name);
        NS_TEST_EXPECT_MSG_EQ(breaks.size(), 0U, kind.name);
    }
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(MilliSeconds(500)));
}

RK_TEST(Recalling,
        "After one frame has failed, those queued behind it spend no attempts on that link")
{
    Recording<Mac48Address> failedAttempts;
    Network network(Place({{0, 0, 0}, {300, 0, 0}, {450, 0, 0}}), Rerouting("gpsr"));
    failedAttempts.Listen(
        DynamicCast<WifiNetDevice>(network.devices.Get(0))->GetRemoteStationManager(),
        "MacTxFinalDataFailed");
    network.Run(8).Move(2, Vector(700, 0, 0));
    SendBurst(network, 0, 2, 10, 200);
    RK_EXPECT(network.Run(1).received[2], 10U);
    RK_EXPECT(failedAttempts.size(), 1U);
}

Suite g_suite("relaykit-wifi", CASES);

} // namespace
