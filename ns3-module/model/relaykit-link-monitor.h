#ifndef RELAYKIT_LINK_MONITOR_H
#define RELAYKIT_LINK_MONITOR_H

#include "ns3/ipv4-interface.h"
#include "ns3/wifi-remote-station-manager.h"

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * Reports the neighbours for which an interface's Wi-Fi MAC reached its retry limit. A frame that
 * is dropped from a queue says nothing of the link, and is not reported.
 */
class LinkMonitor
{
  public:
    /// Watches until it is destroyed. It does nothing on other kinds of device.
    LinkMonitor(Ptr<Ipv4Interface> interface, Callback<void, Ipv4Address> failed);
    ~LinkMonitor();
    LinkMonitor(const LinkMonitor&) = delete;
    LinkMonitor& operator=(const LinkMonitor&) = delete;

  private:
    /// The MAC has stopped retrying a frame.
    void GaveUp(Mac48Address receiver);

    Ptr<Ipv4Interface> m_interface;           //!< For its ARP cache
    Ptr<WifiRemoteStationManager> m_stations; //!< Null on other devices
    Callback<void, Ipv4Address> m_failed;     //!< Whom to tell
};

} // namespace ns3::relaykit

#endif
