// What scripts for stock OLSR and AODV set and read.

#include "relaykit-test-network.h"

#include "ns3/config.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/simple-net-device-helper.h"

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

std::string
Read(Ptr<Object> object, const std::string& attribute)
{
    StringValue value;
    object->GetAttribute(attribute, value);
    return value.Get();
}

RK_TEST(Running, "A relay whose attributes keep changing loses no packet and no message")
{
    Recording<Ptr<const Packet>, Ipv4Address, uint32_t, uint32_t> messages;
    Network network(Line(3), RelaykitHelper());
    messages.Listen(network.Agent(0), "MessageDelivered");
    network.Run(15);
    for (int second = 0; second < 20; ++second)
    {
        network.Agent(1)->SetAttribute("HelloInterval", TimeValue(Seconds(1 + second % 2)));
        network.Agent(1)->SetAttribute("Willingness", StringValue(second % 2 ? "high" : "low"));
        network.Run(0.01).Send(0, Network::Address(2));
        network.Run(0.49).Agent(1)->SendMessage(Create<Packet>(10));
        network.Run(0.5);
    }
    RK_EXPECT(network.received[2], 20U);
    RK_EXPECT(messages.size(), 20U);
}

RK_TEST(Defaults, "The defaults of the stock model apply, or a warning says that they do not")
{
    Config::SetDefault("ns3::olsr::RoutingProtocol::HelloInterval", TimeValue(Seconds(0.5)));
    Config::SetDefault("ns3::olsr::RoutingProtocol::TcInterval", StringValue("3s"));
    Config::SetDefault("ns3::olsr::RoutingProtocol::Willingness", StringValue("high"));
    Config::SetDefault("ns3::aodv::RoutingProtocol::RreqRetries", UintegerValue(5));
    const Stderr said;
    {
        RelaykitHelper helper;
        helper.Set("TcInterval", TimeValue(Seconds(4)));
        Network network(Line(2), helper);
        RK_EXPECT(Read(network.Agent(0), "HelloInterval"), "0.5");
        RK_EXPECT(Read(network.Agent(0), "Willingness"), "6");
        RK_EXPECT(Read(network.Agent(0), "TcInterval"), "4");
        RK_EXPECT(said.Count("relaykit: "), 1);
        RK_EXPECT(said.Count("RreqRetries does not apply to olsr; to replace that model, use "
                             "RelaykitHelper(\"aodv\")"),
                  1);
    }
    {
        Network network(Line(2), RelaykitHelper("aodv"));
        RK_EXPECT(Read(network.Agent(0), "RreqRetries"), "5");
        RK_EXPECT(Read(network.Agent(0), "HelloInterval"), "1");
    }
    Config::Reset();
}

RK_TEST(Assumptions, "A protocol that is outside its assumptions says so once")
{
    const Stderr said;
    Network(Line(3), RelaykitHelper("olsr-cbl")).Run(10);
    RK_EXPECT(said.Count("relaykit: olsr-cbl predicts links from the radio's range"), 1);
    RK_EXPECT(said.Count("never moved"), 1);
}

RK_TEST(Getters, "Stock OLSR's getters give the node's sets")
{
    Recording<uint32_t> sizes;
    Network network(Line(4), RelaykitHelper());
    sizes.Listen(network.Agent(0), "RoutingTableChanged");
    network.Agent(3)->AddHostNetworkAssociation("172.16.0.0", "255.255.0.0");
    const auto first = network.Run(30).Agent(0);
    RK_EXPECT(first->GetNeighborSet().at(0).neighborMainAddr, Network::Address(1));
    RK_EXPECT(first->GetTwoHopNeighbors().size(), 1U);
    RK_EXPECT(first->GetTwoHopNeighbors().at(0).twoHopNeighborAddr, Network::Address(2));
    RK_EXPECT(first->GetTwoHopNeighbors().at(0).expirationTime > Now(), true);
    RK_EXPECT(first->GetMprSet() == olsr::MprSet{Network::Address(1)}, true);
    RK_EXPECT(first->GetMprSelectors().size(), 0U);
    RK_EXPECT(network.Agent(1)->GetMprSelectors().size(), 2U);
    // Each inner node advertises its two neighbours.
    RK_EXPECT(first->GetTopologySet().size(), 4U);
    RK_EXPECT(first->GetAssociationSet().at(0).netmask, Ipv4Mask("255.255.0.0"));
    RK_EXPECT(first->GetRoutingTableEntries().size(), 3U);
    RK_EXPECT(std::get<0>(sizes.at(0)), 1U);
    RK_EXPECT(std::get<0>(sizes.back()), 4U);
    RK_EXPECT(sizes.size() <= 4, true);
}

void
CountHellos(int* hellos, std::string, const olsr::PacketHeader&, const olsr::MessageList& messages)
{
    for (const olsr::MessageHeader& message : messages)
    {
        *hellos += message.GetMessageType() == olsr::MessageHeader::HELLO_MESSAGE;
    }
}

RK_TEST(StockSinks, "Tx and Rx take sinks that were written for stock OLSR")
{
    int sent = 0;
    int received = 0;
    RelaykitHelper helper;
    helper.Set("MaxJitter", TimeValue(Seconds(0)));
    Network network(Line(1), helper);
    Config::Connect("/NodeList/0/$ns3::relaykit::RoutingProtocol/Tx",
                    MakeBoundCallback(&CountHellos, &sent));
    Config::Connect("/NodeList/0/$ns3::relaykit::RoutingProtocol/Rx",
                    MakeBoundCallback(&CountHellos, &received));
    network.Run(9);
    RK_EXPECT(sent, 5);
    RK_EXPECT(received, 0);
}

/// Gives two nodes a second interface, 172.16.1.1 and 172.16.1.2, on a wire.
void
Wire(const NodeContainer& ends)
{
    Ipv4AddressHelper("172.16.1.0", "255.255.255.0").Assign(SimpleNetDeviceHelper().Install(ends));
}

RK_TEST(MainInterface, "The main interface holds for a node that comes up late, and when set late")
{
    for (const bool isSetLate : {false, true})
    {
        Network network(Line(2), RelaykitHelper());
        Wire(network.nodes);
        if (!isSetLate)
        {
            network.Agent(1)->SetMainInterface(2);
        }
        for (const uint32_t interface : {1, 2})
        {
            network.Ip(1)->SetDown(interface);
            Simulator::Schedule(Seconds(5), &Ipv4::SetUp, network.Ip(1), interface);
        }
        network.Run(10).Agent(1)->SetMainInterface(2);
        RK_EXPECT(network.Run(20).Agent(0)->GetNeighbors() ==
                      std::vector{Ipv4Address("172.16.1.2")},
                  true);
    }
}

RK_TEST(ExcludedSubnet, "A default route from HNA leaves an excluded interface its own subnet")
{
    const NodeContainer nodes = Line(2);
    RelaykitHelper ours;
    ours.ExcludeInterface(nodes.Get(0), 2);
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(ours, 10);
    Network network(nodes, list);
    NodeContainer wired(nodes.Get(0));
    wired.Create(1);
    InternetStackHelper().Install(wired.Get(1));
    Wire(wired);
    const auto host = Socket::CreateSocket(wired.Get(1), UdpSocketFactory::GetTypeId());
    host->Bind(InetSocketAddress(Ipv4Address::GetAny(), Network::PORT));
    network.Agent(1)->AddHostNetworkAssociation("0.0.0.0", "0.0.0.0");
    network.Agent(0)->AddHostNetworkAssociation("172.16.1.0", "255.255.255.128");

    RK_EXPECT(network.Run(15).NextHop(0, "192.0.2.1"), 1);
    network.Agent(0)->RemoveHostNetworkAssociation("172.16.1.0", "255.255.255.128");
    network.Send(0, "172.16.1.2");
    // Node 1 still has the route, so this one is forwarded.
    network.Send(1, "172.16.1.2");
    network.Run(1);
    RK_EXPECT(host->GetRxAvailable(), 200U);
}

Suite g_suite("relaykit-porting", CASES);

} // namespace
