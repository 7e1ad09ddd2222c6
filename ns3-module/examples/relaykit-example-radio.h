#ifndef RELAYKIT_EXAMPLE_RADIO_H
#define RELAYKIT_EXAMPLE_RADIO_H

#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/string.h"
#include "ns3/yans-wifi-helper.h"

/// What any ns-3 script does: 802.11p radios of this range, an IP stack, and addresses.
inline ns3::NetDeviceContainer
InstallRadioAndIp(const ns3::NodeContainer& nodes,
                  const ns3::Ipv4RoutingHelper& routing,
                  double range)
{
    using namespace ns3;
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(range));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211p);
    const StringValue rate("OfdmRate6MbpsBW10MHz");
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 rate,
                                 "ControlMode",
                                 rate);
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    InternetStackHelper internet;
    internet.SetRoutingHelper(routing);
    internet.Install(nodes);
    Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);
    return devices;
}

#endif
