#ifndef RELAYKIT_NS3_WORKLOAD_H
#define RELAYKIT_NS3_WORKLOAD_H

#include "run.h"

#include "ns3/queue-item.h"

#include <unordered_map>

namespace program
{

/// Sends the run's flows, broadcasts and beacons, and reports what becomes of each packet.
class Workload
{
  public:
    Workload(const Run& run, const ns3::NodeContainer& nodes);

  private:
    void Attach(ns3::Ptr<ns3::Node> node);
    void ScheduleSend();
    void SendDue();
    void Send(const rk_send& send);
    void Receive(ns3::Ptr<ns3::Socket> socket);
    void Beacon(std::size_t track,
                ns3::Ptr<ns3::NetDevice>,
                ns3::Ptr<const ns3::Packet> beacon,
                uint16_t,
                const ns3::Address&,
                const ns3::Address&,
                ns3::NetDevice::PacketType);
    void Message(std::size_t track,
                 ns3::Ptr<const ns3::Packet> payload,
                 ns3::Ipv4Address,
                 uint32_t,
                 uint32_t hops);
    void Delivered(std::size_t track, ns3::Ptr<const ns3::Packet> payload, uint32_t hops);
    void IpSent(ns3::Ptr<const ns3::Packet> packet, ns3::Ptr<ns3::Ipv4>, uint32_t interface);
    void IpDropped(const ns3::Ipv4Header&,
                   ns3::Ptr<const ns3::Packet> packet,
                   ns3::Ipv4L3Protocol::DropReason reason,
                   ns3::Ptr<ns3::Ipv4>,
                   uint32_t);
    void MacDropped(ns3::WifiMacDropReason reason,
                    ns3::Ptr<const ns3::relaykit::compat::Mpdu> mpdu);
    void FrameSent(std::size_t track, ns3::Ptr<const ns3::Packet> frame, double);
    void OnAir(ns3::Ptr<const ns3::Packet> frame,
               uint16_t,
               ns3::WifiTxVector vector,
               ns3::MpduInfo,
               uint16_t);
    void GaveUp(std::size_t track, ns3::Mac48Address);
    void QueueDropped(ns3::Ptr<const ns3::QueueDiscItem> item);
    void DataDropped(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header&, uint32_t reason);
    void Dropped(const char* reason, ns3::Ptr<const ns3::Packet> packet);
    void Explain(const std::string& reason) const;

    const Run& m_run;
    const bool m_isStockAodv;
    std::unordered_map<std::size_t, ns3::Ptr<ns3::Socket>> m_sockets;          // by track
    std::unordered_map<std::size_t, ns3::Ptr<const ns3::Packet>> m_lastFrames; // by track
    std::unordered_map<uint32_t, uint32_t> m_hops; // of its packets under way
};

} // namespace program

#endif
