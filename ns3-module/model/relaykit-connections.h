#ifndef RELAYKIT_CONNECTIONS_H
#define RELAYKIT_CONNECTIONS_H

#include "ns3/object.h"

#include <tuple>
#include <vector>

namespace ns3::relaykit
{

/// Sinks that stay connected to their trace sources for as long as this object lives.
class Connections
{
  public:
    Connections() = default;
    Connections(const Connections&) = delete;
    Connections& operator=(const Connections&) = delete;

    ~Connections()
    {
        for (const auto& [object, source, sink] : m_all)
        {
            object->TraceDisconnectWithoutContext(source, sink);
        }
    }

    /// Connects a sink, if there is such an object and it has the source.
    void Add(Ptr<Object> object, const char* source, const CallbackBase& sink)
    {
        if (object && object->TraceConnectWithoutContext(source, sink))
        {
            m_all.emplace_back(object, source, sink);
        }
    }

  private:
    std::vector<std::tuple<Ptr<Object>, const char*, CallbackBase>> m_all; //!< To undo
};

} // namespace ns3::relaykit

#endif
