#include "relaykit-trace-helper.h"

#include "../model/relaykit-air.h"

#include "ns3/simulator.h"

#include <iostream>

namespace ns3
{

using namespace relaykit;

namespace
{

rk_trace*
Open(const std::string& path, const std::vector<std::string>& options)
{
    rk_trace* trace = nullptr;
    ffi::Call(rk_trace_open, path.c_str(), ffi::Pointers(options).data(), options.size(), &trace);
    std::cerr << *ffi::Text(rk_trace_warnings, trace);
    return trace;
}

rk_trace_summary
Summarise(const rk_trace* trace)
{
    auto summary = ffi::Sized<rk_trace_summary>();
    ffi::Call(rk_trace_summarise, trace, &summary);
    return summary;
}

void
PresenceChanged(Ptr<const TraceMobilityModel> model)
{
    if (model->IsPresent())
    {
        Air::Get().Restore(model->GetObject<Node>());
    }
    else
    {
        Air::Get().Withdraw({model->GetObject<Node>()});
    }
}

void
WithdrawAbsent(std::shared_ptr<std::vector<Ptr<Node>>> absent)
{
    Air::Get().Withdraw(*absent);
}

} // namespace

RelaykitTraceHelper::RelaykitTraceHelper(const std::string& path,
                                         const std::vector<std::string>& options)
    : RelaykitTraceHelper(Open(path, options))
{
}

RelaykitTraceHelper::RelaykitTraceHelper(rk_trace* trace)
    : m_trace(trace, rk_trace_free)
{
}

RelaykitTraceHelper
RelaykitTraceHelper::FromScenario(const std::string& name,
                                  uint64_t seed,
                                  Time stop,
                                  const std::vector<std::string>& options)
{
    rk_trace* trace = nullptr;
    ffi::Call(rk_trace_generate,
              name.c_str(),
              ffi::Pointers(options).data(),
              options.size(),
              seed,
              stop.GetNanoSeconds(),
              &trace);
    return RelaykitTraceHelper(trace);
}

void
RelaykitTraceHelper::SetWindow(Time start, Time stop)
{
    m_start = start.GetNanoSeconds();
    m_stop = stop.GetNanoSeconds();
}

std::pair<Time, Time>
RelaykitTraceHelper::GetSpan() const
{
    const rk_trace_summary summary = Summarise(m_trace.get());
    return {Time::From(summary.start, Time::NS), Time::From(summary.end, Time::NS)};
}

Ptr<BuildingsLossModel>
RelaykitTraceHelper::LoadBuildings(const std::string& path) const
{
    const auto model = CreateObject<BuildingsLossModel>();
    model->Load(path, m_trace.get());
    return model;
}

NodeContainer
RelaykitTraceHelper::Create() const
{
    // Scheduled before the nodes exist, this runs before they are initialized. Stock AODV would
    // otherwise lose its HELLO timer when its interface goes down.
    const auto absent = std::make_shared<std::vector<Ptr<Node>>>();
    Simulator::ScheduleNow(&WithdrawAbsent, absent);

    NodeContainer nodes;
    const int64_t now = Simulator::Now().GetNanoSeconds() + m_start;
    for (std::size_t track = 0, tracks = Summarise(m_trace.get()).nodes; track < tracks; ++track)
    {
        auto leg = ffi::Sized<rk_leg>();
        ffi::Call(rk_trace_leg, m_trace.get(), track, now, &leg);
        if (!leg.present && leg.until >= m_stop)
        {
            continue;
        }
        const auto node = CreateObject<Node>();
        const auto model = CreateObject<TraceMobilityModel>();
        model->Follow(m_trace, track, m_start, node->GetId());
        model->TraceConnectWithoutContext("PresenceChanged", MakeCallback(&PresenceChanged));
        node->AggregateObject(model);
        nodes.Add(node);
        if (!leg.present)
        {
            absent->push_back(node);
        }
    }
    return nodes;
}

} // namespace ns3
