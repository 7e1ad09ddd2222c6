// Positions: the node's own, and those of destinations, from an ideal location service.

#include "relaykit-routing-protocol.h"
#include "relaykit-trace-mobility-model.h"
#include "relaykit-warning.h"

#include "ns3/node-list.h"

#include <cmath>

namespace ns3::relaykit
{

namespace
{

/// Metres. Antennas on cars, lorries and road-side masts differ by less.
constexpr double HARMLESS_HEIGHT = 20;

std::optional<Vector>
PositionOf(Ptr<Node> node)
{
    const auto mobility = node->GetObject<MobilityModel>();
    return mobility ? std::optional(mobility->GetPosition()) : std::nullopt;
}

void
WarnOfHeights(const std::string& protocol, double height)
{
    struct Span
    {
        double lowest{HUGE_VAL};
        double highest{-HUGE_VAL};
    };

    Span& span = *SimulationSingleton<Span>::Get();
    span = {std::min(span.lowest, height), std::max(span.highest, height)};
    if (span.highest - span.lowest > HARMLESS_HEIGHT)
    {
        WarnOnce(protocol + " takes every position to be on the ground, and the nodes' heights "
                            "differ: it misjudges distances, and cannot route up or down");
    }
}

} // namespace

void
RoutingProtocol::ReportMotion(Ptr<MobilityModel> mobility)
{
    m_node->Call(rk_node_set_position_error, m_positionError);
    if (const auto traced = DynamicCast<TraceMobilityModel>(mobility))
    {
        return m_node->SetMotion(NowNs(), traced->GetMotion());
    }
    const Vector at = mobility->GetPosition();
    const Vector velocity = mobility->GetVelocity();
    const double heading = std::atan2(velocity.x, velocity.y) * 180 / M_PI;
    m_node->SetMotion(NowNs(), {at.x, at.y, std::hypot(velocity.x, velocity.y), heading});
    if (m_info.needs_motion && at.z != m_height)
    {
        m_height = at.z;
        WarnOfHeights(*m_settings.Get("protocol"), at.z);
    }
}

std::optional<RoutingProtocol::Location>
RoutingProtocol::Locate(Ipv4Address address)
{
    uint32_t& id = m_located[address];
    for (uint32_t tried = 0; tried < NodeList::GetNNodes(); ++tried)
    {
        const Ptr<Node> node = NodeList::GetNode(id);
        if (const auto peer = node->GetObject<RoutingProtocol>();
            peer && peer->m_ipv4 && peer->m_ipv4->GetInterfaceForAddress(address) >= 0)
        {
            const auto at = PositionOf(node);
            return at ? std::optional(Location{*at, 0}) : std::nullopt;
        }
        id = (id + 1) % NodeList::GetNNodes();
    }
    return LocateGateway(address);
}

std::optional<RoutingProtocol::Location>
RoutingProtocol::LocateGateway(Ipv4Address address) const
{
    const Vector here = PositionOf(m_ipv4->GetObject<Node>()).value_or(Vector());
    std::optional<Location> best;
    std::pair<uint32_t, double> bestRank;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto peer = (*node)->GetObject<RoutingProtocol>();
        const auto prefix = peer ? peer->AnnouncedPrefixOf(address) : std::nullopt;
        const auto at = prefix && !peer->m_interfaces.empty() ? PositionOf(*node) : std::nullopt;
        if (const auto rank = std::pair(prefix.value_or(0), at ? -CalculateDistance(here, *at) : 0);
            at && (!best || rank > bestRank))
        {
            best = {*at, peer->m_mainAddress.Get()};
            bestRank = rank;
        }
    }
    return best;
}

} // namespace ns3::relaykit
