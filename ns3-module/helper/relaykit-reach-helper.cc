#include "relaykit-reach-helper.h"

#include "../model/relaykit-air.h"
#include "../model/relaykit-wifi.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

using namespace relaykit;

RelaykitReachHelper::RelaykitReachHelper(double metres)
    : m_reach(metres)
{
    NS_ABORT_MSG_UNLESS(std::isfinite(metres) && metres >= 1,
                        "relaykit: a reach cannot be " << metres << " m");
}

void
RelaykitReachHelper::Install(const NetDeviceContainer& devices) const
{
    std::vector<Medium*> media;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        for (const auto& phy : wifi::PhysOf(*device))
        {
            const auto channel = DynamicCast<YansWifiChannel>(phy->GetChannel());
            Medium* const medium = channel ? Air::Get().Find(channel) : nullptr;
            NS_ABORT_MSG_UNLESS(medium, "relaykit: skipping far receivers needs a YansWifiChannel");
            if (!std::count(media.begin(), media.end(), medium))
            {
                media.push_back(medium);
            }
        }
    }
    NS_ABORT_MSG_IF(media.empty(), "relaykit: skipping far receivers needs Wi-Fi devices");
    for (Medium* medium : media)
    {
        medium->SetReach(m_reach);
    }
}

} // namespace ns3
