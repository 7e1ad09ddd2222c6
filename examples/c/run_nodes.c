/* Hosts five nodes in a line, of any protocol, and sends from one end to the other.
 * usage: run_nodes [PROTOCOL [SETTING VALUE]...] */

#include <relaykit.h>
#include <stdio.h>
#include <stdlib.h>

#define NODES 5
#define SECOND INT64_C(1000000000)
#define ADDRESS(node) (0x0A000001u + (uint32_t)(node))

static rk_node* nodes[NODES];
static int64_t now;
static rk_error error;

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

/* Hands what a node has sent to its two neighbours, and prints its events. */
static void
drain(int node)
{
    uint8_t bytes[1500];
    rk_datagram datagram = {.size = sizeof datagram};
    while (check(rk_node_poll_datagram(nodes[node], &datagram, bytes, sizeof bytes, &error)))
    {
        for (int next = node - 1; next <= node + 1; next += 2)
        {
            if (next >= 0 && next < NODES &&
                (datagram.destination == RK_BROADCAST || datagram.destination == ADDRESS(next)))
            {
                check(rk_node_receive(nodes[next], now, &datagram, &error));
                drain(next);
            }
        }
    }
    rk_event event = {.size = sizeof event};
    while (check(rk_node_poll_event(nodes[node], &event, bytes, sizeof bytes, &error)))
    {
        if (event.kind == RK_EVENT_DELIVERED)
        {
            printf("node %d: \"%.*s\" after %u hops\n",
                   node,
                   (int)event.length,
                   bytes,
                   (unsigned)event.hops);
        }
        else if (event.kind == RK_EVENT_ROUTE_FOUND)
        {
            printf("node %d: found a route of %u hops\n", node, (unsigned)event.hops);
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
        const rk_motion motion = {.x = 400.0 * node, .heading = 90};
        check(rk_node_new(config, (uint64_t)node, &nodes[node], &error));
        check(rk_node_set_motion(nodes[node], now, &motion, &error));
        check(rk_node_interface_up(nodes[node], now, 0, ADDRESS(node), 1500, &error));
    }
    rk_config_free(config);
    run_until(60 * SECOND);

    if (info.routes)
    {
        const rk_data_packet packet = {.size = sizeof packet,
                                       .source = ADDRESS(0),
                                       .destination = ADDRESS(NODES - 1)};
        rk_route route = {.size = sizeof route};
        uint32_t routing;
        check(rk_node_route_packet(nodes[0], now, &packet, &routing, &route, &error));
        if (routing == RK_ROUTING_FORWARD)
        {
            printf("node 0: has a route of %u hops\n", (unsigned)route.hops);
        }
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
    return 0;
}
