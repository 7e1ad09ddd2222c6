#ifndef RELAYKIT_NS3_CHANNEL_H
#define RELAYKIT_NS3_CHANNEL_H

#include "run.h"

#include "ns3/yans-wifi-channel.h"

namespace program
{

struct RunChannel
{
    ns3::Ptr<ns3::YansWifiChannel> medium;
    /// The metres beyond which the PHY would ignore a frame of mean power.
    double reach;
};

/// Makes the run's channel from ns-3's own models, and relaykit's buildings.
RunChannel MakeChannel(const Run& run);

} // namespace program

#endif
