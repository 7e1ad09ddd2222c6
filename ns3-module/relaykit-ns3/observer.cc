#include "observer.h"

#include "ns3/olsr-routing-protocol.h"
#include "ns3/udp-header.h"

#include <iostream>

namespace program
{

using namespace ns3;

Observer::Observer(const Run& run, const NodeContainer& nodes)
    : m_run(run),
      m_nodes(nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto ipv4 = (*node)->GetObject<Ipv4L3Protocol>();
        ipv4->TraceConnectWithoutContext(
            "SendOutgoing",
            MakeCallback(&Observer::Sent, this).Bind(PeekPointer(ipv4)).Bind(TrackOf(*node)));
        if (const auto ours = (*node)->GetObject<relaykit::RoutingProtocol>())
        {
            ours->TraceConnectWithoutContext("SchemeFault", MakeCallback(&Observer::Fault, this));
            if (const std::size_t track = TrackOf(*node); run.Describe(track).log_topics != 0)
            {
                ours->TraceConnectWithoutContext("Explanation",
                                                 MakeCallback(&Run::Log, &run).Bind(track));
            }
        }
    }
    ScheduleSample();
}

void
Observer::Sent(Ipv4L3Protocol* ipv4,
               std::size_t track,
               const Ipv4Header& header,
               Ptr<const Packet> packet,
               uint32_t interface)
{
    // Stock OLSR goes on sending into an interface that is down.
    if (header.GetProtocol() != relaykit::compat::UDP_PROTOCOL || interface == 0 ||
        !ipv4->IsUp(interface))
    {
        return;
    }
    UdpHeader udp;
    const uint32_t skip = packet->PeekHeader(udp);
    if (udp.GetDestinationPort() == FLOW_PORT)
    {
        return;
    }
    std::vector<uint8_t> bytes(packet->GetSize());
    packet->CopyData(bytes.data(), bytes.size());
    m_run.Record(RK_RECORD_TRANSMITTED_BY, [&](rk_record& record) {
        record.node = track;
        record.payload = bytes.data() + skip;
        record.length = bytes.size() - skip;
    });
}

void
Observer::Fault(const std::string& fault)
{
    if (m_faults++ < 5)
    {
        std::cerr << "warning: node " << Simulator::GetContext() << " at " << m_run.Now() * 1e-9
                  << " s: " << fault << std::endl;
    }
}

void
Observer::ScheduleSample()
{
    if (const auto wait = m_run.Until(rk_run_next_sample))
    {
        Simulator::Schedule(*wait, &Observer::Sample, this);
    }
}

void
Observer::Sample()
{
    for (auto node = m_nodes.Begin(); node != m_nodes.End(); ++node)
    {
        auto view = ffi::Sized<rk_view>();
        std::vector<uint32_t> relays;
        const auto choose = [&relays](const auto& addresses) {
            for (const Ipv4Address& address : addresses)
            {
                relays.push_back(address.Get());
            }
        };
        if (const auto ours = (*node)->GetObject<relaykit::RoutingProtocol>())
        {
            view = ours->GetView();
            choose(ours->GetRelays());
        }
        else if (const auto stock = (*node)->GetObject<olsr::RoutingProtocol>())
        {
            view.role = stock->GetMprSelectors().empty() ? RK_ROLE_ORDINARY : RK_ROLE_RELAY;
            choose(stock->GetMprSet());
        }
        ffi::Call(rk_run_add_view,
                  m_run.Handle(),
                  TrackOf(*node),
                  &view,
                  relays.data(),
                  relays.size());
    }
    ffi::Call(rk_run_sample, m_run.Handle(), m_run.Now());
    ScheduleSample();
}

void
Observer::Finish() const
{
    for (auto node = m_nodes.Begin(); node != m_nodes.End(); ++node)
    {
        const auto ours = (*node)->GetObject<relaykit::RoutingProtocol>();
        if (!ours)
        {
            continue;
        }
        for (const char* name :
             {"malformed", "over_limit", "refused_relays", "uncovered", "scheme_failures"})
        {
            m_run.Record(RK_RECORD_COUNTER, [&](rk_record& record) {
                record.name = name;
                record.count = ours->GetCounter(name);
            });
        }
    }
}

} // namespace program
