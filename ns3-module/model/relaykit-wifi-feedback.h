#ifndef RELAYKIT_WIFI_FEEDBACK_H
#define RELAYKIT_WIFI_FEEDBACK_H

#include "relaykit-compat.h"
#include "relaykit-connections.h"

#include "ns3/event-id.h"
#include "ns3/wifi-psdu.h"

#include <deque>
#include <functional>
#include <map>
#include <set>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * Finds out what a Wi-Fi device of any standard does with each unicast frame.
 *
 * Up to 802.11g and in 802.11p, a link is broken when the MAC reaches its retry limit. Under Block
 * Ack there is no such limit, and frames only expire, as they do in a congested queue. So from
 * 802.11n on, a link is broken when the neighbour has left many attempts in a row unanswered, and
 * has done so for longer than a burst of collisions lasts.
 */
class WifiFeedback
{
  public:
    /// Takes the receiver, an RK_FRAME value, the attempts, and the IP packet if the frame held one
    /// and was not acknowledged.
    using Sink = std::function<void(Mac48Address, uint32_t, uint32_t, Ptr<const Packet>)>;
    /// Chooses among IP packets.
    using Filter = std::function<bool(Ptr<const Packet>)>;

    /// Reports broken links and lost frames until it is destroyed.
    WifiFeedback(Ptr<NetDevice> device, Sink sink);
    ~WifiFeedback();

    /// From now on also reports acknowledged frames, and can recall queued ones.
    void FollowEveryFrame();
    /// Takes the chosen packets for a receiver out of the queues, and reports each as recalled.
    void Recall(Mac48Address receiver, const Filter& isChosen);
    /// \return the frames in the device's queues
    std::size_t CountQueued() const;

  private:
    using Frame = Ptr<const compat::Mpdu>;

    /// What has happened since a receiver last answered.
    struct Silence
    {
        uint32_t misses{0};     //!< The attempts that it has left unanswered
        Time since;             //!< The end of the first of them
        bool hasGivenUp{false}; //!< Whether the MAC has reached its retry limit meanwhile
        uint32_t attempts{0};   //!< Those that have failed, and have yet to be reported
        /// Frames that the MAC has dropped meanwhile, each with its outcome if the link is intact.
        std::vector<std::pair<Frame, uint32_t>> dropped;
        EventId verdict; //!< The next look at it
    };

    /// Reports each IP packet of a frame. The attempts go with the first.
    void Report(Frame frame, uint32_t outcome, uint32_t attempts);

    // From the trace sources of the MAC and its queues.
    void Enqueued(WifiMacQueue* queue, Frame frame);                             //!< Enqueue
    void Acknowledged(Frame frame);                                              //!< AckedMpdu
    void Refused(Frame frame);                                                   //!< NAckedMpdu
    void Dropped(WifiMacDropReason reason, Frame frame);                         //!< DroppedMpdu
    void MpduUnanswered(uint8_t, Frame frame, const WifiTxVector&);              //!< Its timeout
    void PsduUnanswered(uint8_t, Ptr<const WifiPsdu> psdu, const WifiTxVector&); //!< Likewise

    void Missed(Mac48Address receiver);   //!< An attempt has had no answer
    void Answered(Mac48Address receiver); //!< The link is intact
    /// Has Judge called once the silence is long enough.
    void ScheduleVerdict(Mac48Address receiver, bool isBetweenAttempts);
    /// Decides between a broken link and congestion.
    void Judge(Mac48Address receiver, bool isBetweenAttempts);
    void Break(Mac48Address receiver); //!< Reports a broken link, with the frames that it has cost

    // An OCB MAC fires none of its own sources for a frame's fate, so its PHY is watched.
    void OcbSent(Ptr<const Packet> frame, double);       //!< PhyTxBegin
    void OcbReceived(Ptr<const Packet> frame);           //!< PhyRxEnd
    void OcbGaveUp(bool isAtRts, Mac48Address receiver); //!< A final failure at the station manager

    Ptr<NetDevice> m_device;                    //!< The one that is watched
    Sink m_sink;                                //!< Whom to tell
    bool m_isOcb{false};                        //!< Whether its MACs are OcbWifiMac
    bool m_hasBlockAck{false};                  //!< From 802.11n on
    bool m_followsAll{false};                   //!< Since FollowEveryFrame
    std::map<Mac48Address, Silence> m_silences; //!< By receiver
    /// Unicast frames in the order in which they were queued. Some have left their queues since.
    std::deque<std::pair<WifiMacQueue*, Frame>> m_queued;
    std::set<Frame> m_recalled; //!< The last to be recalled, whose drops are no news
    Ptr<const Packet> m_sent;   //!< An OCB MAC's last unicast, until it is known to have ended
    WifiMacHeader m_sentHeader; //!< Its header
    uint32_t m_sentCount{0};    //!< How often it has been sent
    Connections m_connections;  //!< Of all the sinks
};

} // namespace ns3::relaykit

#endif
