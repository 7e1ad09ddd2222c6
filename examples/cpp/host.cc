// A whole simulator for any of relaykit's protocols, with its own event loop and a disc for a
// radio. usage: host PROTOCOL [SETTING VALUE]...   sends along a line of five nodes
//        host --check                       runs the conformance check on this host

#include <iostream>
#include <relaykit-check.hpp>

constexpr int64_t HOP_DELAY = 1000000; // A millisecond.
constexpr uint32_t RETRY_LIMIT = 7;
constexpr uint32_t HOP_LIMIT = 64;

// There is no IP here. Node n has the address n + 1, since 0 means nobody.
struct Host
{
    rk::Trial& trial;
    int64_t now = 0;
    std::multimap<int64_t, std::function<void()>> agenda{};
    std::vector<rk::Node> nodes{};
    std::map<uint32_t, std::optional<int64_t>> timers{}; // What each node's timer is set to.
    std::map<uint64_t, rk_packet> packets{};             // Those that a node has yet to answer for.
    uint64_t lastHandle = 0;

    void Run()
    {
        for (uint32_t node = 0; node < trial.places.size(); ++node)
        {
            nodes.emplace_back(trial.config, node);
            nodes[node].SetMotion(now, trial.Motion(node, now));
            nodes[node].InterfaceUp(now, 0, node + 1, 1500);
            Drain(node);
        }
        agenda.emplace(trial.send_at, [this] { Originate(trial.from, trial.to); });
        while (!agenda.empty() && agenda.begin()->first < trial.stop)
        {
            const auto event = agenda.extract(agenda.begin());
            now = event.key();
            event.mapped()();
        }
        for (const rk::Node& node : nodes)
        {
            trial.Inspect(node);
        }
    }

    void Originate(uint32_t node, std::size_t to)
    {
        if (to == rk::Trial::ALL)
        {
            nodes[node].Send(now, {'h', 'i'});
            return Drain(node);
        }
        auto packet = rk::Sized<rk_packet>();
        packet.flags = RK_PACKET_HAS_ID | RK_PACKET_HAS_HOPS_LEFT | RK_PACKET_HAS_POSITION;
        packet.id = ++lastHandle;
        packet.source = node + 1;
        packet.destination = to + 1;
        packet.length = 100;
        packet.hops_left = HOP_LIMIT;
        packet.x = trial.Motion(to, now).x;
        packet.y = trial.Motion(to, now).y;
        Submit(node, packet, {});
    }

    void Submit(uint32_t node, rk_packet packet, const rk::Bytes& trailer)
    {
        packet.handle = ++lastHandle;
        packets[packet.handle] = packet;
        nodes[node].Submit(now, packet, trailer);
        Drain(node);
    }

    // After every input: do what the node asks for, and set its timer.
    void Drain(uint32_t node)
    {
        while (const auto action = nodes[node].Poll())
        {
            const auto kept = packets.extract(action->packet);
            const auto packet = kept ? std::optional(kept.mapped()) : std::nullopt;
            if (action->kind == RK_ACTION_SEND_DATAGRAM ||
                (action->kind == RK_ACTION_TRANSMIT && packet))
            {
                agenda.emplace(now + HOP_DELAY, [=] { EndFrame(node, *action, packet); });
            }
            else if (action->kind == RK_ACTION_DELIVER || action->kind == RK_ACTION_MESSAGE)
            {
                trial.arrivals.emplace(node, packet ? HOP_LIMIT - packet->hops_left : action->hops);
            }
            else if (action->kind == RK_ACTION_DROP)
            {
                trial.drops.push_back(action->reason);
            }
        }
        if (const auto deadline = nodes[node].Deadline(); deadline && timers[node] != deadline)
        {
            timers[node] = *deadline;
            agenda.emplace(std::max(*deadline, now), [=] { Wake(node); });
        }
    }

    // A stale timer does no harm.
    void Wake(uint32_t node)
    {
        nodes[node].SetMotion(now, trial.Motion(node, now));
        nodes[node].Timeout(now);
        timers[node] = timers[node] == now ? std::nullopt : timers[node];
        Drain(node);
    }

    void EndFrame(uint32_t sender, const rk::Action& sent, std::optional<rk_packet> packet)
    {
        for (uint32_t node = 0; node < nodes.size(); ++node)
        {
            const bool isAddressed = sent.neighbour == RK_BROADCAST || sent.neighbour == node + 1;
            if (isAddressed && trial.InRange(sender, node, now) && packet)
            {
                rk_packet copy = *packet;
                copy.flags |= RK_PACKET_FORWARDED;
                copy.previous_hop = sender + 1;
                copy.hops_left -= 1;
                Submit(node, copy, sent.bytes);
            }
            else if (isAddressed && trial.InRange(sender, node, now))
            {
                nodes[node].Receive(now, 0, sent);
                Drain(node);
            }
        }
        if (sent.neighbour != RK_BROADCAST && trial.InRange(sender, sent.neighbour - 1, now))
        {
            nodes[sender].FrameEnded(now, sent, RK_FRAME_ACKNOWLEDGED, 1);
        }
        else if (sent.neighbour != RK_BROADCAST)
        {
            if (packet)
            {
                packets[sent.packet] = *packet; // The node will reroute it or drop it.
            }
            nodes[sender].FrameEnded(now, sent, RK_FRAME_UNANSWERED, RETRY_LIMIT, packet);
        }
        Drain(sender);
    }
};

int
main(int argc, char** argv)
try
{
    const std::string protocol = argc > 1 ? argv[1] : "olsr-backbone";
    if (protocol == "--check")
    {
        const auto fault = rk::CheckHost([](rk::Trial& trial) { Host{trial}.Run(); });
        std::cout << fault.value_or("The host conforms.") << "\n";
        return fault ? 1 : 0;
    }
    rk::Config config(protocol);
    for (int at = 2; at < argc; at += 2)
    {
        config.Set(argv[at], at + 1 < argc ? argv[at + 1] : "");
    }
    const std::size_t to = config.Info().routes ? 4 : rk::Trial::ALL;
    rk::Trial trial{config, {{0}, {400}, {800}, {1200}, {1600}}, 60 * rk::Trial::SECOND, 0, to};
    Host{trial}.Run();
    for (const auto& [node, hops] : trial.arrivals)
    {
        std::cout << "node " << node << " received it after " << hops << " hops\n";
    }
    return trial.arrivals.count(4) == 1 ? 0 : (std::cerr << "node 4 did not receive it\n", 1);
}
catch (const rk::Error& error)
{
    std::cerr << error.what() << "\n";
    return 1;
}
