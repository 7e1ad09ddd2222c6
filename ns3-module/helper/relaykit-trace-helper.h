#ifndef RELAYKIT_TRACE_HELPER_H
#define RELAYKIT_TRACE_HELPER_H

#include "ns3/node-container.h"
#include "ns3/relaykit-buildings-loss-model.h"
#include "ns3/relaykit-trace-mobility-model.h"

namespace ns3
{

/**
 * \ingroup relaykit
 * Makes nodes and their mobility from a trace, for any routing protocol.
 *
 * \code
 * NodeContainer nodes = RelaykitTraceHelper("highway.fcd.xml").Create();
 * \endcode
 *
 * Install devices and the IP stack afterwards, as usual. While a vehicle is off the road its IPv4
 * interfaces are down and its YansWifiPhy is off the channel.
 */
class RelaykitTraceHelper
{
  public:
    /// Reads a mobility file of any format. An unreadable one is a fatal error.
    /// \param options such as "coordinates=degrees"
    explicit RelaykitTraceHelper(const std::string& path,
                                 const std::vector<std::string>& options = {});

    /// Takes over a trace of the C API.
    explicit RelaykitTraceHelper(rk_trace* trace);

    /// Generates a built-in scenario such as "S3".
    /// \param options such as "length=2000"
    static RelaykitTraceHelper FromScenario(const std::string& name,
                                            uint64_t seed,
                                            Time stop,
                                            const std::vector<std::string>& options = {});

    /// Makes the trace's time `start` the simulator's zero, and leaves out the vehicles that are
    /// not on the road between then and the trace's time `stop`. Otherwise the clocks are the same.
    void SetWindow(Time start, Time stop);

    /// \return the trace's first and last time
    std::pair<Time, Time> GetSpan() const;

    /// \return a new node for each vehicle, in the trace's order, with a TraceMobilityModel
    NodeContainer Create() const;

    /// \return a loss model for the buildings of a SUMO polygon file, in metres or degrees as the
    /// trace is
    Ptr<relaykit::BuildingsLossModel> LoadBuildings(const std::string& path) const;

  private:
    std::shared_ptr<const rk_trace> m_trace; //!< Shared with the mobility models
    int64_t m_start{0};                      //!< In nanoseconds
    int64_t m_stop{INT64_MAX};               //!< In nanoseconds
};

} // namespace ns3

#endif
