#ifndef RELAYKIT_NS3_PROGRESS_H
#define RELAYKIT_NS3_PROGRESS_H

#include "ns3/simulator.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <unistd.h>
#include <utility>

namespace program
{

/// Reports on standard error how far the run is.
///
/// With RELAYKIT_PROGRESS=lines, which is for other programs, each line is "progress" and the share
/// done. Otherwise a terminal gets one line that is rewritten, and anything else a line for every
/// 5%.
class Progress
{
  public:
    Progress(std::string protocol, ns3::Time length)
        : m_protocol(std::move(protocol)),
          m_length(length)
    {
        const char* form = std::getenv("RELAYKIT_PROGRESS");
        m_forProgram = form && std::string(form) == "lines";
    }

    /// Shows this percentage, and schedules the next.
    void Show(int percent) const
    {
        const bool terminal = isatty(STDERR_FILENO);
        if (m_forProgram)
        {
            std::fprintf(stderr, "progress %d.%02d\n", percent / 100, percent % 100);
        }
        else
        {
            const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - m_begun;
            std::fprintf(stderr,
                         "%s: %d%% of %g s simulated in %.0f s, %.0f s left  %s",
                         m_protocol.c_str(),
                         percent,
                         m_length.GetSeconds(),
                         spent.count(),
                         percent > 0 ? spent.count() * (100 - percent) / percent : 0.0,
                         terminal && percent < 100 ? "\r" : "\n");
        }
        if (const int step = terminal || m_forProgram ? 1 : 5; percent + step < 100)
        {
            ns3::Simulator::Schedule(m_length / 100 * step, &Progress::Show, this, percent + step);
        }
    }

  private:
    std::string m_protocol;
    ns3::Time m_length;
    bool m_forProgram;
    std::chrono::steady_clock::time_point m_begun{std::chrono::steady_clock::now()};
};

} // namespace program

#endif
