#ifndef RELAYKIT_STOCK_H
#define RELAYKIT_STOCK_H

// What relaykit knows of ns-3's own OLSR and AODV, so that scripts for those keep working.

#include "ns3/attribute.h"

#include <string>
#include <vector>

namespace ns3::relaykit::stock
{

/// The UDP ports, which tell a protocol's family.
enum Port : uint16_t
{
    AODV = 654,
    OLSR = 698,
};

/// A default that a script has set for an attribute of a stock model.
struct Default
{
    Port port;                       //!< Of the model
    std::string path;                //!< As in ns3::olsr::RoutingProtocol::HelloInterval
    std::string attribute;           //!< As in HelloInterval
    Ptr<const AttributeValue> value; //!< In the attribute's own type, or as text
    std::string text;                //!< The same as ns-3 prints it
};

/// \return those from Config::SetDefault, the command line and NS_ATTRIBUTE_DEFAULT; the last wins
std::vector<Default> GetDefaults();

} // namespace ns3::relaykit::stock

#endif
