// RelaykitHelper in the place of AodvHelper.

#include "relaykit-test-network.h"

#include "ns3/aodv-helper.h"
#include "ns3/aodv-routing-protocol.h"
#include "ns3/boolean.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/pointer.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/txop.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-net-device.h"

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

RK_TEST(Mixed, "Stock AODV and ours find routes through each other and repair a break")
{
    const RelaykitHelper ours = Protocol("aodv");
    AodvHelper stock;
    for (const bool oursFirst : {true, false})
    {
        const Ipv4RoutingHelper* even =
            oursFirst ? static_cast<const Ipv4RoutingHelper*>(&ours) : &stock;
        const Ipv4RoutingHelper* odd =
            oursFirst ? static_cast<const Ipv4RoutingHelper*>(&stock) : &ours;
        // Node 6 stands by, far away, to take the place of node 2.
        NodeContainer nodes = Line(6);
        nodes.Add(Place({{800, 9000, 0}}));
        Network network(nodes, {even, odd});
        stock.AssignStreams(nodes, 500);
        RK_EXPECT(network.Run(3).Deliver(0, 5, 4), 4U);
        RK_EXPECT(network.Deliver(5, 0, 2), 2U);
        network.Move(2, {800, -9000, 0});
        network.Move(6, {800, 0, 0});
        network.Deliver(0, 5, 6);
        RK_EXPECT(network.Deliver(0, 5, 4), 4U);
        RK_EXPECT(network.NextHop(1, Network::Address(5)), 6);
    }
}

RK_TEST(Attributes, "Every attribute of stock AODV is there, with its default")
{
    Network network(Line(1), Protocol("aodv"));
    const TypeId stock = aodv::RoutingProtocol::GetTypeId();
    for (std::size_t index = 0; index < stock.GetAttributeN(); ++index)
    {
        const auto attribute = stock.GetAttribute(index);
        const auto value = attribute.checker->Create();
        network.Agent(0)->GetAttribute(attribute.name, *value);
        if (attribute.name != "UniformRv")
        {
            NS_TEST_EXPECT_MSG_EQ(value->SerializeToString(attribute.checker),
                                  attribute.initialValue->SerializeToString(attribute.checker),
                                  attribute.name);
        }
    }
}

RK_TEST(Queue, "Packets wait for the search in each variant, alone and in list routing")
{
    for (const char* name : {"aodv", "aodv-mpr", "aodv-cluster"})
    {
        RelaykitHelper helper = Protocol(name);
        Ipv4ListRoutingHelper list;
        list.Add(Ipv4StaticRoutingHelper(), 0);
        list.Add(helper, 10);
        Network network(Line(3), {&list, &helper});
        network.Run(30);
        for (int packet = 0; packet < 3; ++packet)
        {
            network.Send(0, Network::Address(2));
        }
        NS_TEST_EXPECT_MSG_EQ(network.Run(3).received[2], 3U, name);
    }
}

void
Accept(Ptr<Socket>* kept, Ptr<Socket> socket, const Address&)
{
    *kept = socket;
}

RK_TEST(Tcp, "A TCP connection opens across a search, without waiting for a second SYN")
{
    Network network(Line(4), Protocol("aodv"));
    Ptr<Socket> accepted;
    const auto server = Socket::CreateSocket(network.nodes.Get(3), TcpSocketFactory::GetTypeId());
    server->Bind(InetSocketAddress(Ipv4Address::GetAny(), 80));
    server->Listen();
    server->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                              MakeBoundCallback(&Accept, &accepted));
    const auto client = Socket::CreateSocket(network.nodes.Get(0), TcpSocketFactory::GetTypeId());
    network.Run(2);
    client->Connect(InetSocketAddress(Network::Address(3), 80));
    client->Send(Create<Packet>(3000));
    network.Run(2.5);
    RK_EXPECT(accepted && accepted->GetRxAvailable() == 3000, true);
}

RK_TEST(Failure, "A full queue and a failed search report each packet that they drop")
{
    Recording<Ptr<const Packet>, const Ipv4Header&, uint32_t> dropped;
    RelaykitHelper helper = Protocol("aodv");
    helper.Set("MaxQueueLen", UintegerValue(2));
    Network network(Line(2), helper);
    dropped.Listen(network.Agent(0), "Drop");
    network.Run(1);
    for (int packet = 0; packet < 3; ++packet)
    {
        network.Send(0, Network::Address(50));
    }
    network.Run(25);
    NS_TEST_ASSERT_MSG_EQ(dropped.size(), 3U, "drops");
    RK_EXPECT(std::get<2>(dropped[0]), RK_DROP_QUEUE_FULL);
    RK_EXPECT(std::get<2>(dropped[2]), RK_DROP_SEARCH_FAILED);
}

RK_TEST(RetryLimit, "The MAC's retry limit breaks a link, and a drop from its queue does not")
{
    RelaykitHelper helper = Protocol("aodv");
    helper.Set("EnableHello", BooleanValue(false));
    Network network(Line(2), helper);
    RK_EXPECT(network.Run(1).Deliver(0, 1), 1U);
    Recording<WifiMacDropReason, Ptr<const compat::Mpdu>> dropped;
    const auto mac = DynamicCast<WifiNetDevice>(network.devices.Get(0))->GetMac();
    dropped.Listen(mac, "DroppedMpdu");
    PointerValue txop;
    mac->GetAttribute("Txop", txop);
    const auto queue = txop.Get<Txop>()->GetWifiMacQueue();
    queue->SetMaxDelay(MilliSeconds(5));
    for (int packet = 0; packet < 50; ++packet)
    {
        network.Send(0, Network::Address(1), Network::PORT, 1000);
    }
    RK_EXPECT(network.Run(0.5).NextHop(0, Network::Address(1)), 1);
    RK_EXPECT(dropped.empty(), false);

    queue->SetMaxDelay(Seconds(1));
    network.Move(1, {9000, 0, 0});
    network.Send(0, Network::Address(1));
    RK_EXPECT(network.Run(0.5).NextHop(0, Network::Address(1)), -1);
    mac->TraceDisconnectWithoutContext("DroppedMpdu",
                                       MakeCallback(&decltype(dropped)::Add, &dropped));
}

RK_TEST(Broadcast, "EnableBroadcast carries an IP broadcast to every node once")
{
    for (const bool enabled : {true, false})
    {
        RelaykitHelper helper = Protocol("aodv");
        helper.Set("EnableBroadcast", BooleanValue(enabled));
        Network network(Line(4), helper);
        network.Run(2).Send(0, "10.0.0.255");
        RK_EXPECT(network.Run(1).received == (std::vector<uint32_t>{0, 1, enabled, enabled}), true);
    }
}

RK_TEST(FirstInstant, "A packet that is sent at time zero waits for its route")
{
    Network network(Line(2), Protocol("aodv"));
    // As an application's start does, this comes after the nodes' initialization.
    Simulator::ScheduleNow(&Network::Send, &network, 0, Network::Address(1), Network::PORT, 100);
    RK_EXPECT(network.Run(5).received[1], 1U);
}

Suite g_suite("relaykit-aodv", CASES);

} // namespace
