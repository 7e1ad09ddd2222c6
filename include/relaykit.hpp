// relaykit for C++17: owners for the handles of relaykit.h, and exceptions for its failures.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// relaykit.h documents each call. Times are nanoseconds, and addresses are in host byte order.
// The namespace is rk, since `relaykit` would be ambiguous in a script that uses namespace ns3.

#ifndef RELAYKIT_HPP
#define RELAYKIT_HPP

#include "relaykit.h"

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace rk
{

using Bytes = std::vector<uint8_t>;

/// An owner of a handle.
template <typename T>
using Owner = std::unique_ptr<T, void (*)(T*)>;

/// A call that has failed.
struct Error : std::runtime_error
{
    Error(rk_status failure, const char* message)
        : std::runtime_error(message),
          status(failure)
    {
    }

    rk_status status;
};

/// A struct of the C API, zeroed and with its size set.
template <typename T>
T
Sized()
{
    T value{};
    value.size = sizeof(T);
    return value;
}

/// What a node asks of its host, with a copy of the bytes that belong to it.
struct Action : rk_action
{
    Bytes bytes;
};

/// What a failure does by default. A simulator with its own fatal errors can use another such type.
struct Throw
{
    [[noreturn]] static void Fail(rk_status status, const char* message)
    {
        throw Error(status, message);
    }
};

/// Calls a function of the C API with all its arguments but the last, the rk_error.
/// \return false for RK_EMPTY
template <typename OnError = Throw, typename Function, typename... Arguments>
bool
Call(Function function, Arguments... arguments)
{
    rk_error error;
    const rk_status status = function(arguments..., &error);
    if (status < RK_OK)
    {
        OnError::Fail(status, error.message);
    }
    return status == RK_OK;
}

/// Calls a function that ends in a buffer, its capacity and the size needed.
/// \param first the buffer's first element
template <typename OnError = Throw, typename T, typename Function, typename... Arguments>
std::optional<std::vector<T>>
List(T first, Function function, Arguments... arguments)
{
    std::vector<T> items(64, first);
    std::size_t count = 0;
    const rk_status status = function(arguments..., items.data(), items.size(), &count, nullptr);
    items.resize(count, first);
    if (status != RK_OK &&
        !rk::Call<OnError>(function, arguments..., items.data(), items.size(), &count))
    {
        return std::nullopt;
    }
    return items;
}

/// Calls a function that gives text.
template <typename OnError = Throw, typename Function, typename... Arguments>
std::optional<std::string>
Text(Function function, Arguments... arguments)
{
    const auto text = rk::List<OnError>('\0', function, arguments...);
    return text ? std::optional<std::string>(text->data()) : std::nullopt;
}

/// Calls a function that makes a handle.
template <typename OnError = Throw, typename T, typename Function, typename... Arguments>
Owner<T>
Make(void (*free)(T*), Function function, Arguments... arguments)
{
    T* handle = nullptr;
    rk::Call<OnError>(function, arguments..., &handle);
    return Owner<T>(handle, free);
}

/// \return the names of all protocols
inline std::vector<std::string>
Protocols()
{
    std::vector<std::string> names;
    while (const auto name = Text(rk_protocol_describe, names.size(), RK_FIELD_NAME))
    {
        names.push_back(*name);
    }
    return names;
}

/// A protocol and its settings, from which any number of nodes can be made.
class Config
{
  public:
    explicit Config(const std::string& protocol)
        : m_handle(Make(rk_config_free, rk_config_new, protocol.c_str()))
    {
    }

    Config(const Config& other)
        : m_handle(Make(rk_config_free, rk_config_copy, other.Handle()))
    {
    }

    Config& operator=(Config other)
    {
        m_handle.swap(other.m_handle);
        return *this;
    }

    Config& Set(const std::string& name, const std::string& value)
    {
        Call(rk_config_set, m_handle.get(), name.c_str(), value.c_str());
        return *this;
    }

    std::string Get(const std::string& name) const
    {
        return *Text(rk_config_get, Handle(), name.c_str());
    }

    rk_protocol_info Info() const
    {
        auto info = Sized<rk_protocol_info>();
        Call(rk_config_info, Handle(), &info);
        return info;
    }

    const rk_config* Handle() const
    {
        return m_handle.get();
    }

  private:
    Owner<rk_config> m_handle;
};

/// One node of any protocol, with its data plane. After each input, act on what Poll gives until it
/// gives nothing, and read the Deadline again.
template <typename OnError>
class BasicNode
{
  public:
    /// \param seed drives the node's jitter, so give each node its own
    BasicNode(const rk_config* config, uint64_t seed)
        : m_handle(Make<OnError>(rk_node_free, rk_node_new, config, seed))
    {
    }

    BasicNode(const Config& config, uint64_t seed)
        : BasicNode(config.Handle(), seed)
    {
    }

    /// Calls any rk_node_ function, with the arguments between the node and the rk_error.
    template <typename Function, typename... Arguments>
    bool Call(Function function, Arguments... arguments) const
    {
        return rk::Call<OnError>(function, Handle(), arguments...);
    }

    void InterfaceUp(int64_t now, uint32_t interface, uint32_t address, uint32_t mtu)
    {
        Call(rk_node_interface_up, now, interface, address, mtu);
    }

    void InterfaceDown(int64_t now, uint32_t interface)
    {
        Call(rk_node_interface_down, now, interface);
    }

    void SetMotion(int64_t now, const rk_motion& motion)
    {
        Call(rk_node_set_motion, now, &motion);
    }

    void Receive(int64_t now, const rk_datagram& datagram)
    {
        Call(rk_node_receive, now, &datagram);
    }

    /// Passes in the datagram of another node's RK_ACTION_SEND_DATAGRAM.
    void Receive(int64_t now, uint32_t interface, const Action& sent)
    {
        auto datagram = Sized<rk_datagram>();
        datagram.interface_id = interface;
        datagram.source = sent.source;
        datagram.destination = sent.neighbour;
        datagram.port = sent.port;
        datagram.ttl = sent.ttl;
        datagram.payload = sent.bytes.data();
        datagram.length = sent.bytes.size();
        Receive(now, datagram);
    }

    void Timeout(int64_t now)
    {
        Call(rk_node_timeout, now);
    }

    /// Floods an application message. \return the sequence number that its receivers see
    uint32_t Send(int64_t now, const Bytes& message, const rk_scope* scope = nullptr)
    {
        uint32_t sequence = 0;
        Call(rk_node_send, now, scope, message.data(), message.size(), &sequence);
        return sequence;
    }

    /// Floods a packet of the host's, such as an IP multicast, over at most so many hops.
    /// \return the sequence number that its receivers see
    uint32_t FloodPacket(int64_t now, const Bytes& packet, uint32_t hopLimit)
    {
        uint32_t sequence = 0;
        Call(rk_node_flood_packet, now, packet.data(), packet.size(), hopLimit, &sequence);
        return sequence;
    }

    /// Hands over a unicast packet, with the trailer that has come with it.
    void Submit(int64_t now, rk_packet packet, const Bytes& trailer = {})
    {
        packet.trailer = trailer.data();
        packet.trailer_length = trailer.size();
        Call(rk_node_submit, now, &packet);
    }

    void FrameEnded(int64_t now, const rk_frame& frame)
    {
        Call(rk_node_frame_ended, now, &frame);
    }

    /// Reports the frame of an RK_ACTION_SEND_DATAGRAM, or with its packet that of an
    /// RK_ACTION_TRANSMIT. \param outcome an RK_FRAME value
    void FrameEnded(int64_t now,
                    const Action& sent,
                    uint32_t outcome,
                    uint32_t attempts,
                    std::optional<rk_packet> packet = std::nullopt)
    {
        auto frame = Sized<rk_frame>();
        frame.interface_id = sent.interface_id;
        frame.neighbour = sent.neighbour;
        frame.outcome = outcome;
        frame.attempts = attempts;
        if (packet)
        {
            packet->handle = sent.packet;
            packet->trailer = sent.bytes.data();
            packet->trailer_length = sent.bytes.size();
            frame.packet = &*packet;
        }
        else if (sent.kind == RK_ACTION_SEND_DATAGRAM)
        {
            frame.datagram = sent.bytes.data();
            frame.datagram_length = sent.bytes.size();
        }
        FrameEnded(now, frame);
    }

    /// \return the next thing for the host to do
    std::optional<Action> Poll()
    {
        // Most calls find nothing, so a buffer is made only once its size is known.
        Action action{Sized<rk_action>(), {}};
        rk_action* const flat = &action;
        rk_error error;
        const rk_status status = rk_node_poll(Handle(), flat, nullptr, 0, &error);
        if (status == RK_EMPTY)
        {
            return std::nullopt;
        }
        if (status == RK_ERROR_BUFFER)
        {
            action.bytes.resize(action.length);
            Call(rk_node_poll, flat, action.bytes.data(), action.bytes.size());
        }
        else if (status != RK_OK)
        {
            OnError::Fail(status, error.message);
        }
        return action;
    }

    /// \return when to call Timeout next
    std::optional<int64_t> Deadline() const
    {
        int64_t deadline = 0;
        return Call(rk_node_deadline, &deadline) ? std::optional(deadline) : std::nullopt;
    }

    /// \return the routing table's entry for an address; it starts no search
    std::optional<rk_route> Route(int64_t now, uint32_t destination) const
    {
        auto route = Sized<rk_route>();
        return Call(rk_node_route, now, destination, &route) ? std::optional(route) : std::nullopt;
    }

    std::vector<rk_route> Routes(int64_t now) const
    {
        return *rk::List<OnError>(Sized<rk_route>(), rk_node_routes, Handle(), now);
    }

    rk_view View(int64_t now) const
    {
        auto view = Sized<rk_view>();
        Call(rk_node_view, now, &view);
        return view;
    }

    /// \param list an RK_LIST value
    std::vector<uint32_t> List(int64_t now, uint32_t list) const
    {
        return *rk::List<OnError>(uint32_t{}, rk_node_list, Handle(), now, list);
    }

    uint64_t Counter(const std::string& name) const
    {
        uint64_t count = 0;
        Call(rk_node_counter, name.c_str(), &count);
        return count;
    }

    /// \return one of the warnings to show to the user, or nothing past the last
    std::optional<std::string> Warning(std::size_t index) const
    {
        char text[512];
        const bool exists = Call(rk_node_warning, index, text, sizeof text, nullptr);
        return exists ? std::optional<std::string>(text) : std::nullopt;
    }

    rk_node* Handle() const
    {
        return m_handle.get();
    }

  private:
    Owner<rk_node> m_handle;
};

using Node = BasicNode<Throw>;

} // namespace rk

#endif
