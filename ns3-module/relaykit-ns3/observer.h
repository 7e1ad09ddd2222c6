#ifndef RELAYKIT_NS3_OBSERVER_H
#define RELAYKIT_NS3_OBSERVER_H

#include "run.h"

namespace program
{

/// Reports the protocol's datagrams and samples its relays, for ours and the stock models alike.
class Observer
{
  public:
    Observer(const Run& run, const ns3::NodeContainer& nodes);

    /// Reports the nodes' counters, after the run.
    void Finish() const;

  private:
    void Sent(ns3::Ipv4L3Protocol* ipv4,
              std::size_t track,
              const ns3::Ipv4Header& header,
              ns3::Ptr<const ns3::Packet> packet,
              uint32_t interface);
    void Fault(const std::string& fault);
    void ScheduleSample();
    void Sample();

    const Run& m_run;
    ns3::NodeContainer m_nodes;
    uint64_t m_faults{0};
};

} // namespace program

#endif
