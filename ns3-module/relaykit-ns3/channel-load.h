#ifndef RELAYKIT_NS3_CHANNEL_LOAD_H
#define RELAYKIT_NS3_CHANNEL_LOAD_H

#include "run.h"

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"

namespace program
{

// WifiPhyState is in ns3 in later releases, and global in earlier ones.
using namespace ns3;

/// Adds up the time after the warm-up for which the PHYs are not idle.
class ChannelLoad
{
  public:
    ChannelLoad(const Run& run, const ns3::NodeContainer& nodes)
        : m_run(run),
          m_warmup(run.Until(rk_run_next_sample).value().GetTimeStep())
    {
        for (auto node = nodes.Begin(); node != nodes.End(); ++node)
        {
            const auto phy = ns3::DynamicCast<ns3::WifiNetDevice>((*node)->GetDevice(0))->GetPhy();
            phy->GetState()->TraceConnectWithoutContext(
                "State",
                ns3::MakeCallback(&ChannelLoad::Spent, this));
        }
    }

    void Finish() const
    {
        m_run.Record(RK_RECORD_BUSY, [this](rk_record& record) {
            record.count = ns3::TimeStep(m_busy).GetNanoSeconds();
        });
    }

  private:
    void Spent(ns3::Time start, ns3::Time length, WifiPhyState state)
    {
        if (state == WifiPhyState::TX || state == WifiPhyState::RX ||
            state == WifiPhyState::CCA_BUSY)
        {
            const int64_t from = start.GetTimeStep();
            m_busy += std::max(from + length.GetTimeStep(), m_warmup) - std::max(from, m_warmup);
        }
    }

    const Run& m_run;
    int64_t m_warmup; // in steps of the clock, as is the next
    int64_t m_busy{0};
};

} // namespace program

#endif
