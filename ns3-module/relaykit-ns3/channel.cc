#include "channel.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/propagation-delay-model.h"

#include <cmath>

namespace program
{

using namespace ns3;

namespace
{

// ns-3's PHY sends with the first, detects preambles from the second, and in a channel of 10 MHz
// ignores what is below the third.
constexpr double SENT_DBM = 16.0206;
constexpr double WEAKEST_DBM = -82;
constexpr double IGNORED_DBM = -104.02;

double
PowerAt(Ptr<PropagationLossModel> model, double metres)
{
    const auto here = CreateObject<ConstantPositionMobilityModel>();
    const auto there = CreateObject<ConstantPositionMobilityModel>();
    there->SetPosition({metres, 0, 0});
    return model->CalcRxPower(SENT_DBM, here, there);
}

/// A model whose power at the range is just decodable.
Ptr<PropagationLossModel>
MakePathLoss(const Run& run)
{
    const double range = run.Number("range");
    if (run.Text("propagation") == "range")
    {
        return CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange",
                                                                     DoubleValue(range));
    }
    if (run.Text("propagation") == "two-ray")
    {
        const auto model = CreateObject<TwoRayGroundPropagationLossModel>();
        model->SetFrequency(run.Number("frequency"));
        model->SetHeightAboveZ(run.Number("antenna_height"));
        model->SetSystemLoss(1);
        model->SetSystemLoss(std::pow(10, (PowerAt(model, range) - WEAKEST_DBM) / 10));
        return model;
    }
    const auto model = CreateObject<LogDistancePropagationLossModel>();
    const double exponent = run.Number("path_loss_exponent");
    model->SetPathLossExponent(exponent);
    model->SetReference(1, SENT_DBM - WEAKEST_DBM - 10 * exponent * std::log10(range));
    return model;
}

/// \return null for a channel without
Ptr<PropagationLossModel>
MakeFading(const Run& run)
{
    if (run.Text("propagation") == "nakagami")
    {
        const auto model = CreateObject<NakagamiPropagationLossModel>();
        for (const auto& [attribute, key] : {std::pair("m0", "nakagami_m0"),
                                             {"m1", "nakagami_m1"},
                                             {"m2", "nakagami_m2"},
                                             {"Distance1", "nakagami_distance1"},
                                             {"Distance2", "nakagami_distance2"}})
        {
            model->SetAttribute(attribute, DoubleValue(run.Number(key)));
        }
        return model;
    }
    if (run.Text("propagation") == "shadowing")
    {
        const DoubleValue variance(std::pow(run.Number("shadowing_db"), 2));
        const PointerValue decibels(
            CreateObjectWithAttributes<NormalRandomVariable>("Variance", variance));
        return CreateObjectWithAttributes<RandomPropagationLossModel>("Variable", decibels);
    }
    return nullptr;
}

/// \return null for a run without
Ptr<PropagationLossModel>
MakeBuildings(const Run& run)
{
    rk_buildings* buildings = nullptr;
    if (!ffi::Call(rk_run_buildings, run.Handle(), &buildings))
    {
        return nullptr;
    }
    const auto model = CreateObject<relaykit::BuildingsLossModel>();
    model->SetBuildings(buildings);
    // A disc has no power to lose by degrees, so any wall ends a link.
    const bool isDisc = run.Text("propagation") == "range";
    model->SetAttribute("WallLoss",
                        DoubleValue(isDisc ? RK_MAX_BUILDING_LOSS : run.Number("wall_loss_db")));
    model->SetAttribute("IndoorLoss", DoubleValue(isDisc ? 0 : run.Number("indoor_loss_db")));
    return model;
}

} // namespace

RunChannel
MakeChannel(const Run& run)
{
    const auto first = MakePathLoss(run);
    double reach = run.Number("range");
    while (PowerAt(first, reach) >= IGNORED_DBM)
    {
        reach *= 1.01;
    }
    auto last = first;
    for (const auto& next : {MakeBuildings(run), MakeFading(run)})
    {
        if (next)
        {
            last->SetNext(next);
            last = next;
        }
    }
    first->AssignStreams(0);
    const auto medium = CreateObject<YansWifiChannel>();
    medium->SetPropagationLossModel(first);
    medium->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    return {medium, reach};
}

} // namespace program
