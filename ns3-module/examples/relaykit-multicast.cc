// An application that knows nothing of relaykit sends UDP to a multicast group, and the protocol's
// relays take it across a grid of 40 nodes. Compare --protocol=flood with the default.

#include "relaykit-example-radio.h"

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/relaykit-module.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint16_t PORT = 5000;
constexpr uint32_t DATAGRAM_SIZE = 1000;
constexpr uint32_t DATAGRAMS = 5;

void
CountCopy(uint32_t* copies, Ptr<const Packet> datagram, uint32_t /* interface */)
{
    *copies += datagram->GetSize() > DATAGRAM_SIZE;
}

} // namespace

int
main(int argc, char** argv)
{
    std::string protocol = "olsr-backbone";
    CommandLine line(__FILE__);
    line.AddValue("protocol", "Any protocol that floods", protocol);
    line.Parse(argc, argv);

    NodeContainer nodes(40);
    MobilityHelper grid;
    grid.SetPositionAllocator("ns3::GridPositionAllocator",
                              "DeltaX",
                              DoubleValue(200),
                              "DeltaY",
                              DoubleValue(150),
                              "GridWidth",
                              UintegerValue(10));
    grid.Install(nodes);
    InstallRadioAndIp(nodes, RelaykitHelper(protocol), 500);

    UdpClientHelper client(Ipv4Address("239.1.2.3"), PORT);
    client.SetAttribute("MaxPackets", UintegerValue(DATAGRAMS));
    client.SetAttribute("PacketSize", UintegerValue(DATAGRAM_SIZE));
    client.Install(nodes.Get(0)).Start(Seconds(10));
    const ApplicationContainer servers = UdpServerHelper(PORT).Install(nodes);

    uint32_t copies = 0;
    Config::ConnectWithoutContext("/NodeList/*/$ns3::relaykit::RoutingProtocol/Tx",
                                  MakeBoundCallback(&CountCopy, &copies));
    Simulator::Stop(Seconds(17));
    Simulator::Run();

    uint64_t received = 0;
    for (auto server = servers.Begin(); server != servers.End(); ++server)
    {
        received += DynamicCast<UdpServer>(*server)->GetReceived();
    }
    std::cout << received << " of " << DATAGRAMS * (nodes.GetN() - 1)
              << " datagrams arrived, after " << copies << " transmissions\n";
    Simulator::Destroy();
    return received > 0 ? 0 : 1;
}
