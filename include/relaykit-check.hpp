// The conformance check for a simulator that hosts relaykit's nodes.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// Write one function that runs an rk::Trial in your simulator, and give it to rk::CheckHost. Each
// trial fails if the host leaves out one of its duties, and the check says which.

#ifndef RELAYKIT_CHECK_HPP
#define RELAYKIT_CHECK_HPP

#include "relaykit.hpp"

#include <cmath>
#include <functional>
#include <map>

namespace rk
{

/// A small simulation for a host to run, and the record of what came of it. Nodes go by their
/// index.
struct Trial
{
    static constexpr int64_t SECOND = 1000000000;
    /// Two nodes hear each other without loss within this many metres, and never beyond.
    static constexpr double RANGE = 500;
    /// The `to` of a message for every node.
    static constexpr std::size_t ALL = SIZE_MAX;

    /// A node stands still. It may jump to another place once.
    struct Place
    {
        double x = 0;
        double y = 0;
        int64_t jumps_at = INT64_MAX;
        double x_after = 0;
        double y_after = 0;
    };

    // What to run: from time 0 until `stop`, with one packet or message that is sent at `send_at`.
    Config config;
    std::vector<Place> places;
    int64_t send_at = 0;
    std::size_t from = 0;
    std::size_t to = 0;
    int64_t stop = send_at + 5 * SECOND;

    // What the host records.
    /// For each time that the packet or message reached an application, that node and its hops.
    std::multimap<std::size_t, uint32_t> arrivals{};
    /// The reason of each RK_ACTION_DROP.
    std::vector<uint32_t> drops{};

    /// Call this for each node at the stop.
    template <typename OnError>
    void Inspect(const BasicNode<OnError>& node)
    {
        ++seen["nodes"];
        seen["overdue"] += node.Deadline().value_or(stop) < stop - SECOND;
        seen["neighbours"] += node.List(stop, RK_LIST_NEIGHBOURS).size();
        for (const char* name : {"malformed",
                                 "packets_released",
                                 "packets_rerouted",
                                 "trailers_received",
                                 "frames_acknowledged",
                                 "link_failures"})
        {
            seen[name] += node.Counter(name);
        }
    }

    rk_motion Motion(std::size_t node, int64_t now) const
    {
        const Place& it = places.at(node);
        const bool hasJumped = now >= it.jumps_at;
        return {hasJumped ? it.x_after : it.x, hasJumped ? it.y_after : it.y, 0, 90};
    }

    bool InRange(std::size_t one, std::size_t other, int64_t now) const
    {
        const rk_motion here = Motion(one, now);
        const rk_motion there = Motion(other, now);
        return one != other && std::hypot(here.x - there.x, here.y - there.y) <= RANGE;
    }

    /// Sums over the inspected nodes.
    std::map<std::string, uint64_t> seen{};
};

namespace check
{

/// Something that must hold after a trial, and what the host has forgotten if it does not.
struct Duty
{
    std::function<bool(Trial&)> isMet;
    const char* forgotten;
};

struct Case
{
    const char* name;
    Trial trial;
    std::vector<Duty> duties;
};

inline Duty
Some(const char* count, const char* forgotten)
{
    return {[count](Trial& trial) { return trial.seen[count] > 0; }, forgotten};
}

inline Duty
None(const char* count, const char* forgotten)
{
    return {[count](Trial& trial) { return trial.seen[count] == 0; }, forgotten};
}

/// The packet reaches its destination, or the message every other node, exactly once.
inline Duty
Arrives(const char* forgotten)
{
    const auto isMet = [](Trial& trial) {
        bool isRight = true;
        for (std::size_t node = 0; node < trial.places.size(); ++node)
        {
            const bool isAddressed = trial.to == Trial::ALL ? node != trial.from : node == trial.to;
            isRight &= trial.arrivals.count(node) == std::size_t{isAddressed};
        }
        return isRight;
    };
    return {isMet, forgotten};
}

/// Each case relies on the duties of those before it.
inline std::vector<Case>
Cases()
{
    constexpr int64_t SECOND = Trial::SECOND;
    const std::vector<Trial::Place> line{{0}, {400}, {800}, {1200}};
    const std::vector<Trial::Place> aroundVoid{{0, 0},
                                               {-100, 400},
                                               {200, 700},
                                               {600, 600},
                                               {900, 250}};
    // The destination is a neighbour until just before the packet is sent.
    const std::vector<Trial::Place> leaving{{0}, {300}, {450, 0, 20 * SECOND - 1, 700}};
    // The relay of the two-hop path starts out behind the source. There is a longer path too.
    const std::vector<Trial::Place> moving{{0},
                                           {-400, 0, 5 * SECOND, 400},
                                           {800},
                                           {100, 300},
                                           {450, 450},
                                           {750, 350}};
    const auto isDropped = [](Trial& trial) {
        return trial.drops == std::vector<uint32_t>{RK_DROP_SEARCH_FAILED};
    };
    const auto isDirect = [](Trial& trial) {
        return trial.arrivals == std::multimap<std::size_t, uint32_t>{{trial.to, 2}};
    };
    return {
        {"a packet along a line",
         {Config("olsr"), line, 30 * SECOND, 0, 3},
         {{[](Trial& trial) { return trial.seen["nodes"] == trial.places.size(); },
           "call Inspect once for each node at the stop"},
          None("overdue",
               "the host misses deadlines: read the deadline after every input, and call "
               "rk_node_timeout then"),
          None("malformed", "datagrams arrive changed: pass on exactly the bytes that were sent"),
          Some("neighbours",
               "no datagram arrives: act on RK_ACTION_SEND_DATAGRAM, and give the datagram to "
               "rk_node_receive of each node in range"),
          Arrives("the host does not forward packets: submit a packet at every node that it "
                  "reaches, and act on RK_ACTION_TRANSMIT and RK_ACTION_DELIVER")}},
        {"a message to all",
         {Config("olsr"), line, 30 * SECOND, 0, Trial::ALL},
         {Arrives("the host ignores messages: send with rk_node_send, and act on "
                  "RK_ACTION_MESSAGE")}},
        {"a packet that waits for a route",
         {Config("aodv"), line, 5 * SECOND, 0, 3},
         {Some("packets_released",
               "a route search finds nothing: pass on each datagram's TTL, and give a unicast "
               "datagram to its addressee alone"),
          Arrives("the host ignores a held packet's release: keep a submitted packet until an "
                  "action names it, which may come after any later input")}},
        {"a packet without a route",
         {Config("aodv"), {{0}, {5000}}, SECOND, 0, 1, 40 * SECOND},
         {{isDropped, "the host ignores drops: free the packet of each RK_ACTION_DROP"}}},
        {"a link that breaks",
         {Config("olsr").Set("reroute", "true"), leaving, 20 * SECOND, 0, 2},
         {Some("link_failures",
               "the host ignores link failures: report a frame that is not acknowledged to "
               "rk_node_frame_ended, as RK_FRAME_UNANSWERED"),
          Some("packets_rerouted",
               "the host reports a link failure without its packet, which is then lost: name the "
               "packet in the rk_frame"),
          Arrives("the host loses a rerouted packet: keep a failed frame's packet until an action "
                  "names it again")}},
        {"frames that get through",
         {Config("olsr-backbone"), line, 20 * SECOND, 0, 3},
         {Some("frames_acknowledged",
               "the host reports no acknowledgements, from which links are rated: report them to "
               "rk_node_frame_ended, as RK_FRAME_ACKNOWLEDGED")}},
        {"a header that travels with a packet",
         {Config("olsr-backbone"), line, 20 * SECOND, 0, 3},
         {Some("trailers_received",
               "no trailer arrives: report motion with rk_node_set_motion, send the bytes of "
               "RK_ACTION_TRANSMIT with the packet, and submit them with it at the next hop"),
          Arrives("the trailer arrives changed: submit exactly the bytes that were sent")}},
        {"a way round a void",
         {Config("gpsr"), aroundVoid, 10 * SECOND, 0, 4},
         {Arrives("the host does not say where the destination is: set x, y and "
                  "RK_PACKET_HAS_POSITION, on the axes of rk_node_set_motion")}},
        {"a relay that has moved",
         {Config("gpsr"), moving, 20 * SECOND, 0, 2},
         {{isDirect,
           "the nodes' positions are stale: call rk_node_set_motion before every timeout"}}},
    };
}

} // namespace check

/// Runs the trials in turn, until one fails.
/// \param run runs a trial in the host, and fills in what came of it
/// \return what the host has forgotten, or nothing if it conforms
inline std::optional<std::string>
CheckHost(const std::function<void(Trial&)>& run)
{
    for (auto& [name, trial, duties] : check::Cases())
    {
        const std::string where = "In the trial \"" + std::string(name) + "\", ";
        try
        {
            run(trial);
        }
        catch (const Error& error)
        {
            return where + "a call fails: " + error.what() + ".";
        }
        for (const check::Duty& duty : duties)
        {
            if (!duty.isMet(trial))
            {
                return where + duty.forgotten + ".";
            }
        }
    }
    return std::nullopt;
}

} // namespace rk

#endif
