#ifndef RELAYKIT_REACH_HELPER_H
#define RELAYKIT_REACH_HELPER_H

#include "ns3/net-device-container.h"

namespace ns3
{

/**
 * \ingroup relaykit
 * Speeds up large maps, for any routing protocol: a frame is no longer offered to receivers that
 * are too far away to matter. The PHY, the MAC and the propagation models stay ns-3's own.
 *
 * \code
 * RelaykitReachHelper(1200).Install(devices);
 * \endcode
 *
 * If nothing random is in the channel, and no frame arrives above the PHY's RxSensitivity from
 * beyond the reach, the results stay exactly the same.
 */
class RelaykitReachHelper
{
  public:
    /// \param metres the distance up to which every receiver is still offered each frame
    explicit RelaykitReachHelper(double metres);

    /// Applies it to the Yans channels of these devices, once all devices on those are installed
    /// and their nodes have mobility.
    void Install(const NetDeviceContainer& devices) const;

  private:
    double m_reach; //!< In metres
};

} // namespace ns3

#endif
