#ifndef RELAYKIT_NS3_ORACLE_H
#define RELAYKIT_NS3_ORACLE_H

#include "run.h"

#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv4-static-routing.h"

namespace program
{

/// Sends each packet where the run says is best on the true channel.
class Oracle : public ns3::Ipv4StaticRouting
{
  public:
    Oracle(const Run& run, ns3::Ptr<ns3::Node> node)
        : m_run(run),
          m_node(ns3::PeekPointer(node))
    {
    }

    ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet>,
                                         const ns3::Ipv4Header& header,
                                         ns3::Ptr<ns3::NetDevice>,
                                         ns3::Socket::SocketErrno& error) override
    {
        const auto route = Find(header.GetDestination());
        error = route ? ns3::Socket::ERROR_NOTERROR : ns3::Socket::ERROR_NOROUTETOHOST;
        return route;
    }

    bool RouteInput(ns3::Ptr<const ns3::Packet> packet,
                    const ns3::Ipv4Header& header,
                    ns3::Ptr<const ns3::NetDevice>,
                    ns3::relaykit::compat::RouteInputParameter<3> forward,
                    ns3::relaykit::compat::RouteInputParameter<4>,
                    ns3::relaykit::compat::RouteInputParameter<5> deliver,
                    ns3::relaykit::compat::RouteInputParameter<6>) override
    {
        if (header.GetDestination() == AddressOf(TrackOf(m_node)))
        {
            deliver(packet, header, RADIO);
            return true;
        }
        const auto route = Find(header.GetDestination());
        if (route)
        {
            forward(route, packet, header);
        }
        return static_cast<bool>(route);
    }

  private:
    static constexpr uint32_t RADIO = 1;

    ns3::Ipv4Address AddressOf(std::size_t track) const
    {
        return ns3::Ipv4Address(m_run.Describe(track).address);
    }

    ns3::Ptr<ns3::Ipv4Route> Find(ns3::Ipv4Address destination) const
    {
        const std::size_t own = TrackOf(m_node);
        std::size_t next = 0;
        if (!ffi::Call(rk_run_best_hop,
                       m_run.Handle(),
                       m_run.Now(),
                       own,
                       destination.Get() - AddressOf(0).Get(),
                       &next))
        {
            return nullptr;
        }
        const auto route = ns3::Create<ns3::Ipv4Route>();
        route->SetSource(AddressOf(own));
        route->SetDestination(destination);
        route->SetGateway(AddressOf(next));
        route->SetOutputDevice(m_node->GetObject<ns3::Ipv4>()->GetNetDevice(RADIO));
        return route;
    }

    const Run& m_run;
    ns3::Node* m_node; // which owns this object
};

class OracleHelper : public ns3::Ipv4RoutingHelper
{
  public:
    explicit OracleHelper(const Run& run)
        : m_run(run)
    {
    }

    OracleHelper* Copy() const override
    {
        return new OracleHelper(*this);
    }

    ns3::Ptr<ns3::Ipv4RoutingProtocol> Create(ns3::Ptr<ns3::Node> node) const override
    {
        return ns3::CreateObject<Oracle>(m_run, node);
    }

  private:
    const Run& m_run;
};

} // namespace program

#endif
