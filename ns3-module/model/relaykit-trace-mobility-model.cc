#include "relaykit-trace-mobility-model.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/simulator.h"

namespace ns3::relaykit
{

NS_OBJECT_ENSURE_REGISTERED(TraceMobilityModel);

TypeId
TraceMobilityModel::GetTypeId()
{
    static TypeId type =
        TypeId("ns3::relaykit::TraceMobilityModel")
            .SetParent<MobilityModel>()
            .SetGroupName("Relaykit")
            .AddTraceSource("PresenceChanged",
                            "The vehicle has entered or left the road.",
                            MakeTraceSourceAccessor(&TraceMobilityModel::m_presenceTrace),
                            "ns3::relaykit::TraceMobilityModel::PresenceTracedCallback");
    return type;
}

void
TraceMobilityModel::Follow(std::shared_ptr<const rk_trace> trace,
                           std::size_t track,
                           int64_t offset,
                           uint32_t context)
{
    m_trace = std::move(trace);
    m_track = track;
    m_offset = offset;
    if (const auto wait = Load())
    {
        Simulator::ScheduleWithContext(context, *wait, &TraceMobilityModel::Advance, this);
    }
}

std::optional<Time>
TraceMobilityModel::Load()
{
    const int64_t now = Simulator::Now().GetNanoSeconds() + m_offset;
    m_leg = ffi::Sized<rk_leg>();
    ffi::Call(rk_trace_leg, m_trace.get(), m_track, now, &m_leg);
    m_since = Simulator::Now().GetTimeStep();
    m_secondsPerStep = 1.0 / static_cast<double>(Seconds(1).GetTimeStep());
    if (!m_leg.present)
    {
        m_leg.motion.x = m_leg.motion.y = -1e7 * static_cast<double>(m_track + 2);
    }
    if (m_leg.until == INT64_MAX)
    {
        return std::nullopt;
    }
    return Max(NanoSeconds(m_leg.until - now), TimeStep(1));
}

void
TraceMobilityModel::Advance()
{
    const bool wasPresent = IsPresent();
    if (const auto wait = Load())
    {
        Simulator::Schedule(*wait, &TraceMobilityModel::Advance, this);
    }
    NotifyCourseChange();
    if (wasPresent != IsPresent())
    {
        m_presenceTrace(this);
    }
}

bool
TraceMobilityModel::IsPresent() const
{
    return m_leg.present != 0;
}

std::string
TraceMobilityModel::GetVehicleId() const
{
    return *ffi::Text(rk_trace_id, m_trace.get(), m_track);
}

std::size_t
TraceMobilityModel::GetTrack() const
{
    return m_track;
}

rk_motion
TraceMobilityModel::GetMotion() const
{
    const Vector at = DoGetPosition();
    return {at.x, at.y, m_leg.motion.speed, m_leg.motion.heading};
}

Ptr<MobilityModel>
TraceMobilityModel::Copy() const
{
    const auto copy = CreateObject<ConstantVelocityMobilityModel>();
    copy->SetPosition(DoGetPosition());
    copy->SetVelocity(DoGetVelocity());
    return copy;
}

Vector
TraceMobilityModel::DoGetPosition() const
{
    // The channel asks for every receiver of every frame, and Time::GetSeconds is slow.
    const double seconds =
        static_cast<double>(Simulator::Now().GetTimeStep() - m_since) * m_secondsPerStep;
    return {m_leg.motion.x + m_leg.velocity_x * seconds,
            m_leg.motion.y + m_leg.velocity_y * seconds,
            0};
}

void
TraceMobilityModel::DoSetPosition(const Vector&)
{
    NS_FATAL_ERROR("relaykit: vehicle " << GetVehicleId()
                                        << " follows its trace; its position cannot be set");
}

Vector
TraceMobilityModel::DoGetVelocity() const
{
    return {m_leg.velocity_x, m_leg.velocity_y, 0};
}

} // namespace ns3::relaykit
