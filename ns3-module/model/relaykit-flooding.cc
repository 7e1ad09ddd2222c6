// Floods the multicast of plain UDP sockets, and their broadcasts to chosen ports. Each IP packet
// travels as one of the protocol's messages, and is given to the IP layer of every receiver.

#include "relaykit-routing-protocol.h"
#include "relaykit-warning.h"

#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"
#include "ns3/udp-header.h"
#include "ns3/uinteger.h"

#include <deque>
#include <sstream>

namespace ns3::relaykit
{

namespace
{

/// The packets that are being flooded in this simulation. A message carries only bytes, and the
/// receivers take the tags from here.
class Originals
{
  public:
    using Key = std::pair<uint32_t, uint32_t>; //!< A message's originator and sequence number

    static Originals& Get()
    {
        return *SimulationSingleton<Originals>::Get();
    }

    void Keep(Key key, Ptr<const Packet> packet)
    {
        while (!m_order.empty() && (Now() - m_order.front().first).GetSeconds() > SECONDS_KEPT)
        {
            m_packets.erase(m_order.front().second);
            m_order.pop_front();
        }
        m_order.emplace_back(Now(), m_packets.emplace(key, packet));
    }

    /// \return the packet with these bytes, with its tags if it is still kept
    Ptr<const Packet> Find(Key key, const rk::Bytes& bytes) const
    {
        for (auto [entry, end] = m_packets.equal_range(key); entry != end; ++entry)
        {
            if (ip::BytesOf(entry->second) == bytes)
            {
                return entry->second;
            }
        }
        return Create<Packet>(bytes.data(), bytes.size());
    }

  private:
    /// Longer than any protocol repairs a flood.
    static constexpr double SECONDS_KEPT = 60;

    using Packets = std::multimap<Key, Ptr<const Packet>>;
    Packets m_packets;
    std::deque<std::pair<Time, Packets::iterator>> m_order;
};

} // namespace

void
RoutingProtocol::SetFloodedPorts(std::string list)
{
    m_floodedPorts.clear();
    std::string words = list;
    std::replace(words.begin(), words.end(), ',', ' ');
    std::istringstream input(words);
    for (std::string word; input >> word;)
    {
        const bool isNumber = word.size() <= 5 && word.find_first_not_of("0123456789") == word.npos;
        const int port = isNumber ? std::stoi(word) : 0;
        NS_ABORT_MSG_IF(port < 1 || port > UINT16_MAX,
                        "relaykit: attribute FloodedPorts: \"" << word << "\" is no UDP port");
        m_floodedPorts.insert(port);
    }
}

std::string
RoutingProtocol::GetFloodedPorts() const
{
    std::string list;
    for (const uint16_t port : m_floodedPorts)
    {
        list += (list.empty() ? "" : ",") + std::to_string(port);
    }
    return list;
}

bool
RoutingProtocol::IsFloodedGroup(Ipv4Address address)
{
    return address.IsMulticast() && !address.IsLocalMulticast();
}

std::optional<uint32_t>
RoutingProtocol::FloodingInterface(Ptr<const Packet> datagram,
                                   Ipv4Address source,
                                   Ipv4Address destination,
                                   Ptr<Ipv4Route> route)
{
    const bool isGroup = IsFloodedGroup(destination);
    if (UdpHeader udp; !isGroup && (m_floodedPorts.empty() || !datagram->PeekHeader(udp) ||
                                    udp.GetDestinationPort() == m_info.port ||
                                    !m_floodedPorts.count(udp.GetDestinationPort())))
    {
        return std::nullopt;
    }
    StartIfDue();
    // A socket that is bound to an address has asked for no route.
    const auto on =
        m_interfaces.find(route ? m_ipv4->GetInterfaceForDevice(route->GetOutputDevice())
                                : m_ipv4->GetInterfaceForAddress(source));
    if (on == m_interfaces.end() ||
        !(isGroup || destination.IsBroadcast() || destination == on->second.broadcast))
    {
        return std::nullopt;
    }
    if (!m_info.broadcasts)
    {
        WarnOnce(*m_settings.Get("protocol") + " floods nothing, so multicast and the broadcasts "
                                               "to FloodedPorts do not cross the network");
        return std::nullopt;
    }
    return on->first;
}

void
RoutingProtocol::SendUdp(Ptr<Packet> datagram,
                         Ipv4Address source,
                         Ipv4Address destination,
                         uint8_t protocol,
                         Ptr<Ipv4Route> route)
{
    const auto interface = FloodingInterface(datagram, source, destination, route);
    if (!interface)
    {
        return m_belowUdp(datagram, source, destination, protocol, route);
    }
    // A socket sends to 255.255.255.255 once for each interface, and one flood uses them all.
    const auto [lastUid, lastTime, lastInterface] =
        std::exchange(m_lastFlooded, {datagram->GetUid(), Now(), *interface});
    if (lastUid == datagram->GetUid() && lastTime == Now() && lastInterface < *interface)
    {
        return;
    }
    UintegerValue defaultTtl;
    m_ipv4->GetAttribute("DefaultTtl", defaultTtl);
    SocketIpTtlTag ttl;
    SocketIpTosTag tos;
    Ipv4Header header;
    header.SetSource(source);
    header.SetDestination(destination);
    header.SetProtocol(protocol);
    header.SetIdentification(m_floodedCount++);
    header.SetTtl(datagram->RemovePacketTag(ttl) ? ttl.GetTtl() : defaultTtl.Get());
    header.SetTos(datagram->RemovePacketTag(tos) ? tos.GetTos() : 0);

    Inform();
    std::size_t room = 0;
    m_node->Call(rk_node_flood_room, &room);
    if (header.GetTtl() == 0 || room < header.GetSerializedSize() + 8)
    {
        return WarnOnce("a datagram cannot be flooded with a TTL of 0, or over so small an MTU");
    }
    for (const ip::Parts& fragment : ip::Fragment({header, datagram}, room))
    {
        const Ptr<Packet> whole = fragment.payload->Copy();
        ip::AddHeader(whole, fragment.header);
        const uint32_t sequence = m_node->FloodPacket(NowNs(), ip::BytesOf(whole), header.GetTtl());
        Originals::Get().Keep({m_mainAddress.Get(), sequence}, whole);
    }
    Drain();
}

void
RoutingProtocol::ReceiveFlooded(const rk::Action& message)
{
    if (message.bytes.size() < Ipv4Header().GetSerializedSize())
    {
        return;
    }
    ip::Parts packet =
        ip::Parse(Originals::Get().Find({message.source, message.sequence}, message.bytes));
    const Ipv4Address destination = packet.header.GetDestination();
    packet.header.SetTtl(packet.header.GetTtl() + 1 - message.hops);
    for (const auto& [index, interface] : m_interfaces)
    {
        if (destination.IsMulticast() || destination.IsBroadcast() ||
            destination == interface.broadcast)
        {
            const Ptr<Packet> whole = packet.payload->Copy();
            ip::AddHeader(whole, packet.header);
            const Ptr<NetDevice> device = interface.ip->GetDevice();
            return m_ipv4->Receive(device,
                                   whole,
                                   compat::IPV4_ETHERTYPE,
                                   device->GetBroadcast(),
                                   device->GetAddress(),
                                   NetDevice::PACKET_MULTICAST);
        }
    }
}

} // namespace ns3::relaykit
