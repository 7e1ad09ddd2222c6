#include "relaykit-helper.h"

#include "ns3/node.h"
#include "ns3/string.h"

namespace ns3
{

RelaykitHelper::RelaykitHelper()
{
    m_factory.SetTypeId(relaykit::RoutingProtocol::GetTypeId());
}

RelaykitHelper::RelaykitHelper(const std::string& protocol)
    : RelaykitHelper()
{
    Set("Protocol", StringValue(protocol));
}

RelaykitHelper*
RelaykitHelper::Copy() const
{
    return new RelaykitHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
RelaykitHelper::Create(Ptr<Node> node) const
{
    const auto protocol = m_factory.Create<relaykit::RoutingProtocol>();
    if (const auto excluded = m_exclusions.find(node); excluded != m_exclusions.end())
    {
        protocol->SetInterfaceExclusions(excluded->second);
    }
    if (m_scheme)
    {
        protocol->SetScheme(*m_scheme);
    }
    node->AggregateObject(protocol);
    return protocol;
}

void
RelaykitHelper::Set(std::string name, const AttributeValue& value)
{
    m_factory.Set(name, value);
}

void
RelaykitHelper::SetScheme(const relaykit::Scheme& scheme)
{
    m_scheme = scheme;
}

void
RelaykitHelper::ExcludeInterface(Ptr<Node> node, uint32_t interface)
{
    m_exclusions[node].insert(interface);
}

int64_t
RelaykitHelper::AssignStreams(NodeContainer nodes, int64_t stream)
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        if (const auto protocol = (*node)->GetObject<relaykit::RoutingProtocol>())
        {
            used += protocol->AssignStreams(stream + used);
        }
    }
    return used;
}

} // namespace ns3
