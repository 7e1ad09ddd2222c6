// A script of one's own: vehicles from a trace, one of relaykit's protocols, and a warning that
// travels down the road.
//
//   relaykit-highway [--trace=S2.fcd.xml] [--protocol=olsr-cbl]

#include "relaykit-example-radio.h"

#include "ns3/command-line.h"
#include "ns3/relaykit-module.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

namespace
{

uint32_t g_warned = 0;

void
Warned(Ptr<const Packet>, Ipv4Address, uint32_t, uint32_t)
{
    ++g_warned;
}

void
Warn(NodeContainer nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        // A vehicle that is off the road sends nothing.
        if ((*node)->GetObject<relaykit::RoutingProtocol>()->SendMessage(Create<Packet>(64)))
        {
            std::cout << (*node)->GetObject<relaykit::TraceMobilityModel>()->GetVehicleId()
                      << " brakes\n";
            return;
        }
    }
}

} // namespace

int
main(int argc, char** argv)
{
    std::string path;
    std::string protocol = "olsr-backbone";
    CommandLine line;
    line.AddValue("trace", "A mobility file; a built-in highway if there is none", path);
    line.AddValue("protocol", "A protocol that carries messages", protocol);
    line.Parse(argc, argv);

    const Time stop = Seconds(30);
    RelaykitTraceHelper trace =
        path.empty() ? RelaykitTraceHelper::FromScenario("S2", 1, stop) : RelaykitTraceHelper(path);
    trace.SetWindow(trace.GetSpan().first, trace.GetSpan().first + stop);
    const NodeContainer nodes = trace.Create();

    RelaykitHelper routing;
    routing.Set("Protocol", StringValue(protocol));
    InstallRadioAndIp(nodes, routing, 500);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        (*node)->GetObject<relaykit::RoutingProtocol>()->TraceConnectWithoutContext(
            "MessageDelivered",
            MakeCallback(&Warned));
    }

    Simulator::Schedule(stop - Seconds(2), &Warn, nodes);
    Simulator::Stop(stop);
    Simulator::Run();
    Simulator::Destroy();
    std::cout << g_warned << " of " << nodes.GetN() << " vehicles were warned\n";
    return g_warned > 0 ? 0 : 1;
}
