// RoutingProtocol as scripts for the stock models see it: their defaults, getters and traces.

#include "relaykit-stock.h"

#include "relaykit-routing-protocol.h"
#include "relaykit-warning.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/string.h"

#include <algorithm>
#include <cstdlib>
#include <sstream>

namespace ns3::relaykit
{

std::vector<stock::Default>
stock::GetDefaults()
{
    std::vector<Default> defaults;
    for (const auto& [port, type] : {std::pair(OLSR, olsr::RoutingProtocol::GetTypeId()),
                                     std::pair(AODV, aodv::RoutingProtocol::GetTypeId())})
    {
        const std::string prefix = type.GetName() + "::";
        for (std::size_t index = 0; index < type.GetAttributeN(); ++index)
        {
            const auto it = type.GetAttribute(index);
            // By identity, so that a default counts even if it equals stock's own.
            if (it.initialValue != it.originalInitialValue)
            {
                const std::string text = it.initialValue->SerializeToString(it.checker);
                defaults.push_back({port, prefix + it.name, it.name, it.initialValue, text});
            }
        }
        const char* environment = std::getenv("NS_ATTRIBUTE_DEFAULT");
        std::istringstream entries(environment ? environment : "");
        for (std::string entry; std::getline(entries, entry, ';');)
        {
            if (const auto equals = entry.find('=');
                entry.rfind(prefix, 0) == 0 && equals != std::string::npos)
            {
                const std::string path = entry.substr(0, equals);
                const std::string text = entry.substr(equals + 1);
                defaults.push_back(
                    {port, path, path.substr(prefix.size()), Create<StringValue>(text), text});
            }
        }
    }
    return defaults;
}

/// Connects a sink to a trace of datagrams, whether it has relaykit's arguments or stock OLSR's.
class RoutingProtocol::ControlAccessor : public TraceSourceAccessor
{
  public:
    explicit ControlAccessor(ControlTrace RoutingProtocol::*trace)
        : m_trace(trace)
    {
    }

    bool ConnectWithoutContext(ObjectBase* object, const CallbackBase& sink) const override
    {
        return Choose(object, sink, [&](auto& trace) { trace.ConnectWithoutContext(sink); });
    }

    bool Connect(ObjectBase* object, std::string path, const CallbackBase& sink) const override
    {
        return Choose<std::string>(object, sink, [&](auto& trace) { trace.Connect(sink, path); });
    }

    bool DisconnectWithoutContext(ObjectBase* object, const CallbackBase& sink) const override
    {
        return Choose(object, sink, [&](auto& trace) { trace.DisconnectWithoutContext(sink); });
    }

    bool Disconnect(ObjectBase* object, std::string path, const CallbackBase& sink) const override
    {
        return Choose<std::string>(object, sink, [&](auto& trace) {
            trace.Disconnect(sink, path);
        });
    }

  private:
    template <typename... Path, typename Action>
    bool Choose(ObjectBase* object, const CallbackBase& sink, Action act) const
    {
        ControlTrace& trace = dynamic_cast<RoutingProtocol&>(*object).*m_trace;
        if (Callback<void, Path..., const olsr::PacketHeader&, const olsr::MessageList&>()
                .CheckType(sink))
        {
            act(trace.parsed);
            return true;
        }
        NS_ABORT_MSG_UNLESS(
            (Callback<void, Path..., Ptr<const Packet>, uint32_t>().CheckType(sink)),
            "relaykit: a sink for Tx or Rx takes (Ptr<const Packet>, uint32_t), or (const "
            "olsr::PacketHeader&, const olsr::MessageList&), after the context if it has one");
        act(trace.raw);
        return true;
    }

    ControlTrace RoutingProtocol::*m_trace;
};

Ptr<const TraceSourceAccessor>
RoutingProtocol::MakeControlAccessor(ControlTrace RoutingProtocol::*trace)
{
    return Create<ControlAccessor>(trace);
}

void
RoutingProtocol::TraceParsed(const ControlTrace& trace, Ptr<const Packet> datagram) const
{
    NS_ABORT_MSG_IF(m_info.port != stock::OLSR,
                    "relaykit: " << *m_settings.Get("protocol")
                                 << " sends no OLSR packets; a sink for its Tx or Rx takes "
                                    "(Ptr<const Packet>, uint32_t)");
    std::vector<uint8_t> bytes(datagram->GetSize());
    datagram->CopyData(bytes.data(), bytes.size());
    olsr::PacketHeader header;
    std::size_t at = header.GetSerializedSize();
    if (bytes.size() < at)
    {
        return;
    }
    Create<Packet>(bytes.data(), at)->PeekHeader(header);
    constexpr std::size_t MESSAGE_HEADER = 12;
    olsr::MessageList messages;
    while (at + MESSAGE_HEADER <= bytes.size())
    {
        const std::size_t size = bytes[at + 2] << 8 | bytes[at + 3];
        if (size < MESSAGE_HEADER || at + size > bytes.size())
        {
            break;
        }
        if (bytes[at] >= olsr::MessageHeader::HELLO_MESSAGE &&
            bytes[at] <= olsr::MessageHeader::HNA_MESSAGE)
        {
            Create<Packet>(&bytes[at], size)->PeekHeader(messages.emplace_back());
        }
        else
        {
            WarnOnce("stock OLSR's MessageList cannot hold messages of type " +
                     std::to_string(bytes[at]) +
                     "; a sink that takes (Ptr<const Packet>, uint32_t) sees them");
        }
        at += size;
    }
    trace.parsed(header, messages);
}

void
RoutingProtocol::TraceTable()
{
    const auto same = [](const rk_route& a, const rk_route& b) {
        return std::tie(a.destination, a.prefix_length, a.next_hop, a.interface_id, a.hops) ==
               std::tie(b.destination, b.prefix_length, b.next_hop, b.interface_id, b.hops);
    };
    if (auto table = GetRoutes();
        !std::equal(table.begin(), table.end(), m_table.begin(), m_table.end(), same))
    {
        m_table = std::move(table);
        m_tableTrace(m_table.size());
    }
}

std::vector<rk_tuple>
RoutingProtocol::GetTuples(uint32_t kind) const
{
    if (!m_node)
    {
        return {};
    }
    if (m_info.port != stock::OLSR)
    {
        WarnOnce(*m_settings.Get("protocol") +
                 " keeps none of OLSR's sets; call GetNeighbors, GetRelays or GetRoutes");
    }
    auto tuples = *ffi::List(ffi::Sized<rk_tuple>(), rk_node_tuples, m_node->Handle(), NowNs());
    const auto isOther = [kind](const rk_tuple& tuple) { return tuple.kind != kind; };
    tuples.erase(std::remove_if(tuples.begin(), tuples.end(), isOther), tuples.end());
    return tuples;
}

olsr::NeighborSet
RoutingProtocol::GetNeighborSet() const
{
    olsr::NeighborSet set;
    for (const auto& [kind, status] :
         {std::pair(RK_TUPLE_NEIGHBOUR, olsr::NeighborTuple::STATUS_SYM),
          std::pair(RK_TUPLE_HEARD, olsr::NeighborTuple::STATUS_NOT_SYM)})
    {
        for (const rk_tuple& it : GetTuples(kind))
        {
            using Willingness = decltype(olsr::NeighborTuple::willingness);
            set.push_back({Ipv4Address(it.address), status, static_cast<Willingness>(it.value)});
        }
    }
    return set;
}

olsr::TwoHopNeighborSet
RoutingProtocol::GetTwoHopNeighbors() const
{
    olsr::TwoHopNeighborSet set;
    for (const rk_tuple& it : GetTuples(RK_TUPLE_TWO_HOP))
    {
        set.push_back({Ipv4Address(it.owner), Ipv4Address(it.address), NanoSeconds(it.until)});
    }
    return set;
}

olsr::MprSet
RoutingProtocol::GetMprSet() const
{
    const auto relays = GetRelays();
    return olsr::MprSet(relays.begin(), relays.end());
}

olsr::MprSelectorSet
RoutingProtocol::GetMprSelectors() const
{
    olsr::MprSelectorSet set;
    for (const rk_tuple& it : GetTuples(RK_TUPLE_SELECTOR))
    {
        set.push_back({Ipv4Address(it.address), NanoSeconds(it.until)});
    }
    return set;
}

olsr::TopologySet
RoutingProtocol::GetTopologySet() const
{
    olsr::TopologySet set;
    for (const rk_tuple& it : GetTuples(RK_TUPLE_TOPOLOGY))
    {
        set.push_back({Ipv4Address(it.address),
                       Ipv4Address(it.owner),
                       static_cast<uint16_t>(it.value),
                       NanoSeconds(it.until)});
    }
    return set;
}

olsr::IfaceAssocSet
RoutingProtocol::GetIfaceAssocSet() const
{
    olsr::IfaceAssocSet set;
    for (const rk_tuple& it : GetTuples(RK_TUPLE_INTERFACE))
    {
        set.push_back({Ipv4Address(it.address), Ipv4Address(it.owner), NanoSeconds(it.until)});
    }
    return set;
}

olsr::AssociationSet
RoutingProtocol::GetAssociationSet() const
{
    olsr::AssociationSet set;
    for (const rk_tuple& it : GetTuples(RK_TUPLE_NETWORK))
    {
        const Ipv4Mask mask(static_cast<uint32_t>(~uint64_t{0} << (32 - it.value)));
        set.push_back(
            {Ipv4Address(it.owner), Ipv4Address(it.address), mask, NanoSeconds(it.until)});
    }
    return set;
}

std::vector<olsr::RoutingTableEntry>
RoutingProtocol::GetRoutingTableEntries() const
{
    std::vector<olsr::RoutingTableEntry> entries;
    for (const rk_route& route : GetRoutes())
    {
        if (route.prefix_length == 32)
        {
            olsr::RoutingTableEntry& entry = entries.emplace_back();
            entry.destAddr = Ipv4Address(route.destination);
            entry.nextAddr = Ipv4Address(route.next_hop);
            entry.interface = route.interface_id;
            entry.distance = route.hops;
        }
    }
    return entries;
}

Ptr<const Ipv4StaticRouting>
RoutingProtocol::GetRoutingTableAssociation() const
{
    return m_associatedTable;
}

} // namespace ns3::relaykit
