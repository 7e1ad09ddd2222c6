#ifndef RELAYKIT_NS3_RUN_H
#define RELAYKIT_NS3_RUN_H

#include "ns3/relaykit-module.h"
#include "ns3/simulator.h"

namespace program
{

namespace ffi = ns3::relaykit::ffi;

/// The UDP port of the flows. Any other datagram is the protocol's.
constexpr uint16_t FLOW_PORT = 9;

/// The Rust side of an experiment, on the simulator's clock, which starts at the run's start.
class Run
{
  public:
    explicit Run(rk_run* handle)
        : m_handle(handle, rk_run_free)
    {
        ffi::Call(rk_run_span, handle, &m_start, &m_stop);
    }

    rk_run* Handle() const
    {
        return m_handle.get();
    }

    /// The value in force of a setting, if the run has it.
    std::optional<std::string> Find(const std::string& key) const
    {
        return ffi::Text(rk_run_get, Handle(), key.c_str());
    }

    std::string Text(const std::string& key) const
    {
        return Find(key).value();
    }

    double Number(const std::string& key) const
    {
        return std::stod(Text(key));
    }

    /// In the trace's own time.
    ns3::Time Start() const
    {
        return ns3::Time::From(m_start, ns3::Time::NS);
    }

    ns3::Time Length() const
    {
        return ns3::NanoSeconds(m_stop - m_start);
    }

    /// The trace's time, in nanoseconds.
    int64_t Now() const
    {
        return m_start + ns3::Simulator::Now().GetNanoSeconds();
    }

    /// The wait until the time that `rk_run_next_send` or `rk_run_next_sample` gives.
    std::optional<ns3::Time> Until(decltype(rk_run_next_send) next) const
    {
        int64_t time = 0;
        return ffi::Call(next, Handle(), &time) ? std::optional(ns3::NanoSeconds(time - Now()))
                                                : std::nullopt;
    }

    rk_run_node Describe(std::size_t track) const
    {
        auto node = ffi::Sized<rk_run_node>();
        ffi::Call(rk_run_describe_node, Handle(), track, &node);
        return node;
    }

    /// Null unless the run has a scheme of the user's own, or a mix.
    ffi::Owner<rk_config> ConfigOf(std::size_t track) const
    {
        return ffi::Make(rk_config_free, rk_run_config, Handle(), track);
    }

    /// Reports a record of this kind, whose other fields `fill` sets.
    template <typename Fill>
    void Record(uint32_t kind, Fill fill) const
    {
        auto record = ffi::Sized<rk_record>();
        record.kind = kind;
        fill(record);
        ffi::Call(rk_run_record, Handle(), Now(), &record);
    }

    /// Passes what a node says to the run's log, whose filter decides.
    void Log(std::size_t track, uint32_t topic, const std::string& text) const
    {
        Record(RK_RECORD_LOG, [&](rk_record& record) {
            record.node = track;
            record.count = topic;
            record.payload = reinterpret_cast<const uint8_t*>(text.data());
            record.length = text.size();
        });
    }

    /// Adds to the results' config.
    void Note(const char* key, const std::string& text) const
    {
        Record(RK_RECORD_CONFIG, [&](rk_record& record) {
            record.name = key;
            record.payload = reinterpret_cast<const uint8_t*>(text.data());
            record.length = text.size();
        });
    }

  private:
    ffi::Owner<rk_run> m_handle;
    int64_t m_start{0};
    int64_t m_stop{0};
};

/// The number in the trace of one of its nodes.
inline std::size_t
TrackOf(ns3::Ptr<ns3::Node> node)
{
    return node->GetObject<ns3::relaykit::TraceMobilityModel>()->GetTrack();
}

} // namespace program

#endif
