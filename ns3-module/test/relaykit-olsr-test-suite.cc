// RelaykitHelper in the place of OlsrHelper.

#include "relaykit-test-network.h"

#include "ns3/boolean.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/simple-net-device-helper.h"

#include <sstream>

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

Time
TimeOf(Ptr<Object> object, const std::string& attribute)
{
    TimeValue value;
    object->GetAttribute(attribute, value);
    return value.Get();
}

RK_TEST(Mixed, "Every pair has a shortest route when half the nodes run stock OLSR")
{
    // A 5 by 4 grid in which diagonals are in range, so that hops are the larger offset.
    std::vector<Vector> grid;
    for (int node = 0; node < 20; ++node)
    {
        grid.emplace_back(node % 5 * 330, node / 5 * 330, 0);
    }
    RelaykitHelper ours;
    OlsrHelper stock;
    Network network(Place(grid), {&ours, &stock});
    stock.AssignStreams(network.nodes, 500);
    network.Run(40);
    for (int from = 0; from < 20; ++from)
    {
        for (int to = 0; to < 20; ++to)
        {
            RK_EXPECT(network.Hops(from, to),
                      std::max(std::abs(from % 5 - to % 5), std::abs(from / 5 - to / 5)));
        }
    }
    RK_EXPECT(network.Deliver(0, 19, 4), 4U);
    RK_EXPECT(network.Agent(6)->GetCounter("malformed"), 0U);
}

RK_TEST(Attributes, "An unset attribute follows the protocol, whatever the order of setting")
{
    RelaykitHelper helper;
    helper.Set("TcInterval", StringValue("3s"));
    helper.Set("Protocol", StringValue("olsr-cbl"));
    RelaykitHelper faster;
    faster.Set("HelloInterval", TimeValue(MilliSeconds(500)));
    faster.Set("Willingness", StringValue("high"));
    RelaykitHelper plain;
    Network network(Line(3), {&helper, &faster, &plain});
    RK_EXPECT(TimeOf(network.Agent(0), "HelloInterval"), Seconds(1));
    RK_EXPECT(TimeOf(network.Agent(0), "TopologyHoldTime"), Seconds(9));
    RK_EXPECT(TimeOf(network.Agent(1), "NeighbourHoldTime"), MilliSeconds(1500));
    const auto stock = CreateObject<olsr::RoutingProtocol>();
    for (const char* name : {"HelloInterval", "TcInterval", "MidInterval", "HnaInterval"})
    {
        RK_EXPECT(TimeOf(network.Agent(2), name), TimeOf(stock, name));
    }
    StringValue willingness;
    network.Agent(1)->GetAttribute("Willingness", willingness);
    RK_EXPECT(willingness.Get(), "6");
}

RK_TEST(Change, "An attribute that is set during the run holds at once")
{
    Control sent;
    Network network(Line(1), RelaykitHelper());
    network.Run(5).Agent(0)->SetAttribute("HelloInterval", TimeValue(MilliSeconds(100)));
    sent.Listen(network.Agent(0), "Tx");
    network.Run(1);
    RK_EXPECT(sent.size() >= 10 && sent.size() <= 14, true);
}

RK_TEST(Streams, "The same streams give the same bytes, and others give others")
{
    const auto run = [](int64_t stream) {
        Control heard;
        Network network(Line(3), RelaykitHelper());
        const int64_t used = RelaykitHelper().AssignStreams(network.nodes, stream);
        heard.Listen(network.Agent(1), "Rx");
        network.Run(20);
        std::ostringstream bytes;
        for (const auto& [packet, interface] : heard)
        {
            packet->CopyData(&bytes, packet->GetSize());
        }
        return std::pair(used, bytes.str());
    };
    RK_EXPECT(run(7).first, 3);
    RK_EXPECT(run(7) == run(7), true);
    RK_EXPECT(run(7) == run(70), false);
}

RK_TEST(Hna, "A gateway announces the networks behind an excluded interface, in list routing")
{
    const NodeContainer nodes = Line(3);
    RelaykitHelper ours;
    ours.ExcludeInterface(nodes.Get(2), 2);
    Ipv4StaticRoutingHelper fixed;
    Ipv4ListRoutingHelper list;
    list.Add(fixed, 0);
    list.Add(ours, 10);
    Control sent;
    Network network(nodes, list);

    NodeContainer wired(nodes.Get(2));
    wired.Create(1);
    InternetStackHelper().Install(wired.Get(1));
    Ipv4AddressHelper("172.16.1.0", "255.255.255.0").Assign(SimpleNetDeviceHelper().Install(wired));
    const auto sink = Socket::CreateSocket(wired.Get(1), UdpSocketFactory::GetTypeId());
    sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), Network::PORT));
    sent.Listen(network.Agent(2), "Tx");
    network.Agent(2)->SetRoutingTableAssociation(fixed.GetStaticRouting(network.Ip(2)));
    network.Agent(2)->AddHostNetworkAssociation("192.168.0.0", "255.255.0.0");

    network.Run(25).Send(0, "172.16.1.2");
    network.Run(2);
    RK_EXPECT(sink->GetRxAvailable(), 100U);
    RK_EXPECT(network.NextHop(0, "192.168.3.4"), 1);
    RK_EXPECT(std::all_of(sent.begin(), sent.end(), [](auto tx) { return std::get<1>(tx) == 1; }),
              true);

    std::ostringstream table;
    network.Agent(0)->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    RK_EXPECT(table.str().find("172.16.1.0/24       10.0.0.2        1           2\n") !=
                  std::string::npos,
              true);
    network.Agent(2)->RemoveHostNetworkAssociation("192.168.0.0", "255.255.0.0");
    RK_EXPECT(network.Run(16).NextHop(0, "192.168.3.4"), -1);
}

RK_TEST(TwoInterfaces, "Routes cross a node with two interfaces, beside stock nodes")
{
    RelaykitHelper ours;
    OlsrHelper stock;
    Network network(Place({{0, 0, 0}, {400, 0, 0}, {9000, 0, 0}, {9400, 0, 0}}),
                    {&stock, &ours, &ours, &stock});
    const NodeContainer bridge(network.nodes.Get(1), network.nodes.Get(2));
    Ipv4AddressHelper("10.1.0.0", "255.255.255.0").Assign(SimpleNetDeviceHelper().Install(bridge));
    RK_EXPECT(network.Run(40).Deliver(0, 3, 2), 2U);
    RK_EXPECT(network.NextHop(0, "10.1.0.2"), 1);
}

RK_TEST(UpAndDown, "An interface that goes down falls silent, and routes return with it")
{
    Control sent;
    Recording<Role, Role> roles;
    Network network(Line(3), RelaykitHelper());
    roles.Listen(network.Agent(1), "RoleChanged");
    RK_EXPECT(network.Run(15).Hops(0, 2), 2);
    network.Ip(1)->SetDown(1);
    sent.Listen(network.Agent(1), "Tx");
    RK_EXPECT(network.Run(15).Hops(0, 2), -1);
    RK_EXPECT(sent.size(), 0U);
    network.Ip(1)->SetUp(1);
    RK_EXPECT(network.Run(15).Deliver(0, 2), 1U);
    const std::vector<Role> expected{Role::ORDINARY,
                                     Role::RELAY,
                                     Role::UNDECIDED,
                                     Role::ORDINARY,
                                     Role::RELAY};
    const auto same = [](Role role, auto change) { return role == std::get<1>(change); };
    RK_EXPECT(std::equal(expected.begin(), expected.end(), roles.begin(), roles.end(), same), true);
}

RK_TEST(Feedback, "With link feedback one packet is lost to a break, and without it more")
{
    for (const bool feedback : {true, false})
    {
        RelaykitHelper helper;
        helper.Set("LinkFeedback", BooleanValue(feedback));
        Network network(Place({{0, 0, 0}, {400, 100, 0}, {400, -100, 0}, {800, 0, 0}}), helper);
        RK_EXPECT(network.Run(20).Deliver(0, 3), 1U);
        network.Move(network.NextHop(0, Network::Address(3)), {400, 5000, 0});
        const uint32_t delivered = network.Deliver(0, 3, 8);
        RK_EXPECT(feedback ? delivered == 7 : delivered < 7, true);
    }
}

RK_TEST(Messages, "Every protocol that broadcasts delivers a message once at each other node")
{
    for (const char* name : {"olsr",
                             "olsr-cbl",
                             "olsr-energy",
                             "olsr-backbone",
                             "clsf",
                             "wcpd",
                             "flood",
                             "olsr-etx",
                             "smf-ecds",
                             "smf-mpr-cds",
                             "cbf"})
    {
        Recording<Ptr<const Packet>, Ipv4Address, uint32_t, uint32_t> delivered;
        Network network(Place({{0, 0, 0}, {0, 400, 0}, {0, 800, 0}, {0, 1200, 0}, {0, 1600, 0}}),
                        Protocol(name));
        for (uint32_t node = 0; node < 5; ++node)
        {
            delivered.Listen(network.Agent(node), "MessageDelivered");
        }
        const auto sequence = network.Run(40).Agent(0)->SendMessage(Create<Packet>(33));
        network.Run(3);
        NS_TEST_ASSERT_MSG_EQ(delivered.size(), 4U, name);
        const auto& [payload, originator, number, hops] = delivered.back();
        RK_EXPECT(payload->GetSize() == 33 && originator == Network::Address(0) &&
                      number == sequence && hops == 4,
                  true);
    }
}

RK_TEST(Geocast, "A CBL message reaches only its area")
{
    Recording<Ptr<const Packet>, Ipv4Address, uint32_t, uint32_t> delivered[6];
    std::vector<Vector> northwards;
    for (int node = 0; node < 6; ++node)
    {
        northwards.emplace_back(0, node * 400, 0);
    }
    Network network(Place(northwards), Protocol("olsr-cbl"));
    for (uint32_t node = 0; node < 6; ++node)
    {
        delivered[node].Listen(network.Agent(node), "MessageDelivered");
    }
    network.Run(40).Agent(0)->SendMessage(Create<Packet>(8),
                                          Scope::GeoBroadcast({0, 1400, 0}, 300));
    network.Run(2);
    for (uint32_t node = 0; node < 6; ++node)
    {
        RK_EXPECT(delivered[node].size(), node == 3 || node == 4 ? 1U : 0U);
    }
}

RK_TEST(Nonsense, "A datagram that makes no sense is counted, and routes stay")
{
    Network network(Line(3), RelaykitHelper());
    network.Run(15).Send(0, "10.0.0.255", 698, 21);
    network.Run(1);
    RK_EXPECT(network.Agent(1)->GetCounter("malformed"), 1U);
    RK_EXPECT(network.Deliver(0, 2), 1U);
    RK_EXPECT(network.Deliver(0, 0), 1U);
}

Suite g_suite("relaykit-olsr", CASES);

} // namespace
