#include "relaykit-energy-helper.h"

#include "../model/relaykit-air.h"
#include "../model/relaykit-wifi.h"

#include "ns3/double.h"
#include "ns3/relaykit-trace-mobility-model.h"
#include "ns3/simulator.h"
#include "ns3/wifi-radio-energy-model.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

using namespace relaykit;

namespace
{

/// Seconds between a source's looks at its own level.
constexpr double UPDATE = 0.1;
/// ns-3 schedules the moment at which a current would empty the source, so none may be zero. The
/// least is one that takes this many seconds.
constexpr double FOR_EVER = 4e9;

/// ns-3's radio model, less one fault. Whenever its source reports a change, the model schedules
/// its own end and loses the handle, so that it later switches off while energy is left. Each
/// change of state schedules that end anyway.
class Radio : public WifiRadioEnergyModel
{
  public:
    void HandleEnergyChanged() override
    {
    }
};

/// The link between a node's source and its radio. Those own it, so it holds plain pointers.
struct Drain : SimpleRefCount<Drain>
{
    Node* node;
    WifiRadioEnergyModel* radio{nullptr};
    // Amperes, at one volt.
    double transmit;
    double receive;
    double idle;
    double least;
    Callback<void, Ptr<Node>> depleted;
    bool dead{false};
};

void
Draw(const Drain& drain, bool on)
{
    // The time so far is charged at the old currents.
    const auto state = static_cast<int>(drain.radio->GetCurrentState());
    drain.radio->ChangeState(state);
    const auto amperes = [&](double current) { return std::max(on ? current : 0, drain.least); };
    drain.radio->SetTxCurrentA(amperes(drain.transmit));
    drain.radio->SetRxCurrentA(amperes(drain.receive));
    drain.radio->SetCcaBusyCurrentA(amperes(drain.idle));
    drain.radio->SetSwitchingCurrentA(amperes(drain.idle));
    drain.radio->SetSleepCurrentA(amperes(drain.idle));
    drain.radio->SetIdleCurrentA(amperes(drain.idle));
    drain.radio->ChangeState(state);
}

void
FollowPresence(Ptr<Drain> drain, Ptr<const TraceMobilityModel> vehicle)
{
    Draw(*drain, vehicle->IsPresent() && !drain->dead);
}

void
Die(Ptr<Drain> drain)
{
    drain->dead = true;
    Draw(*drain, false);
    Air::Get().Withdraw({drain->node});
    if (!drain->depleted.IsNull())
    {
        drain->depleted(drain->node);
    }
}

/// The source calls this from inside a change of the PHY's state, which must finish first.
void
Depleted(Ptr<Drain> drain)
{
    Simulator::ScheduleWithContext(drain->node->GetId(), Time(0), &Die, drain);
}

} // namespace

void
RelaykitEnergyHelper::SetPower(double transmit, double receive, double idle)
{
    for (const double watts : {transmit, receive, idle})
    {
        NS_ABORT_MSG_UNLESS(std::isfinite(watts) && watts >= 0,
                            "relaykit: a power cannot be " << watts);
    }
    m_transmit = transmit;
    m_receive = receive;
    m_idle = idle;
}

void
RelaykitEnergyHelper::SetDepletionCallback(Callback<void, Ptr<Node>> depleted)
{
    m_depleted = depleted;
}

compat::EnergySourcePtr
RelaykitEnergyHelper::Install(Ptr<NetDevice> device, double joules) const
{
    NS_ABORT_MSG_UNLESS(std::isfinite(joules) && joules >= 0,
                        "relaykit: the energy cannot be " << joules);
    const auto phys = wifi::PhysOf(device);
    NS_ABORT_MSG_UNLESS(phys.size() == 1,
                        "relaykit: a battery needs a Wi-Fi device with one PHY, not "
                            << phys.size());
    const double reserve = 2 * UPDATE * std::max({m_transmit, m_receive, m_idle, 1e-6});
    BasicEnergySourceHelper sources;
    sources.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules + reserve));
    sources.Set("BasicEnergySupplyVoltageV", DoubleValue(1));
    sources.Set("BasicEnergyLowBatteryThreshold", DoubleValue(reserve / (joules + reserve)));
    sources.Set("BasicEnergyHighBatteryThreshold", DoubleValue(1));
    sources.Set("PeriodicEnergyUpdateInterval", TimeValue(Seconds(UPDATE)));
    const auto source = sources.Install(device->GetNode()).Get(0);

    const auto drain = Create<Drain>();
    drain->node = PeekPointer(device->GetNode());
    drain->transmit = m_transmit;
    drain->receive = m_receive;
    drain->idle = m_idle;
    drain->least = (joules + reserve) / FOR_EVER;
    drain->depleted = m_depleted;
    const auto radio = CreateObject<Radio>();
    radio->SetEnergyDepletionCallback(MakeBoundCallback(&Depleted, drain));
    radio->SetEnergySource(source);
    source->AppendDeviceEnergyModel(radio);
    phys.front()->RegisterListener(radio->GetPhyListener());
    drain->radio = PeekPointer(radio);

    const auto vehicle = drain->node->GetObject<TraceMobilityModel>();
    Draw(*drain, !vehicle || vehicle->IsPresent());
    if (vehicle)
    {
        vehicle->TraceConnectWithoutContext("PresenceChanged",
                                            MakeBoundCallback(&FollowPresence, drain));
    }
    return source;
}

} // namespace ns3
