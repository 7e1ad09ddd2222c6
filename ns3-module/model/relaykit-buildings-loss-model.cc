#include "relaykit-buildings-loss-model.h"

#include "ns3/abort.h"
#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/string.h"

#include <iostream>

namespace ns3::relaykit
{

NS_OBJECT_ENSURE_REGISTERED(BuildingsLossModel);

TypeId
BuildingsLossModel::GetTypeId()
{
    static TypeId type = TypeId("ns3::relaykit::BuildingsLossModel")
                             .SetParent<PropagationLossModel>()
                             .SetGroupName("Relaykit")
                             .AddConstructor<BuildingsLossModel>()
                             .AddAttribute("File",
                                           "A SUMO polygon file in metres.",
                                           StringValue(""),
                                           MakeStringAccessor(&BuildingsLossModel::SetFile,
                                                              &BuildingsLossModel::GetFile),
                                           MakeStringChecker())
                             .AddAttribute("WallLoss",
                                           "The dB that are lost at each wall.",
                                           DoubleValue(9),
                                           MakeDoubleAccessor(&BuildingsLossModel::m_wallLoss),
                                           MakeDoubleChecker<double>(0))
                             .AddAttribute("IndoorLoss",
                                           "The dB that are lost for each metre inside.",
                                           DoubleValue(0.4),
                                           MakeDoubleAccessor(&BuildingsLossModel::m_indoorLoss),
                                           MakeDoubleChecker<double>(0));
    return type;
}

void
BuildingsLossModel::Load(const std::string& path, const rk_trace* trace)
{
    m_buildings = ffi::Make(rk_buildings_free, rk_buildings_open, path.c_str(), trace);
    m_path = path;
    std::cerr << *ffi::Text(rk_buildings_warnings, m_buildings.get());
}

void
BuildingsLossModel::SetBuildings(rk_buildings* buildings)
{
    m_buildings.reset(buildings);
}

void
BuildingsLossModel::SetFile(std::string path)
{
    if (!path.empty())
    {
        Load(path);
    }
}

std::string
BuildingsLossModel::GetFile() const
{
    return m_path;
}

double
BuildingsLossModel::DoCalcRxPower(double txPowerDbm,
                                  Ptr<MobilityModel> a,
                                  Ptr<MobilityModel> b) const
{
    NS_ABORT_MSG_UNLESS(m_buildings, "relaykit: a BuildingsLossModel needs its attribute File");
    // What is out of range or off the road is lost already, and may be very far away.
    if (txPowerDbm < -RK_MAX_BUILDING_LOSS)
    {
        return txPowerDbm;
    }
    const Vector from = a->GetPosition();
    const Vector to = b->GetPosition();
    double loss = 0;
    ffi::Call(rk_buildings_loss,
              m_buildings.get(),
              from.x,
              from.y,
              to.x,
              to.y,
              m_wallLoss,
              m_indoorLoss,
              &loss);
    return txPowerDbm - loss;
}

int64_t
BuildingsLossModel::DoAssignStreams(int64_t)
{
    return 0;
}

} // namespace ns3::relaykit
