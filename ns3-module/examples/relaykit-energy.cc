// olsr-energy on ns-3's own energy source and Wi-Fi radio model: the role of head moves as the
// batteries drain, and a node that runs out goes silent.

#include "relaykit-example-radio.h"

#include "ns3/relaykit-module.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

namespace
{

uint32_t g_deaths = 0;

void
RoleChanged(uint32_t node, relaykit::Role, relaykit::Role now)
{
    if (now == relaykit::Role::HEAD)
    {
        std::cout << Now().GetSeconds() << " s: node " << node << " is a head\n";
    }
}

void
Died(Ptr<Node> node)
{
    std::cout << Now().GetSeconds() << " s: node " << node->GetId() << " has run out\n";
    ++g_deaths;
}

} // namespace

int
main()
{
    const Time stop = Seconds(120);
    const NodeContainer nodes =
        RelaykitTraceHelper::FromScenario("random",
                                          1,
                                          stop,
                                          {"nodes=12", "width=400", "height=400"})
            .Create();
    RelaykitHelper routing;
    routing.Set("Protocol", StringValue("olsr-energy"));
    routing.Set("FullEnergy", DoubleValue(60));
    const NetDeviceContainer devices = InstallRadioAndIp(nodes, routing, 250);

    // The fuller batteries have the hungrier radios, so they lose their lead.
    for (uint32_t index = 0; index < nodes.GetN(); ++index)
    {
        RelaykitEnergyHelper energy;
        energy.SetPower(1.4, 1.0, 0.4 + 0.03 * index);
        energy.SetDepletionCallback(MakeCallback(&Died));
        energy.Install(devices.Get(index), 40 + index);
        nodes.Get(index)->GetObject<relaykit::RoutingProtocol>()->TraceConnectWithoutContext(
            "RoleChanged",
            MakeBoundCallback(&RoleChanged, index));
    }

    Simulator::Stop(stop);
    Simulator::Run();
    const bool allDied = g_deaths == nodes.GetN();
    Simulator::Destroy();
    return allDied ? 0 : 1;
}
