#ifndef RELAYKIT_WIFI_H
#define RELAYKIT_WIFI_H

// The parts of any Wi-Fi device. A WaveNetDevice has a MAC for each channel and may have several
// PHYs. They are found through its attributes, so the module need not link to the wave module.

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/object-ptr-container.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <vector>

namespace ns3::relaykit::wifi
{

/// \return the objects in a container attribute, or none if the device lacks it
template <typename Part>
std::vector<Ptr<Part>>
Listed(Ptr<NetDevice> device, const std::string& attribute)
{
    std::vector<Ptr<Part>> parts;
    if (ObjectPtrContainerValue all; device->GetAttributeFailSafe(attribute, all))
    {
        for (auto entry = all.Begin(); entry != all.End(); ++entry)
        {
            parts.push_back(DynamicCast<Part>(entry->second));
        }
    }
    return parts;
}

/// \return the MACs of a device, or none if it is not Wi-Fi
inline std::vector<Ptr<WifiMac>>
MacsOf(Ptr<NetDevice> device)
{
    const auto macs = Listed<WifiMac>(device, "MacEntities");
    const auto plain = DynamicCast<WifiNetDevice>(device);
    return macs.empty() && plain && plain->GetMac() ? std::vector{plain->GetMac()} : macs;
}

/// \return the PHYs of a device, or none if it is not Wi-Fi
inline std::vector<Ptr<WifiPhy>>
PhysOf(Ptr<NetDevice> device)
{
    const auto phys = Listed<WifiPhy>(device, "PhyEntities");
    const auto plain = DynamicCast<WifiNetDevice>(device);
    return phys.empty() && plain ? std::vector{plain->GetPhy()} : phys;
}

/// The class that declares a member function.
template <typename Result, typename Class, typename... Parameters>
Class* OwnerOf(Result (Class::*)(Parameters...) const);

/// In ns-3.35 and 3.37 a WaveNetDevice gives its MACs its address after they have set up their
/// frame exchange, which then takes no unicast for its own. This passes the address on.
inline void
EnableWaveUnicast(Ptr<NetDevice> device)
{
    // RegularWifiMac in 3.35, and WifiMac later.
    using Mac = std::remove_pointer_t<decltype(OwnerOf(&AdhocWifiMac::GetFrameExchangeManager))>;
    for (const auto& mac : Listed<Mac>(device, "MacEntities"))
    {
        mac->GetFrameExchangeManager()->SetAddress(mac->GetAddress());
    }
}

} // namespace ns3::relaykit::wifi

#endif
