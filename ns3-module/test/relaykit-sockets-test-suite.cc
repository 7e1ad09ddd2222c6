// Ordinary applications: multicast, TCP, packets that fill the MTU, and hosts behind gateways.

#include "relaykit-test-network.h"

#include "ns3/flow-id-tag.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <numeric>

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

const char* const GROUP = "239.1.2.3";

Ipv4ListRoutingHelper
AboveStatic(const RelaykitHelper& ours)
{
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(ours, 10);
    return list;
}

void
CountCopies(std::size_t* count, Ptr<const Packet> datagram, uint32_t)
{
    std::vector<uint8_t> bytes(datagram->GetSize());
    datagram->CopyData(bytes.data(), bytes.size());
    // Only the application's payload has so many zeros in a row.
    *count += std::search_n(bytes.begin(), bytes.end(), 100, 0) != bytes.end();
}

RK_TEST(Multicast,
        "Multicast reaches every node once, and relays need fewer transmissions than flood")
{
    std::vector<Vector> grid;
    for (int node = 0; node < 18; ++node)
    {
        grid.emplace_back(node / 3 * 220, node % 3 * 150, 0);
    }
    std::size_t byFlood = 0;
    for (const std::string protocol : {"flood", "olsr", "smf-ecds", "clsf", "olsr-backbone"})
    {
        std::size_t transmissions = 0;
        Network network(Place(grid), RelaykitHelper(protocol));
        network.Run(15);
        for (uint32_t node = 0; node < grid.size(); ++node)
        {
            network.Agent(node)->TraceConnectWithoutContext(
                "Tx",
                MakeBoundCallback(&CountCopies, &transmissions));
        }
        network.Send(0, GROUP);
        network.Run(2);
        for (uint32_t node = 0; node < grid.size(); ++node)
        {
            NS_TEST_EXPECT_MSG_EQ(network.received[node],
                                  uint32_t{node > 0},
                                  protocol << ", node " << node);
        }
        byFlood = protocol == "flood" ? transmissions : byFlood;
        NS_TEST_EXPECT_MSG_EQ((transmissions < byFlood), (protocol != "flood"), protocol);
    }
}

RK_TEST(MulticastTtl, "Multicast goes as far as its TTL, also in a list of routing protocols")
{
    for (const char* protocol : {"flood", "olsr", "cbf", "olsr-backbone"})
    {
        const RelaykitHelper alone(protocol);
        const auto list = AboveStatic(alone);
        Network network(Line(5), {&list, &alone});
        network.sockets[0]->SetAttribute("IpMulticastTtl", UintegerValue(3));
        network.Run(15).Send(0, GROUP);
        const bool isRight = network.Run(2).received == std::vector<uint32_t>{0, 1, 1, 1, 0};
        NS_TEST_EXPECT_MSG_EQ(isRight, true, protocol);
    }
}

RK_TEST(MulticastTags, "A multicast datagram of any size keeps its bytes, tags, source and TTL")
{
    Recording<Ptr<const Packet>, Ipv4Address, uint32_t, uint32_t> messages;
    Network network(Line(3), RelaykitHelper("smf-ecds"));
    messages.Listen(network.Agent(2), "MessageDelivered");
    const auto sink = network.sockets[2];
    sink->SetRecvCallback(MakeNullCallback<void, Ptr<Socket>>());
    sink->SetIpRecvTtl(true);
    network.Run(15);
    for (const uint32_t size : {10, 3000})
    {
        std::vector<uint8_t> bytes(size);
        std::iota(bytes.begin(), bytes.end(), 0);
        const auto sent = Create<Packet>(bytes.data(), size);
        sent->AddPacketTag(FlowIdTag(7));
        sent->AddByteTag(FlowIdTag(8));
        network.sockets[0]->SendTo(sent, 0, InetSocketAddress(GROUP, Network::PORT));
        network.Run(2);
        Address from;
        const Ptr<Packet> got = sink->RecvFrom(from);
        NS_TEST_ASSERT_MSG_EQ(!got, false, size);
        std::vector<uint8_t> copy(got->GetSize());
        got->CopyData(copy.data(), copy.size());
        FlowIdTag packetTag;
        FlowIdTag byteTag;
        SocketIpTtlTag ttl;
        RK_EXPECT(copy == bytes, true);
        RK_EXPECT(got->PeekPacketTag(packetTag) && packetTag.GetFlowId() == 7, true);
        RK_EXPECT(got->FindFirstMatchingByteTag(byteTag) && byteTag.GetFlowId() == 8, true);
        RK_EXPECT(got->PeekPacketTag(ttl) && ttl.GetTtl() == 63, true);
        RK_EXPECT(InetSocketAddress::ConvertFrom(from).GetIpv4(), Network::Address(0));
    }
    RK_EXPECT(messages.size(), 0U);
}

RK_TEST(FloodedPorts, "A broadcast crosses the network only if its port is in FloodedPorts")
{
    for (const char* ports : {"", "10", "5000, 9"})
    {
        Network network(Line(3), RelaykitHelper("olsr"));
        RK_EXPECT(network.Agent(0)->SetAttributeFailSafe("FloodedPorts", StringValue(ports)), true);
        network.Run(15).Send(0, Ipv4Address::GetBroadcast());
        network.Run(2).Send(0, "10.0.0.255");
        const uint32_t far = std::string(ports).size() > 2 ? 2 : 0;
        const bool isRight = network.Run(2).received == std::vector<uint32_t>{0, 2, far};
        NS_TEST_EXPECT_MSG_EQ(isRight, true, ports);
    }
}

/// A host on a wire, with a socket on the network's port.
struct WiredHost
{
    WiredHost(Network& network, uint32_t gateway, const char* subnet)
    {
        NodeContainer ends(network.nodes.Get(gateway));
        ends.Create(1);
        InternetStackHelper().Install(ends.Get(1));
        const auto addresses = Ipv4AddressHelper(subnet, "255.255.255.0")
                                   .Assign(SimpleNetDeviceHelper().Install(ends));
        Ipv4StaticRoutingHelper()
            .GetStaticRouting(ends.Get(1)->GetObject<Ipv4>())
            ->SetDefaultRoute(addresses.GetAddress(0), 1);
        network.Agent(gateway)->AddHostNetworkAssociation(subnet, "255.255.255.0");
        address = addresses.GetAddress(1);
        socket = Socket::CreateSocket(ends.Get(1), UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), Network::PORT));
    }

    void Send(Ipv4Address to) const
    {
        socket->SendTo(Create<Packet>(100), 0, InetSocketAddress(to, Network::PORT));
    }

    Ipv4Address address;
    Ptr<Socket> socket;
};

RK_TEST(Gateways,
        "Packets pass a gateway in both directions, and from one gateway's wire to another's")
{
    for (const char* protocol : {"olsr", "olsr-etx", "olsr-backbone", "aodv", "aodv-mpr", "gpsr"})
    {
        const NodeContainer nodes = Line(4);
        RelaykitHelper ours(protocol);
        ours.ExcludeInterface(nodes.Get(0), 2);
        ours.ExcludeInterface(nodes.Get(3), 2);
        Network network(nodes, AboveStatic(ours));
        const WiredHost west(network, 0, "172.16.1.0");
        const WiredHost east(network, 3, "172.16.2.0");
        network.Run(40);
        west.Send(Network::Address(2));
        network.Run(4).Send(1, east.address);
        network.Run(4);
        east.Send(west.address);
        const uint32_t inward = network.Run(4).received[2];
        NS_TEST_EXPECT_MSG_EQ(inward, 1U, protocol);
        NS_TEST_EXPECT_MSG_EQ(east.socket->GetRxAvailable(), 100U, protocol);
        NS_TEST_EXPECT_MSG_EQ(west.socket->GetRxAvailable(), 100U, protocol);
    }
}

RK_TEST(WiredMulticast, "A static multicast route through an excluded interface is kept")
{
    const NodeContainer nodes = Line(2);
    RelaykitHelper ours("olsr");
    ours.ExcludeInterface(nodes.Get(0), 2);
    Network network(nodes, AboveStatic(ours));
    const WiredHost host(network, 0, "172.16.1.0");
    Ipv4StaticRoutingHelper().GetStaticRouting(network.Ip(0))->SetDefaultMulticastRoute(2);
    network.Run(10).Send(0, GROUP);
    RK_EXPECT(network.Run(1).received[1], 0U);
    RK_EXPECT(host.socket->GetRxAvailable(), 100U);
}

RK_TEST(OnePacketToMany, "Copies of one packet that wait for different routes each take their own")
{
    Network network(Line(5), RelaykitHelper("aodv"));
    const auto packet = Create<Packet>(100);
    network.Run(2);
    for (const uint32_t to : {4, 0})
    {
        network.sockets[1]->SendTo(packet->Copy(),
                                   0,
                                   InetSocketAddress(Network::Address(to), Network::PORT));
    }
    RK_EXPECT(network.Run(5).received == (std::vector<uint32_t>{1, 0, 0, 0, 1}), true);
}

void
Accept(Ptr<Socket>* kept, Ptr<Socket> socket, const Address&)
{
    *kept = socket;
}

RK_TEST(Tcp, "TCP carries its bytes over three hops in segments that fill the MTU")
{
    constexpr uint32_t BYTES = 60000;
    for (const char* protocol : {"olsr", "olsr-backbone", "aodv", "gpsr"})
    {
        Network network(Line(4), RelaykitHelper(protocol));
        for (uint32_t node = 0; node < 4; ++node)
        {
            network.devices.Get(node)->SetMtu(1500);
        }
        Ptr<Socket> accepted;
        const auto server =
            Socket::CreateSocket(network.nodes.Get(3), TcpSocketFactory::GetTypeId());
        server->Bind(InetSocketAddress(Ipv4Address::GetAny(), 80));
        server->Listen();
        server->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                  MakeBoundCallback(&Accept, &accepted));
        const auto client =
            Socket::CreateSocket(network.nodes.Get(0), TcpSocketFactory::GetTypeId());
        client->SetAttribute("SegmentSize", UintegerValue(1448));
        network.Run(20);
        client->Connect(InetSocketAddress(Network::Address(3), 80));
        client->Send(Create<Packet>(BYTES));
        network.Run(15);
        NS_TEST_EXPECT_MSG_EQ((accepted ? accepted->GetRxAvailable() : 0), BYTES, protocol);
    }
}

RK_TEST(LongAroundVoid, "GPSR takes full packets and fragments round a void, each of them once")
{
    Network network(Place({{0, 0, 0}, {-100, 400, 0}, {200, 700, 0}, {600, 600, 0}, {900, 250, 0}}),
                    RelaykitHelper("gpsr"));
    network.Run(5).Deliver(0, 4);
    for (const uint32_t bytes : {2230, 2268, 5000})
    {
        network.Send(0, Network::Address(4), Network::PORT, bytes);
        network.Run(1);
    }
    RK_EXPECT(network.received[4], 4U);
}

RK_TEST(SmallMtu, "An interface with too small an MTU is left alone, with a warning")
{
    Stderr said;
    Network network(Line(2), RelaykitHelper("olsr"));
    const auto device = SimpleNetDeviceHelper().Install(network.nodes.Get(0));
    device.Get(0)->SetMtu(100);
    Ipv4AddressHelper("172.16.1.0", "255.255.255.0").Assign(device);
    RK_EXPECT(network.Run(10).Deliver(0, 1), 1U);
    RK_EXPECT(said.Count("ns3::SimpleNetDevice with an MTU of 100 bytes"), 1);
}

RK_TEST(Heights, "A protocol that uses positions warns of nodes at very different heights")
{
    for (const auto& [protocol, height, warnings] :
         {std::tuple("gpsr", 400, 1), std::tuple("gpsr", 5, 0), std::tuple("olsr", 400, 0)})
    {
        Stderr said;
        Network(Place({{0, 0, 0}, {0, 0, double(height)}}), RelaykitHelper(protocol)).Run(3);
        NS_TEST_EXPECT_MSG_EQ(said.Count("heights"), warnings, protocol);
    }
}

RK_TEST(DropReasons,
        "A held packet that expires, and one that finds the queue full, have their reasons")
{
    Stderr said;
    Recording<Ptr<const Packet>, const Ipv4Header&, uint32_t> drops;
    Network network(Line(2), RelaykitHelper("olsr-backbone"));
    drops.Listen(network.Agent(0), "DataDrop");
    network.Run(5);
    for (int sent = 0; sent < 65; ++sent)
    {
        network.Send(0, Network::Address(50));
    }
    network.Run(5);
    NS_TEST_ASSERT_MSG_EQ(drops.size(), 65U, "drops");
    RK_EXPECT(std::get<2>(drops.front()), RK_DROP_QUEUE_FULL);
    RK_EXPECT(std::get<2>(drops.back()), RK_DROP_NO_ROUTE);
    RK_EXPECT(said.Count("64 for one destination"), 1);
}

Suite g_suite("relaykit-sockets", CASES);

} // namespace
