#ifndef RELAYKIT_LINK_MONITOR_H
#define RELAYKIT_LINK_MONITOR_H

#include "relaykit-compat.h"

#include "ns3/ipv4-interface.h"
#include "ns3/wifi-phy.h"

#include <map>
#include <optional>
#include <set>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * Watches the link layer under one interface.
 *
 * It reports the neighbours for which a Wi-Fi MAC reached its retry limit, and those that did not
 * answer ARP. A frame that is dropped from a queue says nothing of the link, and is not reported.
 */
class LinkMonitor
{
  public:
    /// How the MAC has fared with a frame for one neighbour.
    struct Unicast
    {
        Ipv4Address neighbour; //!< Its addressee
        uint32_t attempts;     //!< How often it was sent
        bool acknowledged;     //!< In the end
        Ptr<Packet> lost;      //!< Its IP packet, if it has one and was not acknowledged
    };

    /// Watches until it is destroyed.
    LinkMonitor(Ptr<Ipv4Interface> interface, Callback<void, Ipv4Address> failed);
    ~LinkMonitor();
    LinkMonitor(const LinkMonitor&) = delete;
    LinkMonitor& operator=(const LinkMonitor&) = delete;

    /// A packet is about to go to this neighbour. ARP does not say for whom it drops one.
    void Expect(Ipv4Address neighbour);
    /// A datagram has shown a neighbour's addresses.
    void Learn(const Address& hardware, Ipv4Address neighbour);
    /// Gives ARP the same, so that it need not ask.
    void TeachArp(const Address& hardware, Ipv4Address neighbour);
    /// From now on reports each unicast, before any failure that it ends in.
    void FollowUnicasts(Callback<void, const Unicast&> ended);
    /// \return the neighbour that was learnt for a hardware address
    std::optional<Ipv4Address> Identify(const Address& hardware) const;

    /// \return the dBm of the frame that is being received, from the second call on
    std::optional<double> GetSignal();

  private:
    /// A sink that is connected to a trace source.
    struct Connection
    {
        Ptr<Object> object; //!< That has the source
        const char* source; //!< Its name
        CallbackBase sink;  //!< Of this monitor
    };

    /// Connects a sink until the monitor ends.
    void Listen(Ptr<Object> object, const char* source, const CallbackBase& sink);
    /// A MAC has dropped a frame.
    void FrameDropped(WifiMacDropReason reason, Ptr<const compat::Mpdu> frame);
    /// A MAC has stopped retrying a frame.
    void GaveUp(Mac48Address receiver);
    /// A PHY starts to send a frame.
    void FrameSent(Ptr<const Packet> frame, double);
    /// A PHY has received a frame, which may be the acknowledgement that is awaited.
    void FrameReceived(Ptr<const Packet> frame);
    /// Reports the unicast that is under way.
    void EndUnicast(bool acknowledged);
    /// A PHY has measured a frame.
    void Sniffed(Ptr<const Packet>,
                 uint16_t,
                 WifiTxVector,
                 MpduInfo,
                 SignalNoiseDbm power,
                 uint16_t);
    /// ARP has dropped a packet.
    void ArpDropped(Ptr<const Packet>);

    Ptr<Ipv4Interface> m_interface;              //!< For its ARP cache
    Callback<void, Ipv4Address> m_failed;        //!< Whom to tell
    std::vector<Connection> m_connections;       //!< To undo
    std::set<Ipv4Address> m_expected;            //!< Next hops that ARP may be asking for
    std::map<Address, Ipv4Address> m_neighbours; //!< By hardware address
    Callback<void, const Unicast&> m_ended;      //!< Whom to tell of unicasts
    Ptr<const Packet> m_sent;                    //!< The frame of the one that is under way
    WifiMacHeader m_sentHeader;                  //!< Its header
    uint32_t m_attempts{0};                      //!< How often it has been sent
    bool m_sniffs{false}; //!< Only once it is asked to, since that slows the PHY
    std::optional<std::pair<Time, double>> m_signal;     //!< Of the last frame
    std::optional<std::pair<Time, Mac48Address>> m_aged; //!< The last frame to expire in a queue
};

} // namespace ns3::relaykit

#endif
