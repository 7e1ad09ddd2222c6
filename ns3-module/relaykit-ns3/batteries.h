#ifndef RELAYKIT_NS3_BATTERIES_H
#define RELAYKIT_NS3_BATTERIES_H

#include "run.h"

#include "ns3/node.h"

namespace program
{

/// Gives the nodes batteries, if the run has any, and reports their use and their ends.
class Batteries
{
  public:
    Batteries(const Run& run, const ns3::NodeContainer& nodes)
        : m_run(run)
    {
        if (run.Number("energy") == 0)
        {
            return;
        }
        ns3::RelaykitEnergyHelper helper;
        helper.SetPower(run.Number("tx_power"), run.Number("rx_power"), run.Number("idle_power"));
        helper.SetDepletionCallback(ns3::MakeCallback(&Batteries::Died, this));
        for (auto node = nodes.Begin(); node != nodes.End(); ++node)
        {
            m_sources.push_back(
                helper.Install((*node)->GetDevice(0), run.Describe(TrackOf(*node)).energy));
        }
        ns3::Simulator::Schedule(run.Until(rk_run_next_sample).value(),
                                 &Batteries::EndWarmup,
                                 this);
    }

    void Finish() const
    {
        if (!m_sources.empty())
        {
            m_run.Record(RK_RECORD_ENERGY,
                         [this](rk_record& record) { record.joules = m_afterWarmup - Left(); });
        }
    }

  private:
    double Left() const
    {
        double joules = 0;
        for (const auto& source : m_sources)
        {
            joules += source->GetRemainingEnergy();
        }
        return joules;
    }

    void EndWarmup()
    {
        m_afterWarmup = Left();
    }

    void Died(ns3::Ptr<ns3::Node> node)
    {
        m_run.Record(RK_RECORD_DIED, [&](rk_record& record) { record.node = TrackOf(node); });
    }

    const Run& m_run;
    std::vector<ns3::relaykit::compat::EnergySourcePtr> m_sources;
    double m_afterWarmup{0};
};

} // namespace program

#endif
