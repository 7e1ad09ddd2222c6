#ifndef RELAYKIT_ROUTING_PROTOCOL_H
#define RELAYKIT_ROUTING_PROTOCOL_H

#include "relaykit-compat.h"
#include "relaykit-ip.h"
#include "relaykit-link-monitor.h"
#include "relaykit-scheme.h"
#include "relaykit-settings.h"

#include "ns3/event-id.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"
#include "ns3/udp-l4-protocol.h"
#include "ns3/vector.h"

#include <set>

/**
 * \defgroup relaykit relaykit
 * Relay selection and clustering protocols, run from a Rust library.
 */

namespace ns3::relaykit
{

/// A node's part in the relay structure.
enum class Role
{
    UNDECIDED = RK_ROLE_UNDECIDED, //!< Down, or yet to join a cluster
    ORDINARY = RK_ROLE_ORDINARY,   //!< Does not relay
    RELAY = RK_ROLE_RELAY,         //!< An MPR, gateway, inter-cluster relay or backbone node
    HEAD = RK_ROLE_HEAD,           //!< A cluster head or CBL branch
};

/// Whom an application message is for. Chain, GeoAnycast and GeoBroadcast need olsr-cbl.
class Scope
{
  public:
    /// \return every node
    static Scope All();
    /// \return the nodes within so many metres of the sender
    static Scope Around(double radius);
    /// \return those of them that are behind the sender, as seen along its heading
    static Scope Behind(double radius);
    /// \param bits any of RK_CHAIN_UP, RK_CHAIN_DOWN and RK_CHAIN_LEAVES
    static Scope Chain(uint32_t bits);
    /// \return one node in a circle
    static Scope GeoAnycast(const Vector& centre, double radius);
    /// \return every node in a circle
    static Scope GeoBroadcast(const Vector& centre, double radius);

  private:
    friend class RoutingProtocol;
    Scope(uint32_t kind, uint32_t chain, const Vector& centre, double radius);
    rk_scope m_scope; //!< As the C API has it
};

/**
 * \ingroup relaykit
 * Hosts one relaykit node, of whichever protocol the Protocol attribute names.
 *
 * It holds no rule of any protocol. It passes datagrams, packets, time, motion and what the link
 * layer did to the library, and does what the library answers.
 */
class RoutingProtocol : public Ipv4RoutingProtocol
{
  public:
    /// \return the type
    static TypeId GetTypeId();

    /// The signature of Tx and Rx: a UDP payload and its interface.
    typedef void (*ControlTracedCallback)(Ptr<const Packet> payload, uint32_t interface);
    /// The signature of RoutingTableChanged.
    typedef void (*TableChangeTracedCallback)(uint32_t size);
    /// The signature of RoleChanged.
    typedef void (*RoleTracedCallback)(Role before, Role now);
    /// The signature of MessageDelivered.
    typedef void (*MessageTracedCallback)(Ptr<const Packet> payload,
                                          Ipv4Address originator,
                                          uint32_t sequence,
                                          uint32_t hops);
    /// The signature of SchemeFault.
    typedef void (*FaultTracedCallback)(const std::string& fault);
    /// The signature of Explanation; the topic is an RK_TOPIC value.
    typedef void (*ExplanationTracedCallback)(uint32_t topic, const std::string& text);
    /// The signature of Drop and DataDrop; the reason is an RK_DROP value.
    typedef void (*DropTracedCallback)(Ptr<const Packet> packet,
                                       const Ipv4Header& header,
                                       uint32_t reason);

    RoutingProtocol();
    ~RoutingProtocol() override;

    /// Fixes the random stream from which the node is seeded. \return 1, the number of streams
    int64_t AssignStreams(int64_t stream);

    /// Keeps the protocol off these interfaces.
    void SetInterfaceExclusions(std::set<uint32_t> interfaces);
    /// \return the interfaces that the protocol keeps off
    std::set<uint32_t> GetInterfaceExclusions() const;
    /// Names the interface that gives the main address, if it is up when the node comes up.
    /// A running node that has another starts afresh.
    void SetMainInterface(uint32_t interface);

    /// Announces a network in HNA messages.
    void AddHostNetworkAssociation(Ipv4Address network, Ipv4Mask mask);
    /// Stops announcing a network.
    void RemoveHostNetworkAssociation(Ipv4Address network, Ipv4Mask mask);
    /// Also announces this table's routes through excluded interfaces, as they come and go.
    void SetRoutingTableAssociation(Ptr<Ipv4StaticRouting> table);

    /// Sends an application message, which receivers see in their MessageDelivered trace.
    /// \return its sequence number, or nothing while no interface is up
    std::optional<uint32_t> SendMessage(Ptr<const Packet> payload,
                                        const Scope& scope = Scope::All());

    /// Runs OLSR with a scheme of your own, of which this node keeps a copy. Call it before the
    /// simulation starts.
    void SetScheme(const Scheme& scheme);

    /// Gives the node its weight for cluster head election by weight.
    void SetWeight(double weight);

    /// \return the node's role
    Role GetRole() const;
    /// \return its role, head and chain, as the C API has them
    rk_view GetView() const;
    /// \return the main addresses of its symmetric neighbours
    std::vector<Ipv4Address> GetNeighbors() const;
    /// \return those that it has chosen to relay for it
    std::vector<Ipv4Address> GetRelays() const;
    /// \return its routing table
    std::vector<rk_route> GetRoutes() const;
    /// \return one of the counts that rk_node_counter gives, such as "malformed"
    uint64_t GetCounter(const std::string& name) const;

    /// \name As stock OLSR has them
    /// Each is a copy. The sets are empty outside the OLSR family.
    /// @{
    olsr::NeighborSet GetNeighborSet() const;           //!< \return what stock's GetNeighbors does
    olsr::TwoHopNeighborSet GetTwoHopNeighbors() const; //!< \return the two-hop set
    olsr::MprSet GetMprSet() const;                     //!< \return the relays
    olsr::MprSelectorSet GetMprSelectors() const;       //!< \return those that it relays for
    olsr::TopologySet GetTopologySet() const;           //!< \return the links from TCs
    olsr::IfaceAssocSet GetIfaceAssocSet() const;       //!< \return the interfaces from MIDs
    olsr::AssociationSet GetAssociationSet() const;     //!< \return the networks from HNAs
    /// \return the routes to hosts
    std::vector<olsr::RoutingTableEntry> GetRoutingTableEntries() const;
    /// \return the table from SetRoutingTableAssociation
    Ptr<const Ipv4StaticRouting> GetRoutingTableAssociation() const;
    /// @}

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    compat::RouteInputParameter<3> forward,
                    compat::RouteInputParameter<4> multicast,
                    compat::RouteInputParameter<5> deliver,
                    compat::RouteInputParameter<6> fail) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

  protected:
    void DoInitialize() override;
    void DoDispose() override;

  private:
    /// An interface that the node runs on.
    struct Interface
    {
        Ptr<Ipv4Interface> ip;                //!< In the IP layer
        Ipv4InterfaceAddress address;         //!< Its first address
        Ipv4Address broadcast;                //!< Of that address
        std::unique_ptr<LinkMonitor> monitor; //!< Of its MAC
    };

    /// A packet that the node has yet to answer for.
    struct Kept
    {
        ip::Parts packet;               //!< With the trailer that it came with
        bool isForwarded;               //!< Whether a neighbour has sent it here
        UnicastForwardCallback forward; //!< Null if the IP layer has forwarded it already
        ErrorCallback fail;             //!< May be null
    };

    using KeptPackets = std::multimap<uint64_t, Kept>; //!< By their handles

    /// What the location service says of an address.
    struct Location
    {
        Vector position;  //!< Of its node, or of the gateway
        uint32_t gateway; //!< The gateway's main address, or 0 for a node
    };

    /// The frame that the IP layer is being given.
    struct Frame
    {
        uint64_t packet{UINT64_MAX}; //!< The UID of its packet
        Address sender;              //!< Its hardware address
        rk::Bytes trailer;           //!< What follows its IP packet
    };

    /// Tx or Rx.
    struct ControlTrace
    {
        TracedCallback<Ptr<const Packet>, uint32_t> raw; //!< For relaykit's sinks
        /// For sinks that were written for stock OLSR.
        TracedCallback<const olsr::PacketHeader&, const olsr::MessageList&> parsed;
    };

    class ControlAccessor;

    using Network = std::pair<uint32_t, uint32_t>; //!< An address and a prefix length

    // The node's life, in relaykit-routing-protocol.cc.
    static int64_t NowNs(); //!< \return the time, as the node has it
    void Start();           //!< Makes the node, or gives it new settings
    void StartIfDue();      //!< For an application that starts at the same instant
    void Stop();            //!< Frees it
    /// Sets an attribute. \return false if it is refused
    bool Configure(const std::string& name, const std::string& text);
    rk_protocol_info GetInfo() const; //!< \return what the attributes say of the protocol
    void SchemeFailed(const std::string& fault);           //!< Traces it, or prints the first
    std::vector<Ipv4Address> GetList(uint32_t list) const; //!< \return an RK_LIST

    // The IP stack, in relaykit-interfaces.cc.
    void SyncInterfaces();     //!< Follows its interfaces
    void BringUpInterfaces();  //!< Adds those that are usable, the main one first
    void TakeDownInterfaces(); //!< Removes them all
    void SyncMonitors();       //!< Follows every frame, if the protocol wants that
    void SyncNetworks();       //!< Follows the associations
    /// \return the subnet's broadcast address, as the stock models use
    static Ipv4Address BroadcastOf(const Ipv4InterfaceAddress& address);
    bool IsUsable(uint32_t interface) const; //!< \return whether the node is to run on it
    /// \return whether this is a gateway to it, by a prefix of at least the given length
    bool IsAnnounced(Ipv4Address address, uint32_t shortest = 0) const;
    /// \return the longest prefix by which this is a gateway to it
    std::optional<uint32_t> AnnouncedPrefixOf(Ipv4Address address) const;
    /// \return whether an excluded interface's subnet is the longest prefix known for it
    bool IsOnExcludedLink(Ipv4Address address) const;

    // The control path, in relaykit-control.cc.
    void Inform();             //!< Reports motion and energy
    void Schedule(int64_t at); //!< Sets the timer, if that is sooner
    void Resume();             //!< Sets it from the node's own context
    void Timeout();            //!< The deadline has come
    /// A datagram has reached the protocol's port.
    void Receive(Ptr<Packet> packet, Ipv4Header header, uint16_t port, Ptr<Ipv4Interface> on);
    void Drain();                                  //!< Does all that the node asks for
    void Act(const rk::Action& action);            //!< Does one such thing
    void SendDatagram(const rk::Action& datagram); //!< Sends one of the protocol's

    // For scripts that were written for the stock models, in relaykit-stock.cc.
    /// \return what connects sinks to Tx or Rx
    static Ptr<const TraceSourceAccessor> MakeControlAccessor(ControlTrace RoutingProtocol::*trace);
    /// Calls the sinks that take stock OLSR's arguments.
    void TraceParsed(const ControlTrace& trace, Ptr<const Packet> datagram) const;
    void TraceTable();                                    //!< Fires RoutingTableChanged, if it has
    std::vector<rk_tuple> GetTuples(uint32_t kind) const; //!< \return those of an RK_TUPLE kind

    // What the node says of its decisions, in relaykit-log.cc.
    void SyncLog();      //!< Asks the node for the topics that somebody listens to
    void ShowWarnings(); //!< Prints those that are new
    /// What the library calls with each entry.
    static void Explain(const rk_log_entry* entry, void* protocol) noexcept;

    // What the IP layer asks, in relaykit-forwarding.cc.
    /// Reports a packet that cannot be held, since it is not whole yet or is a broadcast.
    std::optional<rk_route> Ask(const rk_data_packet& packet);
    /// \return the routing table's entry
    std::optional<rk_route> LookUp(Ipv4Address destination) const;
    /// \return the way to a destination through a next hop
    Ptr<Ipv4Route> MakeRoute(Ipv4Address destination,
                             Ipv4Address gateway,
                             uint32_t interface) const;
    /// \return the way to this host's own IP layer
    Ptr<Ipv4Route> MakeLoopback(Ipv4Address destination, Ipv4Address source) const;
    /// Passes an IP broadcast of data on, if the protocol does so. \return false for a repeat
    bool Rebroadcast(Ptr<const Packet> packet,
                     const Ipv4Header& header,
                     uint32_t interface,
                     const UnicastForwardCallback& forward);
    /// \return whether the node has a route to an address, or may find one
    bool IsInAdHocNetwork(Ipv4Address destination) const;
    /// \return whether a static or global table in this host's list has a route
    bool IsRoutedElsewhere(const Ipv4Header& header) const;
    /// \return whether the script has a static route for a group through an excluded interface
    bool IsSentElsewhere(Ipv4Address group) const;

    // The data plane's host, in relaykit-data.cc.
    rk_packet Describe(const Kept& kept); //!< \return a description that points into it
    /// Gives the node a packet that has come in on an interface, or has been made here.
    /// \return the node's answer, if it has given one at once
    std::optional<rk_action> Submit(const Kept& kept, std::optional<uint32_t> interface = {});
    void Answer(const rk::Action& action); //!< Sends, fragments or drops a kept packet
    /// \return whether an immediate answer leaves the packet to the IP layer and its other
    /// protocols
    static bool IsDeclined(const rk_action& answer);
    /// A device has received an IP packet, which the IP layer gets next.
    void FrameReceived(Ptr<NetDevice> device,
                       Ptr<const Packet> packet,
                       uint16_t,
                       const Address& sender,
                       const Address&,
                       NetDevice::PacketType);
    /// \return the neighbour that has just sent a packet, if it is known
    std::optional<Ipv4Address> SenderOf(Ptr<const Packet> packet, uint32_t interface) const;
    void FrameEnded(uint32_t interface, const LinkMonitor::Report& report); //!< At the link layer
    void Recall(uint32_t interface, Ipv4Address neighbour); //!< Takes packets back from there
    /// \return whether a packet, without its IP header, is one of the protocol's own
    bool IsControl(Ptr<const Packet> packet, const Ipv4Header& header) const;

    // Multicast and flooded broadcasts, in relaykit-flooding.cc.
    void SetFloodedPorts(std::string list);          //!< The attribute
    std::string GetFloodedPorts() const;             //!< \return the attribute
    static bool IsFloodedGroup(Ipv4Address address); //!< \return false for a link-local group too
    /// \return the interface that a UDP datagram was to leave by, if it is to be flooded instead
    std::optional<uint32_t> FloodingInterface(Ptr<const Packet> datagram,
                                              Ipv4Address source,
                                              Ipv4Address destination,
                                              Ptr<Ipv4Route> route);
    /// Stands between UDP and the IP layer.
    void SendUdp(Ptr<Packet> datagram,
                 Ipv4Address source,
                 Ipv4Address destination,
                 uint8_t protocol,
                 Ptr<Ipv4Route> route);
    void ReceiveFlooded(const rk::Action& message); //!< Gives its packet to the IP layer

    // Positions, in relaykit-location.cc.
    void ReportMotion(Ptr<MobilityModel> mobility); //!< Of this node
    /// \return where the node with an address truly is, or else its gateway
    std::optional<Location> Locate(Ipv4Address address);
    /// \return where the nearest of the gateways with the longest prefix for an address is
    std::optional<Location> LocateGateway(Ipv4Address address) const;

    Settings m_settings;                        //!< The attributes
    std::string m_running;                      //!< Those that the node has
    std::size_t m_protocol{0};                  //!< The place of its protocol in the list of them
    std::size_t m_warnings{0};                  //!< How many of its warnings have been shown
    Frame m_frame;                              //!< The last to arrive
    uint32_t m_context{0};                      //!< Of its events: the id of its ns-3 node
    std::optional<Scheme> m_scheme;             //!< The user's own, if any
    bool m_warned{false};                       //!< Of its faults
    Ptr<UniformRandomVariable> m_random;        //!< For the seed
    Ptr<Ipv4L3Protocol> m_ipv4;                 //!< The IP layer
    Ptr<UdpL4Protocol> m_udp;                   //!< The UDP layer
    Ipv4EndPoint* m_endPoint{nullptr};          //!< The protocol's port; the UDP layer owns it
    std::optional<ffi::Node> m_node;            //!< Empty until the simulation starts
    rk_protocol_info m_info{};                  //!< Of its protocol
    std::map<uint32_t, Interface> m_interfaces; //!< Those that it runs on
    std::set<uint32_t> m_exclusions;            //!< Those that it must not
    std::optional<uint32_t> m_mainInterface;    //!< The one to bring up first
    Ipv4Address m_mainAddress;                  //!< That of the one that came up first
    std::set<Network> m_associations;           //!< Networks added one by one
    Ptr<Ipv4StaticRouting> m_associatedTable;   //!< More networks
    std::set<Network> m_announced;              //!< Those that the node knows
    double m_weight{0};                         //!< For elections by weight
    double m_positionError{0};                  //!< In metres
    Role m_role{Role::UNDECIDED};               //!< As last traced
    EventId m_timer;                            //!< The next timeout
    int64_t m_timerAt{INT64_MAX};               //!< Its time
    EventId m_bringUp;                          //!< For interfaces that wait for the main one
    EventId m_restart;                          //!< After a change of attributes
    uint32_t m_logTopics{0};                    //!< Those that the node explains
    bool m_draining{false};                     //!< Trace sinks may call back in
    KeptPackets m_kept;                         //!< Those that the node has yet to answer for
    std::optional<KeptPackets::iterator> m_submitted; //!< The one whose answer Submit awaits
    std::optional<rk_action> m_answer;                //!< That answer
    std::optional<double> m_height;                   //!< As last seen
    std::map<Ipv4Address, uint32_t> m_located; //!< The ids of the nodes that have been located
    std::vector<rk_route> m_table;             //!< As last traced

    IpL4Protocol::DownTargetCallback m_belowUdp; //!< Where UDP sent its datagrams before
    std::set<uint16_t> m_floodedPorts;           //!< FloodedPorts
    uint16_t m_floodedCount{0}; //!< IP's identification for the next flooded datagram
    std::tuple<uint64_t, Time, uint32_t> m_lastFlooded{0,
                                                       Time(),
                                                       UINT32_MAX}; //!< Its UID, time and interface

    ControlTrace m_txTrace;                 //!< Tx
    ControlTrace m_rxTrace;                 //!< Rx
    TracedCallback<uint32_t> m_tableTrace;  //!< RoutingTableChanged
    TracedCallback<Role, Role> m_roleTrace; //!< RoleChanged
    TracedCallback<Ptr<const Packet>, Ipv4Address, uint32_t, uint32_t>
        m_messageTrace; //!< MessageDelivered
    TracedCallback<Ptr<const Packet>, const Ipv4Header&, uint32_t> m_dropTrace;     //!< Drop
    TracedCallback<Ptr<const Packet>, const Ipv4Header&, uint32_t> m_dataDropTrace; //!< DataDrop
    TracedCallback<const std::string&> m_faultTrace;                                //!< SchemeFault
    TracedCallback<uint32_t, const std::string&> m_explanationTrace;                //!< Explanation
};

} // namespace ns3::relaykit

#endif
