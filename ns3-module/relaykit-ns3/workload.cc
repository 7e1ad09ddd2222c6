#include "workload.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/flow-id-tag.h"
#include "ns3/inet-socket-address.h"
#include "ns3/llc-snap-header.h"
#include "ns3/node-list.h"
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace program
{

using namespace ns3;

namespace
{

constexpr std::size_t ID_BYTES = 8;
constexpr uint32_t UDP_HEADER_BYTES = 8;
constexpr uint32_t FIRST_TTL = 64;
/// The EtherType of WAVE short messages, as which safety beacons are sent.
constexpr uint16_t BEACON = 0x88DC;

uint64_t
IdIn(Ptr<const Packet> payload)
{
    uint8_t bytes[ID_BYTES] = {};
    payload->CopyData(bytes, ID_BYTES);
    uint64_t id = 0;
    for (const uint8_t byte : bytes)
    {
        id = id << 8 | byte;
    }
    return id;
}

/// Below UDP a packet is known by a tag, since headers hide its payload.
std::optional<uint32_t>
IdOf(Ptr<const Packet> packet)
{
    FlowIdTag tag;
    return packet->PeekPacketTag(tag) ? std::optional(tag.GetFlowId()) : std::nullopt;
}

/// \return the node whose event is running
std::size_t
CurrentTrack()
{
    const uint32_t node = Simulator::GetContext();
    return node < NodeList::GetNNodes() ? TrackOf(NodeList::GetNode(node)) : SIZE_MAX;
}

} // namespace

Workload::Workload(const Run& run, const NodeContainer& nodes)
    : m_run(run),
      m_isStockAodv(run.Text("protocol") == "ns3-aodv")
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        Attach(*node);
    }
    ScheduleSend();
}

void
Workload::Attach(Ptr<Node> node)
{
    const auto socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), FLOW_PORT));
    socket->SetIpRecvTtl(true);
    socket->SetRecvCallback(MakeCallback(&Workload::Receive, this));
    m_sockets[TrackOf(node)] = socket;

    const auto ipv4 = node->GetObject<Ipv4L3Protocol>();
    const auto device = DynamicCast<WifiNetDevice>(ipv4->GetNetDevice(1));
    const auto arpDropped = MakeCallback(&Workload::Dropped, this).Bind("arp");
    ipv4->TraceConnectWithoutContext("Tx", MakeCallback(&Workload::IpSent, this));
    ipv4->TraceConnectWithoutContext("Drop", MakeCallback(&Workload::IpDropped, this));
    ipv4->GetInterface(1)->GetArpCache()->TraceConnectWithoutContext("Drop", arpDropped);
    node->GetObject<ArpL3Protocol>()->TraceConnectWithoutContext("Drop", arpDropped);
    device->GetMac()->TraceConnectWithoutContext("DroppedMpdu",
                                                 MakeCallback(&Workload::MacDropped, this));
    device->GetPhy()->TraceConnectWithoutContext(
        "PhyTxBegin",
        MakeCallback(&Workload::FrameSent, this).Bind(TrackOf(node)));
    device->GetPhy()->TraceConnectWithoutContext("MonitorSnifferTx",
                                                 MakeCallback(&Workload::OnAir, this));
    device->GetRemoteStationManager()->TraceConnectWithoutContext(
        "MacTxFinalDataFailed",
        MakeCallback(&Workload::GaveUp, this).Bind(TrackOf(node)));
    node->GetObject<TrafficControlLayer>()
        ->GetRootQueueDiscOnDevice(device)
        ->TraceConnectWithoutContext("Drop", MakeCallback(&Workload::QueueDropped, this));
    node->RegisterProtocolHandler(MakeCallback(&Workload::Beacon, this).Bind(TrackOf(node)),
                                  BEACON,
                                  device);
    if (const auto routing = node->GetObject<relaykit::RoutingProtocol>())
    {
        routing->TraceConnectWithoutContext("DataDrop", MakeCallback(&Workload::DataDropped, this));
        routing->TraceConnectWithoutContext(
            "MessageDelivered",
            MakeCallback(&Workload::Message, this).Bind(TrackOf(node)));
    }
}

void
Workload::ScheduleSend()
{
    if (const auto wait = m_run.Until(rk_run_next_send))
    {
        Simulator::Schedule(*wait, &Workload::SendDue, this);
    }
}

void
Workload::SendDue()
{
    auto send = ffi::Sized<rk_send>();
    while (ffi::Call(rk_run_take_send, m_run.Handle(), m_run.Now(), &send))
    {
        const uint32_t context = m_sockets.at(send.source)->GetNode()->GetId();
        Simulator::ScheduleWithContext(context, Time(0), &Workload::Send, this, send);
    }
    ScheduleSend();
}

void
Workload::Send(const rk_send& send)
{
    std::vector<uint8_t> payload(send.length);
    for (std::size_t index = 0; index < ID_BYTES; ++index)
    {
        payload[index] = static_cast<uint8_t>(send.id >> (56 - 8 * index));
    }
    const auto packet = Create<Packet>(payload.data(), payload.size());
    const auto socket = m_sockets.at(send.source);
    if (send.destination == 0)
    {
        const auto device = socket->GetNode()->GetDevice(0);
        device->Send(packet, device->GetBroadcast(), BEACON);
        return;
    }
    if (send.destination == RK_BROADCAST)
    {
        using relaykit::Scope;
        const Scope scope = send.scope == RK_SCOPE_AROUND   ? Scope::Around(send.radius)
                            : send.scope == RK_SCOPE_BEHIND ? Scope::Behind(send.radius)
                                                            : Scope::All();
        socket->GetNode()->GetObject<relaykit::RoutingProtocol>()->SendMessage(packet, scope);
        return;
    }
    if (send.traffic_class != 0)
    {
        SocketIpTosTag tos;
        tos.SetTos(send.traffic_class << 2);
        packet->AddPacketTag(tos);
    }
    packet->AddPacketTag(FlowIdTag(static_cast<uint32_t>(send.id)));
    if (socket->SendTo(packet, 0, InetSocketAddress(Ipv4Address(send.destination), FLOW_PORT)) < 0)
    {
        Dropped("no_route", packet);
    }
}

void
Workload::Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        SocketIpTtlTag ttl;
        packet->PeekPacketTag(ttl);
        const auto counted = m_hops.extract(IdOf(packet).value_or(UINT32_MAX));
        Delivered(TrackOf(socket->GetNode()),
                  packet,
                  counted ? counted.mapped() : FIRST_TTL - ttl.GetTtl() + 1);
    }
}

void
Workload::Beacon(std::size_t track,
                 Ptr<NetDevice>,
                 Ptr<const Packet> beacon,
                 uint16_t,
                 const Address&,
                 const Address&,
                 NetDevice::PacketType)
{
    m_run.Record(RK_RECORD_BEACON, [&](rk_record& record) {
        record.id = IdIn(beacon);
        record.node = track;
    });
}

void
Workload::Message(std::size_t track,
                  Ptr<const Packet> payload,
                  Ipv4Address,
                  uint32_t,
                  uint32_t hops)
{
    Delivered(track, payload, hops);
}

void
Workload::Delivered(std::size_t track, Ptr<const Packet> payload, uint32_t hops)
{
    m_run.Record(RK_RECORD_DELIVERED, [&](rk_record& record) {
        record.id = IdIn(payload);
        record.node = track;
        record.count = hops;
    });
}

/// The TTL counts hops, however often a packet is rerouted. Stock AODV alone spends one on the
/// loopback device while it searches, so there they are counted here.
void
Workload::IpSent(Ptr<const Packet> packet, Ptr<Ipv4> ipv4, uint32_t interface)
{
    if (const auto id = IdOf(packet); id && interface != 0)
    {
        Ipv4Header header;
        packet->PeekHeader(header);
        const uint32_t hops = m_isStockAodv ? m_hops[*id]++ : FIRST_TTL - header.GetTtl();
        m_run.Record(RK_RECORD_PASSED_ON, [&](rk_record& record) {
            record.id = *id;
            record.node = TrackOf(ipv4->GetObject<Node>());
            record.count = hops;
        });
    }
}

void
Workload::IpDropped(const Ipv4Header&,
                    Ptr<const Packet> packet,
                    Ipv4L3Protocol::DropReason reason,
                    Ptr<Ipv4>,
                    uint32_t)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return Dropped("ttl", packet);
    case Ipv4L3Protocol::DROP_NO_ROUTE:
        return Dropped("no_route", packet);
    case Ipv4L3Protocol::DROP_ROUTE_ERROR:
        return Dropped("search_failed", packet);
    default:
        return Dropped("other", packet);
    }
}

void
Workload::MacDropped(WifiMacDropReason reason, Ptr<const relaykit::compat::Mpdu> mpdu)
{
    if (reason != WIFI_MAC_DROP_REACHED_RETRY_LIMIT)
    {
        Dropped("queue", mpdu->GetPacket());
    }
}

/// The OCB MAC tells only whom it gave up on. The frame is the last data frame that it sent.
void
Workload::FrameSent(std::size_t track, Ptr<const Packet> frame, double)
{
    WifiMacHeader header;
    frame->PeekHeader(header);
    if (header.IsData())
    {
        m_lastFrames[track] = frame;
    }
}

void
Workload::OnAir(Ptr<const Packet> frame, uint16_t, WifiTxVector vector, MpduInfo, uint16_t)
{
    const Time length = WifiPhy::CalculateTxDuration(frame->GetSize(), vector, WIFI_PHY_BAND_5GHZ);
    const auto id = IdOf(frame);
    WifiMacHeader mac;
    LlcSnapHeader llc;
    rk::Bytes datagram;
    if (const Ptr<Packet> rest = frame->Copy(); !id && rest->RemoveHeader(mac) && mac.IsData())
    {
        rest->RemoveHeader(llc);
        if (llc.GetType() == BEACON)
        {
            return;
        }
        if (llc.GetType() == relaykit::compat::IPV4_ETHERTYPE)
        {
            datagram = relaykit::ip::BytesOf(relaykit::ip::Parse(rest).payload, UDP_HEADER_BYTES);
        }
    }
    m_run.Record(id ? RK_RECORD_DATA_ON_AIR : RK_RECORD_ON_AIR, [&](rk_record& record) {
        record.id = id.value_or(0);
        record.count = length.GetNanoSeconds();
        record.payload = datagram.data();
        record.length = datagram.size();
    });
}

void
Workload::GaveUp(std::size_t track, Mac48Address)
{
    // The MAC of a vehicle that has left goes on with its queue, unheard.
    const bool isPresent = m_sockets.at(track)->GetNode()->GetObject<Ipv4>()->IsUp(1);
    Dropped(isPresent ? "link" : "other", m_lastFrames.at(track));
}

void
Workload::QueueDropped(Ptr<const QueueDiscItem> item)
{
    Dropped("queue", item->GetPacket());
}

void
Workload::DataDropped(Ptr<const Packet> packet, const Ipv4Header&, uint32_t reason)
{
    if (const auto id = IdOf(packet))
    {
        m_run.Record(RK_RECORD_DROPPED_FOR, [&](rk_record& record) {
            record.id = *id;
            record.node = CurrentTrack();
            record.count = reason;
        });
    }
}

void
Workload::Dropped(const char* reason, Ptr<const Packet> packet)
{
    if (const auto id = IdOf(packet))
    {
        m_run.Record(RK_RECORD_DROPPED, [&](rk_record& record) {
            record.id = *id;
            record.node = CurrentTrack();
            record.name = reason;
        });
        Explain(reason);
    }
}

/// A node explains what it drops itself, and knows nothing of the layers below.
void
Workload::Explain(const std::string& reason) const
{
    static const std::map<std::string, std::string> causes{
        {"link", "the MAC has given up on the next hop"},
        {"arp", "ARP has no answer from the next hop"},
        {"queue", "a queue is full, or it has waited too long in one"},
        {"ttl", "its TTL has run out"}};
    const auto cause = causes.find(reason);
    if (const uint32_t node = Simulator::GetContext();
        cause != causes.end() && node < NodeList::GetNNodes())
    {
        m_run.Log(TrackOf(NodeList::GetNode(node)),
                  RK_TOPIC_DROPS,
                  "loses a packet: " + cause->second);
    }
}

} // namespace program
