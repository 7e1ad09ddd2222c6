#include "relaykit-medium.h"

#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <cmath>

namespace ns3::relaykit
{

namespace
{

/// How far a node may stray from where it was at the last regrouping, as a share of the reach.
constexpr double STRAY = 0.25;
/// A square's channel lists the PHYs of the squares up to this many away.
constexpr int AROUND = 3;

Ptr<MobilityModel>
MobilityOf(Ptr<YansWifiPhy> phy)
{
    // Later releases give a PHY its node's model only as it is initialized.
    const auto own = phy->GetMobility();
    const auto mobility = own ? own : phy->GetDevice()->GetNode()->GetObject<MobilityModel>();
    NS_ABORT_MSG_UNLESS(mobility,
                        "relaykit: skipping far receivers needs a MobilityModel on each node");
    return mobility;
}

} // namespace

Medium::Medium(Ptr<YansWifiChannel> channel, std::vector<Ptr<YansWifiPhy>> phys)
    : m_original(channel),
      m_channels{channel},
      m_phys(std::move(phys))
{
}

Medium::~Medium()
{
    for (const auto& mobility : m_followed)
    {
        mobility->TraceDisconnectWithoutContext("CourseChange", MakeCallback(&Medium::Check, this));
    }
}

bool
Medium::Uses(Ptr<YansWifiChannel> channel) const
{
    return channel == m_original || std::count(m_channels.begin(), m_channels.end(), channel) > 0;
}

Ptr<YansWifiChannel>
Medium::MakeChannel() const
{
    const auto copy = CreateObject<YansWifiChannel>();
    // A script may have changed the models of the channel that its devices have.
    for (const char* model : {"PropagationLossModel", "PropagationDelayModel"})
    {
        PointerValue value;
        (m_channels.empty() ? m_original : m_channels.front())->GetAttribute(model, value);
        copy->SetAttribute(model, value);
    }
    return copy;
}

void
Medium::SetReach(double metres)
{
    m_reach = metres;
    Regroup();
}

void
Medium::Add(Ptr<YansWifiPhy> phy)
{
    m_phys.push_back(phy);
    if (m_reach > 0)
    {
        return Regroup();
    }
    phy->SetChannel(m_channels.front());
}

void
Medium::Remove(Ptr<YansWifiPhy> phy)
{
    m_phys.erase(std::remove(m_phys.begin(), m_phys.end(), phy), m_phys.end());
    // Whatever its MAC still holds goes to nobody.
    phy->SetChannel(MakeChannel());
}

void
Medium::Regroup()
{
    if (m_reach > 0)
    {
        GroupBySquares();
        return CheckAll();
    }
    m_channels = {MakeChannel()};
    for (const auto& phy : m_phys)
    {
        phy->SetChannel(m_channels.front());
    }
}

void
Medium::GroupBySquares()
{
    using Square = std::pair<int64_t, int64_t>;
    const double side = m_reach * (1 + 2 * STRAY) / AROUND;
    std::map<Square, std::vector<std::size_t>> squares;
    m_anchors.clear();
    for (std::size_t index = 0; index < m_phys.size(); ++index)
    {
        Follow(m_phys[index]);
        const auto mobility = MobilityOf(m_phys[index]);
        const Vector at = m_anchors[PeekPointer(mobility)] = mobility->GetPosition();
        squares[{std::llround(at.x / side), std::llround(at.y / side)}].push_back(index);
    }
    std::vector<Ptr<YansWifiChannel>> channels;
    for (const auto& [square, senders] : squares)
    {
        std::vector<std::size_t> near;
        for (int64_t x = square.first - AROUND; x <= square.first + AROUND; ++x)
        {
            const auto end = squares.upper_bound({x, square.second + AROUND});
            for (auto it = squares.lower_bound({x, square.second - AROUND}); it != end; ++it)
            {
                near.insert(near.end(), it->second.begin(), it->second.end());
            }
        }
        std::sort(near.begin(), near.end());
        const auto channel = channels.emplace_back(MakeChannel());
        for (const std::size_t index : near)
        {
            const bool sends = std::binary_search(senders.begin(), senders.end(), index);
            sends ? m_phys[index]->SetChannel(channel) : channel->Add(m_phys[index]);
        }
    }
    m_channels = std::move(channels);
}

void
Medium::Follow(Ptr<YansWifiPhy> phy)
{
    if (const auto mobility = MobilityOf(phy); m_followed.insert(mobility).second)
    {
        mobility->TraceConnectWithoutContext("CourseChange", MakeCallback(&Medium::Check, this));
    }
}

void
Medium::Check(Ptr<const MobilityModel> mobility)
{
    const auto anchor = m_anchors.find(PeekPointer(mobility));
    if (anchor == m_anchors.end())
    {
        return;
    }
    const double allowed = m_reach * STRAY;
    const double left = allowed - CalculateDistance(anchor->second, mobility->GetPosition());
    const double speed = mobility->GetVelocity().GetLength();
    if (left < 0 || speed > 0)
    {
        // At least each second, for a model that gathers speed without saying so. Not from inside
        // this call, since asking a model for its position can make it report a change of course.
        const Time wait = left < allowed / 4 ? Time(0) : Seconds(std::min(left / speed / 2, 1.0));
        if (m_check.IsExpired() || wait < Simulator::GetDelayLeft(m_check))
        {
            m_check.Cancel();
            m_check = Simulator::Schedule(wait,
                                          wait.IsZero() ? &Medium::Regroup : &Medium::CheckAll,
                                          this);
        }
    }
}

void
Medium::CheckAll()
{
    for (const auto& phy : m_phys)
    {
        Check(MobilityOf(phy));
    }
}

} // namespace ns3::relaykit
