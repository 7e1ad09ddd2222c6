#ifndef RELAYKIT_WARNING_H
#define RELAYKIT_WARNING_H

#include "ns3/simulation-singleton.h"

#include <iostream>
#include <set>
#include <string>

namespace ns3::relaykit
{

/// Prints a warning once in a simulation, however many nodes have cause for it.
inline void
WarnOnce(const std::string& text)
{
    struct Said : std::set<std::string>
    {
    };

    if (SimulationSingleton<Said>::Get()->insert(text).second)
    {
        std::cerr << "warning: relaykit: " << text << std::endl;
    }
}

} // namespace ns3::relaykit

#endif
