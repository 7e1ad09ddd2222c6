// Traces, batteries and users' own schemes.

#include "relaykit-test-network.h"

#include "ns3/relaykit-reach-helper.h"

#include "ns3/aodv-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/wifi-net-device.h"

#include <fstream>
#include <stdexcept>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

using Frames = Recording<Ptr<const Packet>, double>;

Ptr<WifiPhy>
PhyOf(const Network& network, uint32_t node)
{
    return DynamicCast<WifiNetDevice>(network.devices.Get(node))->GetPhy();
}

/// Two cars 800 m apart, and a bus between them from 10 s to 30 s and again from 50 s.
std::string
WriteTrace(const std::string& path)
{
    std::ofstream file(path);
    const auto vehicle = [&file](const char* id, double x) {
        file << "<vehicle id='" << id << "' x='" << x << "' y='-3' angle='90' speed='10'/>";
    };
    file << "<fcd-export>";
    for (int time = 0; time <= 100; ++time)
    {
        file << "<timestep time='" << time << "'>";
        vehicle("rear", time * 10);
        vehicle("front", time * 10 + 800);
        if ((time >= 10 && time <= 30) || time >= 50)
        {
            vehicle("bus &amp; co", time * 10 + 400);
        }
        file << "</timestep>\n";
    }
    file << "</fcd-export>\n";
    return path;
}

RK_TEST(Trace, "A vehicle follows its trace, and neither sends nor receives while off the road")
{
    const RelaykitHelper ours;
    const OlsrHelper stockOlsr;
    const AodvHelper stockAodv;
    for (const auto* routing : std::vector<const Ipv4RoutingHelper*>{&ours, &stockOlsr, &stockAodv})
    {
        Frames sent;
        Recording<Ptr<const Packet>> heard;
        Network network(RelaykitTraceHelper(WriteTrace(CreateTempDirFilename("fcd.xml"))).Create(),
                        *routing);
        const auto bus = network.nodes.Get(2)->GetObject<TraceMobilityModel>();
        sent.Listen(PhyOf(network, 2), "PhyTxBegin");
        heard.Listen(PhyOf(network, 2), "PhyRxEnd");
        RK_EXPECT(bus->GetVehicleId(), "bus & co");

        network.Run(9.5);
        RK_EXPECT(bus->IsPresent() || !sent.empty() || !heard.empty(), false);
        RK_EXPECT(network.devices.Get(0)->GetChannel()->GetNDevices(), 2U);
        network.Run(13);
        NS_TEST_EXPECT_MSG_EQ_TOL(bus->GetPosition().x, 625, 1e-9, "between two samples");
        RK_EXPECT(network.Deliver(0, 1), 1U);

        network.Run(5.1);
        sent.clear();
        heard.clear();
        network.Run(19.8);
        RK_EXPECT(sent.size() + heard.size(), 0U);
        RK_EXPECT(network.Run(20).Deliver(0, 1), 1U);
    }
}

RK_TEST(Window, "A window shifts the clock and leaves out who is not in it")
{
    RelaykitTraceHelper trace(WriteTrace(CreateTempDirFilename("fcd.xml")));
    RK_EXPECT(trace.GetSpan().second, Seconds(100));
    trace.SetWindow(Seconds(35), Seconds(45));
    Network network(trace.Create(), RelaykitHelper());
    RK_EXPECT(network.nodes.GetN(), 2U);
    RK_EXPECT(network.Run(1).nodes.Get(0)->GetObject<MobilityModel>()->GetPosition().x, 360);
}

RK_TEST(Battery, "The head is the node with the most energy, and one that runs out goes silent")
{
    Frames sent;
    Recording<Ptr<Node>> deaths;
    Network network(Place({{0, 0, 0}, {100, 0, 0}, {200, 0, 0}}), Protocol("olsr-energy"));
    RelaykitEnergyHelper energy;
    energy.SetDepletionCallback(MakeCallback(&Recording<Ptr<Node>>::Add, &deaths));
    energy.Install(network.devices.Get(0), 100);
    energy.Install(network.devices.Get(2), 90);
    energy.SetPower(5, 4, 3);
    const auto greedy = energy.Install(network.devices.Get(1), 120);
    RK_EXPECT(network.Run(9.5).Agent(1)->GetRole() == Role::HEAD, true);
    RK_EXPECT(network.Run(10).Agent(0)->GetRole() == Role::HEAD, true);

    RK_EXPECT((network.Run(20), deaths.size()), 0U);
    RK_EXPECT((network.Run(1), deaths.size()), 1U);
    const double left = greedy->GetRemainingEnergy();
    sent.Listen(PhyOf(network, 1), "PhyTxBegin");
    RK_EXPECT(network.Deliver(0, 1), 0U);
    RK_EXPECT(network.Run(20).Agent(0)->GetNeighbors().size() == 1 && sent.empty(), true);
    NS_TEST_EXPECT_MSG_EQ_TOL(greedy->GetRemainingEnergy(), left, 1e-3, "it draws nothing");
    RK_EXPECT(network.Deliver(0, 2), 1U);
}

RK_TEST(Callable, "A lambda selects the relays, with state of its own at each node")
{
    uint8_t highest = 0;
    RelaykitHelper helper;
    helper.SetScheme(Scheme::Relays(
        "all",
        [&highest, calls = uint8_t{0}](const rk_surroundings& around, Choice& choice) mutable {
            for (std::size_t index = 0; index < around.neighbour_count; ++index)
            {
                const rk_peer& peer = *around.neighbours[index];
                choice.relays.push_back(peer.address);
                highest = std::max(highest, peer.extra[0]);
            }
            choice.extra = {++calls};
        }));
    Network network(Line(4), helper);
    RK_EXPECT(network.Run(20).Agent(1)->GetRelays().size(), 2U);
    RK_EXPECT(highest >= 9 && highest <= 14, true);
    RK_EXPECT(network.Deliver(0, 3), 1U);
}

RK_TEST(Weight, "A weight alone elects the heads")
{
    RelaykitHelper helper;
    helper.SetScheme(Scheme::Heads("west", [](const rk_surroundings& around) {
        return 1e4 - around.motion->x;
    }));
    Network network(Line(4), helper);
    RK_EXPECT(network.Run(30).Agent(1)->GetView().head, Network::Address(0).Get());
    RK_EXPECT(network.Agent(2)->GetRole() == Role::HEAD, true);
}

RK_TEST(Parameters, "A scheme's parameters are an attribute, which can change during a run")
{
    auto parameter = ffi::Sized<rk_parameter>();
    parameter.name = "leader";
    parameter.max = 9;
    auto scheme = ffi::Sized<rk_scheme>();
    scheme.name = "appointed";
    scheme.parameters = &parameter;
    scheme.parameter_count = 1;
    scheme.elect = [](const rk_surroundings* around, rk_choice* choice) {
        choice->elected = around->own == Network::Address(around->parameters[0]).Get();
        return 0;
    };
    RelaykitHelper helper;
    helper.SetScheme(scheme);
    helper.Set("Parameters", StringValue("leader=1"));
    Network network(Line(2), helper);
    RK_EXPECT(network.Run(10).Agent(0)->GetRelays().size(), 1U);
    RK_EXPECT(network.Agent(1)->SetAttributeFailSafe("Parameters", StringValue("leader=10")),
              false);
    network.Agent(1)->SetAttribute("Parameters", StringValue("leader=0"));
    RK_EXPECT(network.Run(10).Agent(0)->GetRelays().size(), 0U);
}

RK_TEST(Refusal, "A relay that is no neighbour is refused with a message")
{
    Recording<const std::string&> faults;
    RelaykitHelper helper;
    helper.SetScheme(Scheme::Relays("stranger", [](const rk_surroundings&, Choice& choice) {
        choice.relays = {0x01020304};
    }));
    Network network(Line(3), helper);
    faults.Listen(network.Agent(0), "SchemeFault");
    network.Run(10);
    RK_EXPECT(std::get<0>(faults.at(0)),
              "the relay 1.2.3.4 is refused: it is not a symmetric neighbour");
    RK_EXPECT(network.Agent(0)->GetCounter("uncovered") > 0, true);
}

RK_TEST(Exception, "An exception goes round the library and out of Simulator::Run")
{
    RelaykitHelper helper;
    helper.SetScheme(Scheme::Relays("thrower", [](const rk_surroundings&, Choice&) {
        throw std::runtime_error("no");
    }));
    Network network(Line(1), helper);
    std::string caught;
    try
    {
#ifdef __SANITIZE_ADDRESS__
        // ns-3 never frees an event that an exception has left.
        const __lsan::ScopedDisabler leaky;
#endif
        network.Run(5);
    }
    catch (const std::runtime_error& error)
    {
        caught = error.what();
    }
    RK_EXPECT(caught, "no");
    // A node that had been unwound through would refuse this.
    RK_EXPECT(network.Agent(0)->GetRole() == Role::ORDINARY, true);
}

RK_TEST(Capture, "A scheme's captures are let go when the simulation is destroyed")
{
    const auto captured = std::make_shared<int>();
    RelaykitHelper helper;
    helper.SetScheme(Scheme::Relays("holder", [captured](const rk_surroundings&, Choice&) {}));
    const long holders = captured.use_count();
    const auto agent = Network(Line(1), helper).Run(5).Agent(0);
    RK_EXPECT(captured.use_count(), holders);
}

RK_TEST(LateStack, "A stack that is installed on running nodes starts")
{
    const NodeContainer nodes = Line(3);
    Simulator::Stop(Seconds(1));
    Simulator::Run();
    Network network(nodes, RelaykitHelper());
    RK_EXPECT(network.Run(15).Hops(0, 2), 2);
}

RK_TEST(Buildings, "A script's channel can have buildings of any shape")
{
    const std::string path = CreateTempDirFilename("shapes.xml");
    std::ofstream(path) << R"(<a><poly type="building" shape="100,-50 200,-50 100,50"/></a>)";
    const auto model = CreateObjectWithAttributes<BuildingsLossModel>("File", StringValue(path));
    const NodeContainer nodes = Line(3);
    const auto at = [&](uint32_t node) { return nodes.Get(node)->GetObject<MobilityModel>(); };
    NS_TEST_EXPECT_MSG_EQ_TOL(model->CalcRxPower(20, at(0), at(1)),
                              20 - 2 * 9 - 50 * 0.4,
                              1e-9,
                              "");
    RK_EXPECT(model->CalcRxPower(20, at(1), at(2)), 20);
    Simulator::Destroy();
}

RK_TEST(Reach, "Far receivers are skipped, and are heard again once they come near")
{
    Network network(Line(12), RelaykitHelper());
    RelaykitReachHelper(500).Install(network.devices);
    RK_EXPECT(network.Run(30).Hops(0, 11), 11);
    RK_EXPECT(network.devices.Get(0)->GetChannel()->GetNDevices(), 3U);
    network.Move(11, Vector(-100, 0, 0));
    RK_EXPECT(network.Run(10).Hops(0, 11), 1);
}

Suite g_suite("relaykit-helpers", CASES);

} // namespace
