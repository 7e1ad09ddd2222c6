// What ns-3's sockets, IP layer, attributes and scheduler expect of any routing protocol.

#include "relaykit-test-network.h"

#include "ns3/config.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/log.h"
#include "ns3/simple-net-device-helper.h"

#include <iostream>
#include <set>
#include <sstream>

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

/// How many of these AODV messages have this type.
std::size_t
CountOf(const Control& sent, uint8_t type)
{
    return std::count_if(sent.begin(), sent.end(), [type](const auto& datagram) {
        uint8_t first = 0;
        std::get<0>(datagram)->CopyData(&first, 1);
        return first == type;
    });
}

constexpr uint8_t RREQ = 1;
constexpr uint8_t RERR = 3;

RK_TEST(Wired, "AODV neither searches nor reports errors for its host's other addresses and links")
{
    const NodeContainer nodes = Line(2);
    RelaykitHelper ours = Protocol("aodv");
    ours.ExcludeInterface(nodes.Get(0), 2);
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(ours, 10);
    Control sent;
    Network network(nodes, list);
    NodeContainer wired(nodes.Get(0));
    wired.Create(1);
    InternetStackHelper().Install(wired.Get(1));
    Ipv4AddressHelper("172.16.1.0", "255.255.255.0").Assign(SimpleNetDeviceHelper().Install(wired));
    const auto host = Socket::CreateSocket(wired.Get(1), UdpSocketFactory::GetTypeId());
    host->Bind(InetSocketAddress(Ipv4Address::GetAny(), Network::PORT));
    sent.Listen(network.Agent(0), "Tx");

    network.Run(2).Send(0, Ipv4Address::GetLoopback());
    network.Send(0, "172.16.1.2");
    host->SendTo(Create<Packet>(10), 0, InetSocketAddress("172.16.1.1", Network::PORT));
    RK_EXPECT(network.Run(2).received[0], 2U);
    RK_EXPECT(host->GetRxAvailable(), 100U);
    RK_EXPECT(CountOf(sent, RREQ) + CountOf(sent, RERR), 0U);
    network.Send(0, Network::Address(50));
    network.Run(0.1);
    RK_EXPECT(CountOf(sent, RREQ), 1U);
}

RK_TEST(BeforeRun, "A packet that is sent before the simulation starts waits for its route")
{
    Network network(Line(3), Protocol("aodv"));
    network.Send(0, Network::Address(2));
    RK_EXPECT(network.Run(5).received[2], 1U);
}

RK_TEST(OneHop, "255.255.255.255 and link-local multicast go one hop")
{
    for (const char* name : {"aodv", "olsr"})
    {
        Network network(Line(3), Protocol(name));
        network.Run(2).Send(0, Ipv4Address::GetBroadcast());
        network.sockets[0]->BindToNetDevice(network.devices.Get(0));
        network.Run(1).Send(0, "224.0.0.109");
        RK_EXPECT(network.Run(1).received == (std::vector<uint32_t>{0, 2, 0}), true);
    }
}

RK_TEST(NullPacket, "A look-up without a packet, as TCP's, succeeds wherever a packet is taken")
{
    Network network(Line(3), Protocol("olsr-backbone"));
    const auto lookUp = [&](Ptr<Packet> packet, Ipv4Address destination) {
        Ipv4Header header;
        header.SetDestination(destination);
        Socket::SocketErrno error;
        return network.Agent(0)->RouteOutput(packet, header, nullptr, error);
    };
    const Ipv4Address elsewhere("192.0.2.1");
    for (int second = 0; second < 15; ++second)
    {
        network.Run(1);
        for (const Ipv4Address to : {Network::Address(2), Network::Address(50), elsewhere})
        {
            RK_EXPECT(!lookUp(nullptr, to), to == elsewhere);
            RK_EXPECT(!lookUp(Create<Packet>(), to), to == elsewhere);
        }
    }
    RK_EXPECT(lookUp(nullptr, Network::Address(2))->GetGateway(), Network::Address(1));
}

RK_TEST(NoAddressYet, "An interface with the address 0.0.0.0 is left alone")
{
    Network network(Line(2), Protocol("aodv"));
    const auto ip = network.Ip(0);
    const auto device = SimpleNetDeviceHelper().Install(network.nodes.Get(0)).Get(0);
    const uint32_t interface = ip->AddInterface(device);
    ip->AddAddress(interface, {Ipv4Address::GetAny(), Ipv4Mask::GetZero()});
    ip->SetUp(interface);
    RK_EXPECT(network.Run(2).Deliver(0, 1), 1U);
}

void
NoteContext(std::set<uint32_t>* contexts, Ptr<const Packet>, uint32_t)
{
    contexts->insert(Simulator::GetContext());
}

RK_TEST(Context, "Timers run in the node's context, whoever has caused them")
{
    std::set<uint32_t> contexts;
    Network network(Line(2), RelaykitHelper());
    Simulator::Schedule(Seconds(1), &Ipv4::SetDown, network.Ip(1), 1);
    Simulator::Schedule(Seconds(5), &Ipv4::SetUp, network.Ip(1), 1);
    network.Agent(1)->TraceConnectWithoutContext("Tx", MakeBoundCallback(&NoteContext, &contexts));
    network.Run(10);
    RK_EXPECT(contexts == std::set<uint32_t>{network.nodes.Get(1)->GetId()}, true);
}

RK_TEST(Reuse, "A helper's exclusions do not reach the nodes of the next simulation")
{
    RelaykitHelper helper;
    for (const bool first : {true, false})
    {
        const NodeContainer nodes = Line(2);
        if (first)
        {
            helper.ExcludeInterface(nodes.Get(0), 1);
        }
        RK_EXPECT(Network(nodes, helper).Run(10).Hops(0, 1), first ? -1 : 1);
    }
}

RK_TEST(FailSafe, "A refused value, and the value in force, leave a running node as it is")
{
    Network network(Line(2), RelaykitHelper());
    const auto agent = network.Run(10).Agent(0);
    RK_EXPECT(agent->SetAttributeFailSafe("HelloInterval", StringValue("banana")), false);
    RK_EXPECT(agent->SetAttributeFailSafe("Protocol", StringValue("banana")), false);
    RK_EXPECT(agent->SetAttributeFailSafe("HelloInterval", TimeValue(Seconds(2))), true);
    RK_EXPECT(agent->SetAttributeFailSafe("LinkFeedback", StringValue("f")), true);
    RK_EXPECT(network.Run(0.001).Hops(0, 1), 1);
}

RK_TEST(EnumDefault, "A default that was given as an EnumValue can be printed")
{
    Config::SetDefault("ns3::relaykit::RoutingProtocol::Willingness", EnumValue(6));
    TypeId::AttributeInformation attribute;
    RoutingProtocol::GetTypeId().LookupAttributeByName("Willingness", &attribute);
    RK_EXPECT(attribute.initialValue->SerializeToString(attribute.checker), "6");
    Config::SetDefault("ns3::relaykit::RoutingProtocol::Willingness", StringValue(""));
    RK_EXPECT(
        Config::SetDefaultFailSafe("ns3::relaykit::RoutingProtocol::TcInterval", EnumValue(6)),
        false);
}

RK_TEST(Explanation, "A node says why it has chosen a relay, in a trace and in NS_LOG")
{
    const std::string why = "selects 10.0.0.2 as an MPR: too few others reach 10.0.0.3";
    Recording<uint32_t, const std::string&> traced;
    std::ostringstream logged;
    std::streambuf* const terminal = std::clog.rdbuf(logged.rdbuf());
    LogComponentEnable("RelaykitRoutingProtocol", LOG_LEVEL_INFO);
    Network network(Line(3), RelaykitHelper());
    traced.Listen(network.Agent(0), "Explanation");
    network.Run(15);
    LogComponentDisable("RelaykitRoutingProtocol", LOG_LEVEL_INFO);
    std::clog.rdbuf(terminal);
    RK_EXPECT(std::count(traced.begin(), traced.end(), std::tuple(uint32_t{RK_TOPIC_RELAYS}, why)),
              1);
#ifdef NS3_LOG_ENABLE
    RK_EXPECT(logged.str().find("10.0.0.1 relays: " + why) != std::string::npos, true);
    RK_EXPECT(logged.str().find("10.0.0.3 links: gains") != std::string::npos, true);
    RK_EXPECT(logged.str().find("routes:"), std::string::npos);
#endif
}

Suite g_suite("relaykit-stack", CASES);

} // namespace
