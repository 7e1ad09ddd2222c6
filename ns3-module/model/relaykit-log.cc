// What the node of a RoutingProtocol says of its decisions, for NS_LOG and a trace source, and
// its warnings.

#include "relaykit-routing-protocol.h"
#include "relaykit-warning.h"

#include "ns3/log.h"

#include <utility>

namespace ns3::relaykit
{

NS_LOG_COMPONENT_DEFINE("RelaykitRoutingProtocol");

namespace
{

/// What happens for every packet has the most verbose level.
[[maybe_unused]] LogLevel
LevelOf(uint32_t topic)
{
    switch (topic)
    {
    case RK_TOPIC_DROPS:
        return LOG_WARN;
    case RK_TOPIC_LINKS:
    case RK_TOPIC_RELAYS:
        return LOG_INFO;
    default:
        return LOG_LOGIC;
    }
}

uint32_t
LoggedTopics()
{
    uint32_t topics = 0;
#ifdef NS3_LOG_ENABLE
    for (uint32_t topic = 0; topic < 32 && !g_log.IsNoneEnabled(); ++topic)
    {
        topics |= uint32_t{g_log.IsEnabled(LevelOf(topic))} << topic;
    }
#endif
    return topics;
}

} // namespace

void
RoutingProtocol::SyncLog()
{
    const uint32_t topics = m_explanationTrace.IsEmpty() ? LoggedTopics() : RK_ALL_TOPICS;
    if (std::exchange(m_logTopics, topics) != topics)
    {
        m_node->Call(rk_node_set_log, topics, &RoutingProtocol::Explain, this);
    }
}

void
RoutingProtocol::ShowWarnings()
{
    for (; const auto text = m_node->Warning(m_warnings); ++m_warnings)
    {
        WarnOnce(*m_settings.Get("protocol") + " " + *text);
    }
}

void
RoutingProtocol::Explain(const rk_log_entry* entry, void* protocol) noexcept
{
    NS_LOG(LevelOf(entry->topic),
           Ipv4Address(entry->node) << " " << entry->topic_name << ": " << entry->text);
    static_cast<RoutingProtocol*>(protocol)->m_explanationTrace(entry->topic, entry->text);
}

} // namespace ns3::relaykit
