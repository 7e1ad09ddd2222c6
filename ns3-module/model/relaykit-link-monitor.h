#ifndef RELAYKIT_LINK_MONITOR_H
#define RELAYKIT_LINK_MONITOR_H

#include "relaykit-wifi-feedback.h"

#include "ns3/ipv4-interface.h"
#include "ns3/wifi-phy-state.h"
#include "ns3/wifi-phy.h"

#include <optional>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * Watches the link layer under one interface, and speaks of neighbours by their IP addresses.
 *
 * It reports what a Wi-Fi device does with unicast frames, and the neighbours that do not answer
 * ARP.
 */
class LinkMonitor
{
  public:
    /// What has become of a frame for one neighbour.
    struct Report
    {
        Ipv4Address neighbour;    //!< Its addressee
        uint32_t outcome;         //!< An RK_FRAME value
        uint32_t attempts;        //!< How often it was sent, if that is known
        bool isKnown;             //!< False if ARP has failed, which does not say for which packet
        Ptr<const Packet> packet; //!< Its IP packet, if it has one and was not acknowledged
    };

    /// Watches until it is destroyed.
    LinkMonitor(Ptr<Ipv4Interface> interface, std::function<void(const Report&)> sink);

    /// A packet is about to go to this neighbour. ARP does not say for whom it drops one.
    void Expect(Ipv4Address neighbour);
    /// A datagram has shown a neighbour's addresses.
    void Learn(const Address& hardware, Ipv4Address neighbour);
    /// Gives ARP the same, so that it need not ask.
    void TeachArp(const Address& hardware, Ipv4Address neighbour);
    /// \return the neighbour that was learnt for a hardware address
    std::optional<Ipv4Address> Identify(const Address& hardware) const;

    /// From now on also reports acknowledged frames, and can recall queued ones.
    void FollowEveryFrame();
    /// Takes the chosen packets for a neighbour out of the MAC's queues, and reports each.
    void Recall(Ipv4Address neighbour, const WifiFeedback::Filter& isChosen);

    /// \return the dBm of the frame that is being received, from the second call on
    std::optional<double> GetSignal();
    /// \return the busy ratio since the last result and the queued frames, or nothing if it is too
    /// early for another
    std::optional<std::pair<double, std::size_t>> MeasureLoad();

  private:
    /// The sink of m_wifi.
    void FrameEnded(Mac48Address receiver,
                    uint32_t outcome,
                    uint32_t attempts,
                    Ptr<const Packet> packet);
    /// A PHY has measured a frame.
    void Sniffed(Ptr<const Packet>,
                 uint16_t,
                 WifiTxVector,
                 MpduInfo,
                 SignalNoiseDbm power,
                 uint16_t);
    /// A PHY has been in a state for some time.
    void StateEnded(Time, Time duration, WifiPhyState state);
    /// ARP has dropped a packet.
    void ArpDropped(Ptr<const Packet>);

    Ptr<Ipv4Interface> m_interface;              //!< For its ARP cache
    std::function<void(const Report&)> m_sink;   //!< Whom to tell
    WifiFeedback m_wifi;                         //!< Of the interface's device
    std::set<Ipv4Address> m_expected;            //!< Next hops that ARP may be asking for
    std::map<Address, Ipv4Address> m_neighbours; //!< By hardware address
    bool m_sniffs{false}; //!< Only once it is asked to, since that slows the PHY
    std::optional<std::pair<Time, double>> m_signal; //!< Of the last frame
    std::optional<Time> m_loadSince;                 //!< The start of the present measurement
    Time m_busy;                                     //!< For how long the PHY was busy since then
    Connections m_connections;                       //!< Of all the sinks
};

} // namespace ns3::relaykit

#endif
