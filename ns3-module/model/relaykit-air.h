#ifndef RELAYKIT_AIR_H
#define RELAYKIT_AIR_H

#include "ns3/node.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-phy.h"

#include <map>
#include <vector>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * Takes nodes off the air and puts them back. It is internal to the trace and energy helpers.
 *
 * A node that is off has its IPv4 interfaces down. A YansWifiChannel schedules an event for every
 * PHY on it, however far away, and has no way to remove one; so the PHYs that stay move to a new
 * channel with the same propagation models.
 */
class Air
{
  public:
    /// \return the one of this simulation
    static Air& Get();

    /// Takes nodes off the air.
    void Withdraw(const std::vector<Ptr<Node>>& nodes);
    /// Puts a node back as it was, unless it has been withdrawn more often than restored.
    void Restore(Ptr<Node> node);

  private:
    /// What one of the script's channels has become.
    struct Medium
    {
        Ptr<YansWifiChannel> channel;       //!< The one in use
        std::vector<Ptr<YansWifiPhy>> phys; //!< Those on the air
    };

    /// What was done to a node.
    struct Absence
    {
        uint32_t holds{0};                                          //!< Reasons to stay off
        std::vector<uint32_t> interfaces;                           //!< Taken down
        std::vector<std::pair<Ptr<YansWifiPhy>, std::size_t>> phys; //!< Taken off which medium
    };

    /// \return the number of the medium that uses a channel, unless it has other kinds of device
    std::size_t Find(Ptr<YansWifiChannel> channel);

    std::vector<Medium> m_media;          //!< In order of discovery
    std::map<uint32_t, Absence> m_absent; //!< By node id
};

} // namespace ns3::relaykit

#endif
