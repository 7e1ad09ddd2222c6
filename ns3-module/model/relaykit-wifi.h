#ifndef RELAYKIT_WIFI_H
#define RELAYKIT_WIFI_H

// The parts of any Wi-Fi device. A WaveNetDevice has a MAC for each channel and may have several
// PHYs. They are found through its attributes, so the module need not link to the wave module.

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <memory>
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

/// \return the transmit queues of all the MACs of a device
inline std::vector<Ptr<WifiMacQueue>>
QueuesOf(Ptr<NetDevice> device)
{
    std::vector<Ptr<WifiMacQueue>> queues;
    for (const auto& mac : MacsOf(device))
    {
        for (const char* name : {"Txop", "VO_Txop", "VI_Txop", "BE_Txop", "BK_Txop"})
        {
            if (PointerValue txop; mac->GetAttributeFailSafe(name, txop) && txop.Get<Txop>())
            {
                queues.push_back(txop.Get<Txop>()->GetWifiMacQueue());
            }
        }
    }
    return queues;
}

/// WaveNetDevice tags a packet with its rate and never takes the tag off, so that with asserts it
/// aborts at the second hop. Whatever is forwarded is first copied here, without that tag.
inline Ptr<Packet>
CopyForForwarding(Ptr<const Packet> packet)
{
    static const std::unique_ptr<Tag> tag = [] {
        TypeId type;
        const bool exists = TypeId::LookupByNameFailSafe("ns3::HigherLayerTxVectorTag", &type);
        return std::unique_ptr<Tag>(exists ? dynamic_cast<Tag*>(type.GetConstructor()()) : nullptr);
    }();
    const Ptr<Packet> copy = packet->Copy();
    if (tag)
    {
        copy->RemovePacketTag(*tag);
    }
    return copy;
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
