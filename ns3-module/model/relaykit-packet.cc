#include "relaykit-packet.h"

#include "relaykit-settings.h"
#include "relaykit-stock.h"

#include "ns3/aodv-packet.h"
#include "ns3/olsr-header.h"

#include <algorithm>
#include <array>
#include <utility>

namespace ns3::relaykit
{

namespace
{

constexpr std::size_t MAX_PROTOCOLS = 32;
constexpr std::size_t OLSR_PACKET_HEADER = 4;

/// A datagram's messages, without OLSR's packet header.
class Messages : public Header
{
  public:
    explicit Messages(std::size_t protocol)
        : m_protocol(protocol)
    {
    }

    uint32_t GetSerializedSize() const override
    {
        return bytes.size();
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(bytes.data(), bytes.size());
    }

    uint32_t Deserialize(Buffer::Iterator start) override
    {
        bytes.resize(start.GetRemainingSize());
        start.Read(bytes.data(), bytes.size());
        return bytes.size();
    }

    uint32_t Deserialize(Buffer::Iterator start, Buffer::Iterator end) override
    {
        bytes.resize(end.GetDistanceFrom(start));
        start.Read(bytes.data(), bytes.size());
        return bytes.size();
    }

    void Print(std::ostream& out) const override
    {
        const std::string name = Settings::GetProtocols().at(m_protocol);
        const auto config = ffi::Make(rk_config_free, rk_config_new, name.c_str());
        auto info = ffi::Sized<rk_protocol_info>();
        ffi::Call(rk_config_info, config.get(), &info);
        std::vector<uint8_t> whole;
        if (info.port == stock::OLSR)
        {
            const std::size_t length = OLSR_PACKET_HEADER + bytes.size();
            whole = {static_cast<uint8_t>(length >> 8), static_cast<uint8_t>(length), 0, 0};
        }
        whole.insert(whole.end(), bytes.begin(), bytes.end());
        out << *ffi::Text(rk_config_name_messages, config.get(), whole.data(), whole.size());
    }

    std::vector<uint8_t> bytes;

  private:
    std::size_t m_protocol;
};

/// A packet remembers only a header's type, so each protocol needs one of its own.
template <std::size_t Protocol>
class MessagesOf : public Messages
{
  public:
    MessagesOf()
        : Messages(Protocol)
    {
    }

    TypeId GetInstanceTypeId() const override
    {
        static const TypeId type =
            TypeId(
                ("ns3::relaykit::" + Settings::GetProtocols().at(Protocol) + "::Messages").c_str())
                .SetParent<Header>()
                .SetGroupName("Relaykit")
                .template AddConstructor<MessagesOf>();
        return type;
    }

    static void Add(Packet& packet, const uint8_t* first, const uint8_t* last)
    {
        MessagesOf header;
        header.bytes.assign(first, last);
        packet.AddHeader(header);
    }
};

template <std::size_t... Protocols>
constexpr auto
ListAdders(std::index_sequence<Protocols...>)
{
    return std::array{&MessagesOf<Protocols>::Add...};
}

/// Makes a packet's first bytes a header, unless the header would write them otherwise.
template <typename Stock>
Ptr<Packet>
Label(const uint8_t* bytes, std::size_t length)
{
    const auto plain = Create<Packet>(bytes, length);
    Stock header;
    if (length < header.GetSerializedSize())
    {
        return plain;
    }
    const std::size_t size = plain->PeekHeader(header);
    const auto labelled =
        size < length ? Create<Packet>(bytes + size, length - size) : Create<Packet>();
    labelled->AddHeader(header);
    std::vector<uint8_t> written(labelled->GetSize());
    labelled->CopyData(written.data(), written.size());
    return std::equal(written.begin(), written.end(), bytes, bytes + length) ? labelled : plain;
}

/// \return null for a type that stock AODV lacks
Ptr<Packet>
MakeAodvPacket(const uint8_t* bytes, std::size_t length)
{
    Ptr<Packet> packet;
    switch (bytes[0])
    {
    case aodv::AODVTYPE_RREQ:
        packet = Label<aodv::RreqHeader>(bytes + 1, length - 1);
        break;
    case aodv::AODVTYPE_RREP:
        packet = Label<aodv::RrepHeader>(bytes + 1, length - 1);
        break;
    case aodv::AODVTYPE_RERR:
        packet = Label<aodv::RerrHeader>(bytes + 1, length - 1);
        break;
    case aodv::AODVTYPE_RREP_ACK:
        packet = Label<aodv::RrepAckHeader>(bytes + 1, length - 1);
        break;
    default:
        return nullptr;
    }
    packet->AddHeader(aodv::TypeHeader(static_cast<aodv::MessageType>(bytes[0])));
    return packet;
}

} // namespace

Ptr<Packet>
MakePacket(std::size_t protocol, const rk::Action& datagram)
{
    static constexpr auto ADDERS = ListAdders(std::make_index_sequence<MAX_PROTOCOLS>());
    const uint8_t* const bytes = datagram.bytes.data();
    if (datagram.port == stock::AODV)
    {
        if (const auto packet = MakeAodvPacket(bytes, datagram.length))
        {
            return packet;
        }
    }
    const bool isOlsr = datagram.port == stock::OLSR;
    const auto packet = Create<Packet>();
    ADDERS.at(
        protocol)(*packet, bytes + (isOlsr ? OLSR_PACKET_HEADER : 0), bytes + datagram.length);
    if (isOlsr)
    {
        olsr::PacketHeader header;
        header.SetPacketLength(datagram.length);
        header.SetPacketSequenceNumber(bytes[2] << 8 | bytes[3]);
        packet->AddHeader(header);
    }
    return packet;
}

} // namespace ns3::relaykit
