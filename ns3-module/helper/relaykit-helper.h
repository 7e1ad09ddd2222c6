#ifndef RELAYKIT_HELPER_H
#define RELAYKIT_HELPER_H

#include "ns3/ipv4-routing-helper.h"
#include "ns3/node-container.h"
#include "ns3/node.h"
#include "ns3/object-factory.h"
#include "ns3/relaykit-routing-protocol.h"

namespace ns3
{

/**
 * \ingroup relaykit
 * Installs relaykit::RoutingProtocol. It stands wherever OlsrHelper or AodvHelper does.
 *
 * \code
 * RelaykitHelper routing("olsr-cbl");
 * InternetStackHelper internet;
 * internet.SetRoutingHelper(routing);
 * \endcode
 */
class RelaykitHelper : public Ipv4RoutingHelper
{
  public:
    /// Installs olsr, unless the attribute Protocol names another.
    RelaykitHelper();
    /// Installs this protocol: "aodv" in place of an AodvHelper.
    explicit RelaykitHelper(const std::string& protocol);

    RelaykitHelper* Copy() const override;
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;

    /// Sets an attribute of the protocols that are created from now on.
    void Set(std::string name, const AttributeValue& value);

    /// Runs OLSR with a scheme of your own, of which each node gets a copy.
    void SetScheme(const relaykit::Scheme& scheme);

    /// Keeps the protocol off one interface of a node.
    void ExcludeInterface(Ptr<Node> node, uint32_t interface);

    /// Fixes the random streams of the protocols on these nodes. \return the number used
    int64_t AssignStreams(NodeContainer nodes, int64_t stream);

  private:
    ObjectFactory m_factory;                  //!< With the attributes
    std::optional<relaykit::Scheme> m_scheme; //!< The user's own, if any
    std::map<Ptr<Node>, std::set<uint32_t>>
        m_exclusions; //!< Interfaces by node, whose id may recur
};

} // namespace ns3

#endif
