#ifndef RELAYKIT_TEST_NETWORK_H
#define RELAYKIT_TEST_NETWORK_H

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-route.h"
#include "ns3/relaykit-energy-helper.h"
#include "ns3/relaykit-helper.h"
#include "ns3/relaykit-trace-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/test.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/yans-wifi-helper.h"

#include <deque>
#include <functional>
#include <iostream>
#include <sstream>

/// Like NS_TEST_EXPECT_MSG_EQ, but it evaluates once, and the expression is its message.
#define RK_EXPECT(actual, expected)                                                                \
    do                                                                                             \
    {                                                                                              \
        const auto seen = (actual);                                                                \
        const auto wanted = (expected);                                                            \
        NS_TEST_EXPECT_MSG_EQ(seen, wanted, #actual);                                              \
    } while (false)

/// Defines a test case that has a simulation of its own, and adds it to the file's CASES.
#define RK_TEST(Name, description)                                                                 \
    struct Name : TestCase                                                                         \
    {                                                                                              \
        Name()                                                                                     \
            : TestCase(description)                                                                \
        {                                                                                          \
        }                                                                                          \
        void DoRun() override;                                                                     \
    };                                                                                             \
    const bool Name##Listed = (CASES.push_back([] { return new Name; }), true);                    \
    void Name::DoRun()

namespace ns3::relaykit::test
{

using Cases = std::vector<std::function<TestCase*()>>;

/// A suite of the cases that a file has listed.
struct Suite : TestSuite
{
    Suite(const std::string& name, const Cases& cases)
        : TestSuite(name)
    {
        for (const auto& make : cases)
        {
            AddTestCase(make());
        }
    }
};

inline RelaykitHelper
Protocol(const std::string& name)
{
    RelaykitHelper helper;
    helper.Set("Protocol", StringValue(name));
    return helper;
}

inline NodeContainer
Place(const std::vector<Vector>& positions)
{
    NodeContainer nodes;
    nodes.Create(positions.size());
    for (uint32_t index = 0; index < nodes.GetN(); ++index)
    {
        const auto mobility = CreateObject<ConstantPositionMobilityModel>();
        mobility->SetPosition(positions[index]);
        nodes.Get(index)->AggregateObject(mobility);
    }
    return nodes;
}

/// Nodes that reach only the next in line.
inline NodeContainer
Line(uint32_t count)
{
    std::vector<Vector> positions;
    for (uint32_t index = 0; index < count; ++index)
    {
        positions.emplace_back(400.0 * index, 0, 0);
    }
    return Place(positions);
}

using Radios = std::function<NetDeviceContainer(Ptr<YansWifiChannel>, const NodeContainer&)>;

template <typename Helper>
void
SetRate(Helper& wifi)
{
    const StringValue rate("OfdmRate6MbpsBW10MHz");
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 rate,
                                 "ControlMode",
                                 rate,
                                 "NonUnicastMode",
                                 rate);
}

inline Radios
Adhoc(bool qos)
{
    return [qos](Ptr<YansWifiChannel> channel, const NodeContainer& nodes) {
        YansWifiPhyHelper phy;
        phy.SetChannel(channel);
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211p);
        SetRate(wifi);
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(qos));
        const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
        wifi.AssignStreams(devices, 1000);
        return devices;
    };
}

/// Nodes with 802.11p radios of 500 m. Node n is 10.0.0.(n + 1), and counts what reaches port 9.
class Network
{
  public:
    static constexpr uint16_t PORT = 9;

    /// \param routing the helper of each node in turn
    /// \param radios what installs the devices on the channel
    Network(NodeContainer placed,
            const std::vector<const Ipv4RoutingHelper*>& routing,
            const Radios& radios = Adhoc(false))
        : nodes(placed),
          received(nodes.GetN())
    {
        YansWifiChannelHelper channel;
        channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
        channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(500));
        devices = radios(channel.Create(), nodes);

        for (uint32_t index = 0; index < nodes.GetN(); ++index)
        {
            InternetStackHelper internet;
            internet.SetIpv6StackInstall(false);
            internet.SetRoutingHelper(*routing[index % routing.size()]);
            internet.Install(nodes.Get(index));
            internet.AssignStreams(nodes.Get(index), 100000 + 100 * index);
            const auto socket =
                Socket::CreateSocket(nodes.Get(index), UdpSocketFactory::GetTypeId());
            socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
            socket->SetAllowBroadcast(true);
            socket->SetRecvCallback(MakeBoundCallback(&Count, &received[index]));
            sockets.push_back(socket);
        }
        RelaykitHelper().AssignStreams(nodes, 0);
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    }

    Network(NodeContainer placed,
            const Ipv4RoutingHelper& routing,
            const Radios& radios = Adhoc(false))
        : Network(placed, std::vector{&routing}, radios)
    {
    }

    ~Network()
    {
        Simulator::Destroy();
    }

    static Ipv4Address Address(uint32_t node)
    {
        return Ipv4Address(0x0A000001 + node);
    }

    Network& Run(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
        return *this;
    }

    Ptr<RoutingProtocol> Agent(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<RoutingProtocol>();
    }

    Ptr<Ipv4> Ip(uint32_t node) const
    {
        return nodes.Get(node)->GetObject<Ipv4>();
    }

    void Move(uint32_t node, const Vector& to) const
    {
        nodes.Get(node)->GetObject<MobilityModel>()->SetPosition(to);
    }

    void Send(uint32_t from, Ipv4Address to, uint16_t port = PORT, uint32_t bytes = 100) const
    {
        sockets[from]->SendTo(Create<Packet>(bytes), 0, InetSocketAddress(to, port));
    }

    /// Sends packets at half-second intervals, waits two seconds more, and counts those that
    /// arrive.
    uint32_t Deliver(uint32_t from, uint32_t to, uint32_t packets = 1)
    {
        const uint32_t before = received[to];
        for (uint32_t sent = 0; sent < packets; ++sent)
        {
            Send(from, Address(to));
            Run(0.5);
        }
        return Run(2).received[to] - before;
    }

    /// The node that the IP layer would send to, or -1.
    int NextHop(uint32_t from, Ipv4Address to) const
    {
        Ipv4Header header;
        header.SetDestination(to);
        Socket::SocketErrno error;
        const auto route =
            Ip(from)->GetRoutingProtocol()->RouteOutput(Create<Packet>(), header, nullptr, error);
        return route && !route->GetGateway().IsLocalhost()
                   ? static_cast<int>(route->GetGateway().Get() & 0xFF) - 1
                   : -1;
    }

    /// The hops that a packet would take, or -1.
    int Hops(int from, int to) const
    {
        int hops = 0;
        for (; from >= 0 && from != to && hops < 100; ++hops)
        {
            from = NextHop(from, Address(to));
        }
        return from == to ? hops : -1;
    }

    NodeContainer nodes;
    NetDeviceContainer devices;
    std::vector<Ptr<Socket>> sockets;
    std::vector<uint32_t> received;

  private:
    static void Count(uint32_t* count, Ptr<Socket> socket)
    {
        while (socket->Recv())
        {
            ++*count;
        }
    }
};

/// Records the arguments of every firing of a trace source. It must outlive the network.
template <typename... Arguments>
struct Recording : std::deque<std::tuple<std::decay_t<Arguments>...>>
{
    void Listen(Ptr<Object> object, const std::string& source)
    {
        NS_ABORT_UNLESS(
            object->TraceConnectWithoutContext(source, MakeCallback(&Recording::Add, this)));
    }

    void Add(Arguments... arguments)
    {
        this->emplace_back(arguments...);
    }
};

/// Keeps what is written to std::cerr while it lives.
class Stderr
{
  public:
    ~Stderr()
    {
        std::cerr.rdbuf(m_terminal);
    }

    /// How often the text has this in it.
    int Count(const std::string& part) const
    {
        int count = 0;
        for (std::size_t at = 0; (at = m_text.str().find(part, at)) != std::string::npos; ++at)
        {
            ++count;
        }
        return count;
    }

  private:
    std::ostringstream m_text;
    std::streambuf* m_terminal{std::cerr.rdbuf(m_text.rdbuf())};
};

/// Of Tx or Rx.
using Control = Recording<Ptr<const Packet>, uint32_t>;

} // namespace ns3::relaykit::test

#endif
