// Times stock ns-3's MPR selection and rk_select_mpr on the vehicles of S3 at 300 s, and prints the
// mean nanoseconds of each as JSON.

#include "ns3/olsr-routing-protocol.h"
#include "ns3/relaykit-ffi.h"

#include <cmath>
#include <ctime>
#include <iostream>

using namespace ns3;
namespace ffi = relaykit::ffi;

/// The links of each node. A node's address is its place plus one.
using Road = std::vector<std::vector<uint32_t>>;

/// Stock OLSR lets a class of this name reach its private state.
class OlsrMprTestCase
{
  public:
    OlsrMprTestCase(const Road& road, uint32_t own)
    {
        m_olsr->m_mainAddress = Ipv4Address(own);
        for (const uint32_t next : road[own - 1])
        {
            const Ipv4Address address(next);
            m_olsr->m_state.InsertNeighborTuple({address,
                                                 olsr::NeighborTuple::STATUS_SYM,
                                                 decltype(olsr::NeighborTuple::willingness)(3)});
            for (const uint32_t far : road[next - 1])
            {
                if (far != own)
                {
                    m_olsr->m_state.InsertTwoHopNeighborTuple(
                        {address, Ipv4Address(far), Seconds(9)});
                }
            }
        }
    }

    std::size_t Select()
    {
        m_olsr->MprComputation();
        return m_olsr->m_state.GetMprSet().size();
    }

  private:
    Ptr<olsr::RoutingProtocol> m_olsr = CreateObject<olsr::RoutingProtocol>();
};

namespace
{

class FromLists
{
  public:
    FromLists(const Road& road, uint32_t own)
        : m_own(own),
          m_relays(road[own - 1].size())
    {
        for (const uint32_t next : road[own - 1])
        {
            const auto& links = road[next - 1];
            m_neighbours.push_back(
                {sizeof(rk_mpr_neighbour), next, RK_WILL_DEFAULT, links.data(), links.size()});
        }
    }

    std::size_t Select()
    {
        std::size_t count = 0;
        ffi::Call(rk_select_mpr,
                  m_own,
                  m_neighbours.data(),
                  m_neighbours.size(),
                  1,
                  m_relays.data(),
                  m_relays.size(),
                  &count);
        return count;
    }

  private:
    uint32_t m_own;
    std::vector<rk_mpr_neighbour> m_neighbours;
    std::vector<uint32_t> m_relays;
};

Road
MakeRoad()
{
    const auto trace = ffi::Make(rk_trace_free,
                                 rk_trace_generate,
                                 "S3",
                                 nullptr,
                                 0,
                                 1,
                                 Seconds(301).GetNanoSeconds());
    auto summary = ffi::Sized<rk_trace_summary>();
    ffi::Call(rk_trace_summarise, trace.get(), &summary);
    std::vector<rk_motion> present;
    for (std::size_t node = 0; node < summary.nodes; node++)
    {
        auto leg = ffi::Sized<rk_leg>();
        ffi::Call(rk_trace_leg, trace.get(), node, Seconds(300).GetNanoSeconds(), &leg);
        if (leg.present)
        {
            present.push_back(leg.motion);
        }
    }
    Road road(present.size());
    for (uint32_t a = 0; a < present.size(); a++)
    {
        for (uint32_t b = 0; b < present.size(); b++)
        {
            if (a != b &&
                std::hypot(present[a].x - present[b].x, present[a].y - present[b].y) <= 500)
            {
                road[a].push_back(b + 1);
            }
        }
    }
    return road;
}

/// Selects for every node in turn, for a second of processor time.
template <typename Selector>
void
Measure(const std::string& name, const Road& road)
{
    std::vector<Selector> nodes;
    for (uint32_t own = 1; own <= road.size(); own++)
    {
        nodes.emplace_back(road, own);
    }
    double calls = 0;
    double relays = 0;
    const std::clock_t begun = std::clock();
    for (; std::clock() - begun < CLOCKS_PER_SEC; calls += nodes.size())
    {
        for (Selector& node : nodes)
        {
            relays += node.Select();
        }
    }
    std::cout << '"' << name << "_ns\": " << 1e9 * (std::clock() - begun) / CLOCKS_PER_SEC / calls
              << ", \"" << name << "_relays\": " << relays / calls << ", ";
}

} // namespace

int
main()
{
    const Road road = MakeRoad();
    std::cout << '{';
    Measure<OlsrMprTestCase>("stock", road);
    Measure<FromLists>("lists", road);
    std::cout << "\"nodes\": " << road.size() << "}\n";
}
