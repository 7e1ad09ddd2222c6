#ifndef RELAYKIT_MEDIUM_H
#define RELAYKIT_MEDIUM_H

#include "ns3/event-id.h"
#include "ns3/mobility-model.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-phy.h"

#include <map>
#include <set>
#include <vector>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * The PHYs of one of a script's channels, and who among them is told of whose frames. It is
 * internal to the helpers.
 *
 * A YansWifiChannel schedules an event for every PHY on it, however far away, and has no way to
 * remove one. So the PHYs move to new channels with the same propagation models. With a reach,
 * those in each square of the map send on a channel that lists only the PHYs near that square, in
 * their original order.
 */
class Medium
{
  public:
    Medium(Ptr<YansWifiChannel> channel, std::vector<Ptr<YansWifiPhy>> phys);
    ~Medium();
    Medium(const Medium&) = delete;
    Medium& operator=(const Medium&) = delete;

    /// \return whether this is one of the channels in use
    bool Uses(Ptr<YansWifiChannel> channel) const;
    /// From now on a frame reaches at least the PHYs within this many metres.
    void SetReach(double metres);
    /// Puts a PHY on the air.
    void Add(Ptr<YansWifiPhy> phy);
    /// Takes a PHY off the air, once Regroup has been called.
    void Remove(Ptr<YansWifiPhy> phy);
    /// Gives the PHYs new channels.
    void Regroup();

  private:
    Ptr<YansWifiChannel> MakeChannel() const; //!< \return an empty one with the same models
    void GroupBySquares();                    //!< Regroups with a reach
    void Follow(Ptr<YansWifiPhy> phy);        //!< Listens to its changes of course
    /// Regroups if it has strayed too far, and otherwise makes sure of a check before it can.
    void Check(Ptr<const MobilityModel> mobility);
    void CheckAll(); //!< The same for all

    Ptr<YansWifiChannel> m_original;                  //!< With the models
    std::vector<Ptr<YansWifiChannel>> m_channels;     //!< Those in use
    std::vector<Ptr<YansWifiPhy>> m_phys;             //!< Those on the air
    double m_reach{0};                                //!< 0 for no limit
    std::map<const MobilityModel*, Vector> m_anchors; //!< Where each was at the last regrouping
    std::set<Ptr<MobilityModel>> m_followed;          //!< Those whose changes of course it hears
    EventId m_check;                                  //!< The next
};

} // namespace ns3::relaykit

#endif
