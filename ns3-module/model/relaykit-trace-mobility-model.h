#ifndef RELAYKIT_TRACE_MOBILITY_MODEL_H
#define RELAYKIT_TRACE_MOBILITY_MODEL_H

#include "relaykit-compat.h"
#include "relaykit-ffi.h"

#include "ns3/mobility-model.h"
#include "ns3/nstime.h"

namespace ns3
{

class RelaykitTraceHelper;

namespace relaykit
{

/**
 * \ingroup relaykit
 * Moves a node along one track of a trace. RelaykitTraceHelper makes these.
 *
 * While the vehicle is off the road it stands more than 10,000 km from everything else.
 */
class TraceMobilityModel : public compat::CopyableMobilityModel
{
  public:
    /// \return the type
    static TypeId GetTypeId();

    /// The signature of PresenceChanged.
    typedef void (*PresenceTracedCallback)(Ptr<const TraceMobilityModel> model);

    /// \return whether the vehicle is on the road
    bool IsPresent() const;
    /// \return its name in the trace
    std::string GetVehicleId() const;
    /// \return its number in the trace
    std::size_t GetTrack() const;
    /// \return its position with the trace's own speed and heading
    rk_motion GetMotion() const;
    /// \return a model with the present position and velocity, which follows no trace
    Ptr<MobilityModel> Copy() const override;

  private:
    friend class ns3::RelaykitTraceHelper;

    /// Starts to follow a track, whose time `offset` is the simulator's zero.
    void Follow(std::shared_ptr<const rk_trace> trace,
                std::size_t track,
                int64_t offset,
                uint32_t context);
    /// Takes up the piece of the track that begins now.
    void Advance();
    /// Reads that piece. \return the time until the next, unless it is the last
    std::optional<Time> Load();

    Vector DoGetPosition() const override;
    void DoSetPosition(const Vector& position) override;
    Vector DoGetVelocity() const override;

    std::shared_ptr<const rk_trace> m_trace; //!< Shared by its nodes
    std::size_t m_track{0};                  //!< In the trace
    int64_t m_offset{0};                     //!< Trace time less ours
    rk_leg m_leg{};                          //!< The present piece
    int64_t m_since{0};                      //!< When it was read, in steps
    double m_secondsPerStep{0};              //!< The clock's resolution
    ns3::TracedCallback<Ptr<const TraceMobilityModel>> m_presenceTrace; //!< PresenceChanged
};

} // namespace relaykit
} // namespace ns3

#endif
