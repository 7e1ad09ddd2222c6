/* Hosts five nodes in a line, of any protocol, and sends from one end to the other.
 * No link ever breaks here. examples/cpp/host.cc is a whole host.
 * usage: run_nodes [PROTOCOL [SETTING VALUE]...] */

#include <relaykit.h>
#include <stdio.h>
#include <stdlib.h>

#define NODES 5
#define SPACING 400.0
#define SECOND INT64_C(1000000000)
#define ADDRESS(node) (0x0A000001u + (uint32_t)(node))

static rk_node* nodes[NODES];
static int64_t now;
static rk_error error;
static int hops;     /* Of the packet so far. */
static int arrivals; /* At the far end. */

/* Tells whether the call had something to give. */
static int
check(rk_status status)
{
    if (status < RK_OK)
    {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
    return status == RK_OK;
}

static void drain(int node);

/* Gives a node the one packet of this program, with the trailer from the node before it. */
static void
submit(int node, int from, const uint8_t* trailer, size_t length)
{
    const rk_packet packet = {.size = sizeof packet,
                              .source = ADDRESS(0),
                              .destination = ADDRESS(NODES - 1),
                              .flags =
                                  RK_PACKET_HAS_POSITION | (node == from ? 0 : RK_PACKET_FORWARDED),
                              .length = 100,
                              .previous_hop = node == from ? 0 : ADDRESS(from),
                              .x = SPACING * (NODES - 1),
                              .trailer = trailer,
                              .trailer_length = length};
    check(rk_node_submit(nodes[node], now, &packet, &error));
    drain(node);
}

/* Hands a datagram to the sender's two neighbours. */
static void
broadcast(int node, const rk_action* sent, const uint8_t* bytes)
{
    const rk_datagram datagram = {.size = sizeof datagram,
                                  .source = sent->source,
                                  .destination = sent->neighbour,
                                  .port = sent->port,
                                  .ttl = sent->ttl,
                                  .payload = bytes,
                                  .length = sent->length};
    for (int next = node - 1; next <= node + 1; next += 2)
    {
        if (next >= 0 && next < NODES &&
            (sent->neighbour == RK_BROADCAST || sent->neighbour == ADDRESS(next)))
        {
            check(rk_node_receive(nodes[next], now, &datagram, &error));
            drain(next);
        }
    }
}

/* Does all that a node asks for. */
static void
drain(int node)
{
    uint8_t bytes[1500];
    rk_action action = {.size = sizeof action};
    while (check(rk_node_poll(nodes[node], &action, bytes, sizeof bytes, &error)))
    {
        switch (action.kind)
        {
        case RK_ACTION_SEND_DATAGRAM:
            broadcast(node, &action, bytes);
            break;
        case RK_ACTION_TRANSMIT:
            hops++;
            submit((int)(action.neighbour - ADDRESS(0)), node, bytes, action.length);
            break;
        case RK_ACTION_DELIVER:
            printf("node %d: the packet after %d hops\n", node, hops);
            arrivals++;
            break;
        case RK_ACTION_DROP:
            printf("node %d: drops the packet, for reason %u\n", node, (unsigned)action.reason);
            break;
        case RK_ACTION_MESSAGE:
            printf("node %d: \"%.*s\" after %u hops\n",
                   node,
                   (int)action.length,
                   bytes,
                   (unsigned)action.hops);
            arrivals += node == NODES - 1;
            break;
        }
    }
}

/* Jumps from one deadline to the next. */
static void
run_until(int64_t end)
{
    while (now < end)
    {
        int64_t next = end;
        for (int node = 0; node < NODES; node++)
        {
            int64_t deadline;
            if (check(rk_node_deadline(nodes[node], &deadline, &error)) && deadline < next)
            {
                next = deadline;
            }
        }
        now = next;
        for (int node = 0; node < NODES; node++)
        {
            check(rk_node_timeout(nodes[node], now, &error));
            drain(node);
        }
    }
}

int
main(int argc, char** argv)
{
    rk_config* config;
    rk_protocol_info info = {.size = sizeof info};
    check(rk_config_new(argc > 1 ? argv[1] : "olsr", &config, &error));
    for (int at = 2; at + 1 < argc; at += 2)
    {
        check(rk_config_set(config, argv[at], argv[at + 1], &error));
    }
    check(rk_config_info(config, &info, &error));
    for (int node = 0; node < NODES; node++)
    {
        const rk_motion motion = {.x = SPACING * node, .heading = 90};
        check(rk_node_new(config, (uint64_t)node, &nodes[node], &error));
        check(rk_node_set_motion(nodes[node], now, &motion, &error));
        check(rk_node_interface_up(nodes[node], now, 0, ADDRESS(node), 1500, &error));
    }
    rk_config_free(config);
    run_until(60 * SECOND);

    if (info.routes)
    {
        submit(0, 0, NULL, 0);
    }
    if (info.broadcasts)
    {
        check(rk_node_send(nodes[0], now, NULL, (const uint8_t*)"hello", 5, NULL, &error));
    }
    drain(0);
    run_until(65 * SECOND);

    for (int node = 0; node < NODES; node++)
    {
        rk_node_free(nodes[node]);
    }
    return arrivals == info.routes + info.broadcasts ? 0 : 1;
}
