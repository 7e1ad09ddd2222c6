#include "relaykit-link-monitor.h"

#include "ns3/arp-cache.h"
#include "ns3/wifi-net-device.h"

namespace ns3::relaykit
{

namespace
{

// Not the MAC's DroppedMpdu, which the OCB MAC of ns-3.37 never fires at the retry limit.
constexpr const char* SOURCES[] = {"MacTxFinalDataFailed", "MacTxFinalRtsFailed"};

} // namespace

LinkMonitor::LinkMonitor(Ptr<Ipv4Interface> interface, Callback<void, Ipv4Address> failed)
    : m_interface(interface),
      m_failed(failed)
{
    if (const auto wifi = DynamicCast<WifiNetDevice>(interface->GetDevice()))
    {
        m_stations = wifi->GetRemoteStationManager();
        for (const char* source : SOURCES)
        {
            m_stations->TraceConnectWithoutContext(source,
                                                   MakeCallback(&LinkMonitor::GaveUp, this));
        }
    }
}

LinkMonitor::~LinkMonitor()
{
    for (const char* source : SOURCES)
    {
        if (m_stations)
        {
            m_stations->TraceDisconnectWithoutContext(source,
                                                      MakeCallback(&LinkMonitor::GaveUp, this));
        }
    }
}

void
LinkMonitor::GaveUp(Mac48Address receiver)
{
    const Ptr<ArpCache> cache = m_interface->GetArpCache();
    if (!cache)
    {
        return;
    }
    for (const ArpCache::Entry* entry : cache->LookupInverse(receiver))
    {
        m_failed(entry->GetIpv4Address());
    }
}

} // namespace ns3::relaykit
