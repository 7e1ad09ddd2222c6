// Every kind of Wi-Fi device, and what the link layer tells a node.

#include "relaykit-test-network.h"

#include "ns3/arp-cache.h"
#include "ns3/config.h"
#include "ns3/error-model.h"
#include "ns3/wifi-net-device.h"

#ifdef RELAYKIT_HAVE_WAVE
#include "ns3/wave-helper.h"
#include "ns3/wave-mac-helper.h"
#include "ns3/wave-net-device.h"
#include "ns3/wifi-80211p-helper.h"
#endif

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

#ifdef RELAYKIT_HAVE_WAVE
template <typename Mac>
NetDeviceContainer
Ocb(Ptr<YansWifiChannel> channel, const NodeContainer& nodes)
{
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    return Wifi80211pHelper::Default().Install(phy, Mac::Default(), nodes);
}

/// IP goes on a service channel, which takes turns with the control channel (IEEE 1609.4).
NetDeviceContainer
Wave(Ptr<YansWifiChannel> channel, const NodeContainer& nodes)
{
    YansWavePhyHelper phy = YansWavePhyHelper::Default();
    phy.SetChannel(channel);
    const auto devices = WaveHelper::Default().Install(phy, QosWaveMacHelper::Default(), nodes);
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto wave = DynamicCast<WaveNetDevice>(*device);
        Simulator::ScheduleNow(&WaveNetDevice::StartSch,
                               wave,
                               SchInfo(SCH1, false, EXTENDED_ALTERNATING));
        Simulator::ScheduleNow(&WaveNetDevice::RegisterTxProfile, wave, TxProfile(SCH1));
    }
    return devices;
}
#endif

std::map<std::string, Radios>
AllRadios()
{
    std::map<std::string, Radios> all{{"ad hoc", Adhoc(false)}, {"ad hoc with QoS", Adhoc(true)}};
#ifdef RELAYKIT_HAVE_WAVE
    all.insert(
        {{"OCB", Ocb<NqosWaveMacHelper>}, {"OCB with QoS", Ocb<QosWaveMacHelper>}, {"WAVE", Wave}});
#endif
    return all;
}

/// Only the link layer can tell such a node of a break.
RelaykitHelper
WithoutHellos()
{
    RelaykitHelper helper("aodv");
    helper.Set("EnableHello", BooleanValue(false));
    helper.Set("ActiveRouteTimeout", TimeValue(Seconds(100)));
    return helper;
}

int g_mostOfOneTag = 0;

void
NoteTags(const Ipv4Header&, Ptr<const Packet> packet, uint32_t)
{
    std::map<TypeId, int> counts;
    for (auto tags = packet->GetPacketTagIterator(); tags.HasNext();)
    {
        g_mostOfOneTag = std::max(g_mostOfOneTag, ++counts[tags.Next().GetTypeId()]);
    }
}

RK_TEST(Forwarding, "With every kind of device, a packet has no tag twice after two hops")
{
    for (const auto& [name, radios] : AllRadios())
    {
        for (const char* protocol : {"olsr", "olsr-backbone", "aodv"})
        {
            Network network(Line(3), RelaykitHelper(protocol), radios);
            network.Ip(2)->TraceConnectWithoutContext("LocalDeliver", MakeCallback(NoteTags));
            g_mostOfOneTag = 0;
            const uint32_t delivered = network.Run(15).Deliver(0, 2, 4);
            NS_TEST_EXPECT_MSG_EQ(delivered, 4U, name << ", " << protocol);
            NS_TEST_EXPECT_MSG_LT(g_mostOfOneTag, 2, name << ", " << protocol);
        }
    }
}

RK_TEST(Devices, "Every kind of device routes, and reports a broken link")
{
    for (const auto& [name, radios] : AllRadios())
    {
        NS_TEST_EXPECT_MSG_EQ(Network(Line(3), RelaykitHelper(), radios).Run(15).Hops(0, 2),
                              2,
                              name);
    }
    for (const auto& [name, radios] : AllRadios())
    {
        Network network(Line(3), WithoutHellos(), radios);
        const uint32_t before = network.Run(1).Deliver(0, 2, 4);
        network.Move(2, Vector(5000, 0, 0));
        network.Deliver(0, 2);
        const int after = network.NextHop(0, Network::Address(2));
        NS_TEST_EXPECT_MSG_EQ(before, 4U, name);
        NS_TEST_EXPECT_MSG_EQ(after, -1, name);
    }
}

RK_TEST(Batteries, "A node with any kind of device leaves the air when its battery is empty")
{
    for (const auto& [name, radios] : AllRadios())
    {
        Network network(Line(3), RelaykitHelper(), radios);
        RelaykitEnergyHelper().Install(network.devices.Get(2), 0.4 * 20);
        const int before = network.Run(15).Hops(0, 2);
        const int after = network.Run(25).Hops(0, 2);
        const std::size_t onAir = network.devices.Get(0)->GetChannel()->GetNDevices();
        NS_TEST_EXPECT_MSG_EQ(before, 2, name);
        NS_TEST_EXPECT_MSG_EQ(after, -1, name);
        NS_TEST_EXPECT_MSG_EQ(onAir, 2U, name);
    }
}

RK_TEST(Arp, "A next hop that does not answer ARP is a broken link")
{
    Network network(Line(2), WithoutHellos());
    RK_EXPECT(network.Run(1).Deliver(0, 1), 1U);
    network.Move(1, Vector(5000, 0, 0));
    network.Ip(0)->GetObject<Ipv4L3Protocol>()->GetInterface(1)->GetArpCache()->Flush();
    network.Send(0, Network::Address(1));
    RK_EXPECT(network.Run(3).Hops(0, 1), 1);
    RK_EXPECT(network.Run(2).Hops(0, 1), -1);
}

/// Loses every frame of a kind. It reads the MAC header at the sender, since recent releases give
/// an error model the payload alone.
struct Filter : ErrorModel
{
    void Sent(Ptr<const Packet> frame, double /* watts */)
    {
        frame->PeekHeader(onAir);
    }

    bool DoCorrupt(Ptr<Packet> /* frame */) override
    {
        return loses(onAir);
    }

    void DoReset() override
    {
    }

    std::function<bool(const WifiMacHeader&)> loses;
    WifiMacHeader onAir;
};

void
Lose(Ptr<NetDevice> receiver, std::function<bool(const WifiMacHeader&)> loses)
{
    const auto filter = CreateObject<Filter>();
    filter->loses = loses;
    const auto channel = receiver->GetChannel();
    for (std::size_t sender = 0; sender < channel->GetNDevices(); ++sender)
    {
        const auto phy = DynamicCast<WifiNetDevice>(channel->GetDevice(sender))->GetPhy();
        phy->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&Filter::Sent, filter));
    }
    DynamicCast<WifiNetDevice>(receiver)->GetPhy()->SetPostReceptionErrorModel(filter);
}

RK_TEST(PreviousHop, "Data counts as hearing an AODV neighbour whose HELLOs are lost")
{
    Network network(Line(3), RelaykitHelper("aodv"));
    RK_EXPECT(network.Run(2).Deliver(0, 2), 1U);
    for (int step = 0; step < 40; ++step)
    {
        network.Send(0, Network::Address(2));
        network.Run(0.25).Send(2, Network::Address(0));
        network.Run(0.25);
        for (uint32_t node = 0; step == 2 && node < 3; ++node)
        {
            Lose(network.devices.Get(node),
                 [](const auto& frame) { return frame.GetAddr1().IsGroup(); });
        }
    }
    RK_EXPECT(network.received == (std::vector<uint32_t>{40, 0, 41}), true);
}

RK_TEST(Congestion, "A frame that was sent before and then expires in the queue is no broken link")
{
    Network network(Line(2), WithoutHellos(), Adhoc(true));
    RK_EXPECT(network.Run(1).Deliver(0, 1), 1U);
    // Seven attempts at so long a frame take over 13 ms.
    Config::Set("/NodeList/0/DeviceList/0/Mac/BE_Txop/Queue/MaxDelay", TimeValue(MilliSeconds(5)));
    Lose(network.devices.Get(1), [](const auto&) { return true; });
    network.Send(0, Network::Address(1), Network::PORT, 1400);
    RK_EXPECT(network.Run(1).Hops(0, 1), 1);
}

RK_TEST(LearntAddresses, "With LearnArp a HELLO teaches its sender's MAC address")
{
    for (const auto& [name, radios] : AllRadios())
    {
        for (const bool learns : {false, true})
        {
            RelaykitHelper helper;
            helper.Set("LearnArp", BooleanValue(learns));
            Network network(Line(2), helper, radios);
            const auto cache =
                network.Run(10).Ip(0)->GetObject<Ipv4L3Protocol>()->GetInterface(1)->GetArpCache();
            const ArpCache::Entry* entry = cache->Lookup(Network::Address(1));
            const bool isKnown =
                entry && entry->GetMacAddress() == network.devices.Get(1)->GetAddress();
            const uint32_t delivered = network.Deliver(0, 1);
            NS_TEST_EXPECT_MSG_EQ(isKnown, learns, name);
            NS_TEST_EXPECT_MSG_EQ(delivered, 1U, name);
        }
    }
}

RK_TEST(Rerouting, "With Reroute a packet that the MAC gives up on goes another way")
{
    for (const auto& [name, radios] : AllRadios())
    {
        for (const std::string protocol : {"olsr", "gpsr"})
        {
            for (const bool reroutes : {false, true})
            {
                RelaykitHelper helper(protocol);
                helper.Set("Reroute", BooleanValue(reroutes));
                Network network(Place({{0, 0, 0}, {300, 0, 0}, {450, 0, 0}}), helper, radios);
                const uint32_t before = network.Run(10).Deliver(0, 2);
                network.Move(2, Vector(700, 0, 0));
                const uint32_t after = network.Deliver(0, 2);
                NS_TEST_EXPECT_MSG_EQ(before, 1U, name + " " + protocol);
                NS_TEST_EXPECT_MSG_EQ(after, uint32_t{reroutes}, name + " " + protocol);
            }
        }
    }
}

RK_TEST(Header, "GPSR's header travels round a void, and the application does not see it")
{
    const auto nodes =
        Place({{0, 0, 0}, {-100, 400, 0}, {200, 700, 0}, {600, 600, 0}, {900, 250, 0}});
    Recording<Ptr<const Packet>> frames;
    Network network(nodes, RelaykitHelper("gpsr"));
    network.sockets[4]->SetRecvCallback(MakeNullCallback<void, Ptr<Socket>>());
    frames.Listen(DynamicCast<WifiNetDevice>(network.devices.Get(0))->GetMac(), "MacTx");
    network.Run(5).Deliver(0, 4);
    const Ptr<Packet> packet = network.sockets[4]->Recv();
    RK_EXPECT(packet ? packet->GetSize() : 0, 100U);
    uint32_t longest = 0;
    for (const auto& [frame] : frames)
    {
        longest = std::max(longest, frame->GetSize());
    }
    // With the headers of UDP, IP and LLC, and GPSR's in perimeter mode.
    RK_EXPECT(longest >= 100 + 8 + 20 + 8 + 45, true);
}

RK_TEST(Copies, "The backbone delivers a packet once, even if it is sent again for a lost ACK")
{
    Network network(Place({{0, 0, 0}, {200, 0, 0}, {400, 0, 0}}), RelaykitHelper("olsr-backbone"));
    Lose(network.Run(10).devices.Get(0), [](const auto& frame) { return frame.IsAck(); });
    RK_EXPECT(network.Deliver(0, 2, 4), 4U);
}

RK_TEST(LongCopies, "A rerouted packet arrives once, even if it fills the MTU or is in fragments")
{
    for (const char* protocol : {"olsr-backbone", "gpsr", "olsr"})
    {
        for (const uint32_t bytes : {100, 2268, 3000})
        {
            RelaykitHelper helper(protocol);
            helper.Set("Reroute", BooleanValue(true));
            helper.Set("LearnArp", BooleanValue(true));
            Network network(Place({{0, 0, 0}, {200, 0, 0}, {400, 0, 0}}), helper);
            Lose(network.Run(10).devices.Get(0), [](const auto& frame) { return frame.IsAck(); });
            network.Send(0, Network::Address(2), Network::PORT, bytes);
            const uint32_t received = network.Run(5).received[2];
            NS_TEST_EXPECT_MSG_EQ(received, 1U, protocol << ", " << bytes);
        }
    }
}

RK_TEST(LongPackets, "The backbone delivers a packet that leaves no room for its header")
{
    Network network(Line(4), RelaykitHelper("olsr-backbone"));
    for (const uint32_t bytes : {2268, 5000})
    {
        network.Run(10).Send(0, Network::Address(3), Network::PORT, bytes);
    }
    RK_EXPECT(network.Run(2).received[3], 2U);
}

Suite g_suite("relaykit-links", CASES);

} // namespace
