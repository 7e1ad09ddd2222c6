#ifndef RELAYKIT_AIR_H
#define RELAYKIT_AIR_H

#include "relaykit-medium.h"

#include "ns3/node.h"

#include <list>
#include <map>
#include <vector>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * Takes nodes off the air and puts them back. It is internal to the trace and energy helpers.
 *
 * A node that is off has its IPv4 interfaces down, and its PHYs off their Medium.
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

    /// \return what has become of a channel, or null if it has other kinds of device than Yans's
    Medium* Find(Ptr<YansWifiChannel> channel);

  private:
    /// What was done to a node.
    struct Absence
    {
        uint32_t holds{0};                                      //!< Reasons to stay off
        std::vector<uint32_t> interfaces;                       //!< Taken down
        std::vector<std::pair<Ptr<YansWifiPhy>, Medium*>> phys; //!< Taken off which medium
    };

    std::list<Medium> m_media;            //!< In order of discovery
    std::map<uint32_t, Absence> m_absent; //!< By node id
};

} // namespace ns3::relaykit

#endif
