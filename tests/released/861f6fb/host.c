/* A host that is built against the released header, and passes every struct at its released size.
 * usage: host PLUGIN.so */

#include "../host.h"

static void
decisions_read_arrays_at_the_released_stride(void)
{
    const uint32_t far[] = {8, 9};
    uint32_t chosen[2];
    size_t count;

    /* Only the second neighbour, 3, reaches both 8 and 9. */
    NEW(rk_mpr_neighbour, links, 2);
    NEW(rk_cluster_neighbour, weights, 2);
    NEW(rk_cluster, clusters, 2);
    NEW(rk_cbl_neighbour, vehicles, 2);
    for (uint32_t index = 0; index < 2; index++)
    {
        links[index].address = weights[index].address = 2 + index;
        clusters[index].head = vehicles[index].address = 2 + index;
        links[index].willingness = RK_WILL_DEFAULT;
        links[index].links = far;
        links[index].link_count = 1 + index;
        weights[index].weight = 1 + index;
        clusters[index].has_room = vehicles[index].branch = index == 1;
        vehicles[index].motion = (rk_motion){100 + 100 * index, 0, 20, 90};
    }
    OK(rk_select_mpr(1, links, 2, 1, chosen, 2, &count, &error));
    CHECK(count == 1 && chosen[0] == 3);
    OK(rk_select_head(1, 0, weights, 2, &chosen[0], &error));
    OK(rk_select_cluster(NULL, clusters, 2, &chosen[1], &error));
    CHECK(chosen[0] == 3 && chosen[1] == 3);

    NEW(rk_cbl_elector, elector, 1);
    NEW(rk_cbl_choice, choice, 1);
    elector->address = 1;
    elector->range = 500;
    elector->motion = (rk_motion){0, 0, 20, 90};
    OK(rk_select_cbl(elector, vehicles, 2, choice, &error));
    CHECK(!choice->branch && choice->branch_choice == 3);
}

static void
codecs_give_back_the_bytes_that_they_read(void)
{
    /* A TC, a RREQ and a beacon, each from node 1. */
    const char tc[] = "\0\x18\0\1\2\x86\0\x14\0\0\0\1\xFF\0\0\1\0\7\0\0\0\0\0\2";
    const char request[] = "\1\0\0\0\0\0\0\7\0\0\0\2\0\0\0\0\0\0\0\1\0\0\0\4";
    const char beacon[] = "\1\0\0\x12\0\0\0\1\x3F\xC0\0\0\0\0\0\2\0\0";
    uint8_t bytes[64];
    uint32_t words[4];
    size_t length = 0;

    NEW(rk_olsr_message, olsr, 1);
    rk_olsr_entry entry;
    OK(rk_olsr_decode((const uint8_t*)tc, 24, RK_DIALECT_RFC, 0, olsr, &entry, 1, &error));
    OK(rk_olsr_encode(olsr, RK_DIALECT_RFC, bytes, sizeof bytes, &length, &error));
    CHECK(olsr->ansn == 7 && entry.address == 2 && length == 24 && !memcmp(bytes, tc, length));

    NEW(rk_aodv_message, aodv, 1);
    OK(rk_aodv_decode((const uint8_t*)request, 24, aodv, words, 4, &error));
    OK(rk_aodv_encode(aodv, bytes, sizeof bytes, &length, &error));
    CHECK(aodv->request_id == 7 && length == 24 && !memcmp(bytes, request, length));

    NEW(rk_clsf_message, clsf, 1);
    OK(rk_clsf_decode((const uint8_t*)beacon, 18, clsf, words, 4, &error));
    OK(rk_clsf_encode(clsf, bytes, sizeof bytes, &length, &error));
    CHECK(clsf->weight == 1.5 && length == 18 && !memcmp(bytes, beacon, length));
}

/* Runs three nodes in a line for 20 s from `now`. Returns the time then. */
static int64_t
converse(rk_node* nodes[3], int64_t now)
{
    NEW(rk_datagram, datagram, 1);
    uint8_t bytes[1500];
    for (const int64_t end = now + 20 * SECOND; now < end; now += SECOND / 10)
    {
        for (int from = 0; from < 3; from++)
        {
            OK(rk_node_timeout(nodes[from], now, &error));
            while (rk_node_poll_datagram(nodes[from], datagram, bytes, 1500, &error) == RK_OK)
            {
                for (int to = from ? from - 1 : 1; to <= from + 1 && to < 3; to += 2)
                {
                    OK(rk_node_receive(nodes[to], now, datagram, &error));
                }
            }
        }
    }
    return now;
}

static void
nodes_route_and_flood_with_the_plugin(const char* path)
{
    const rk_scheme* scheme;
    rk_config* config;
    rk_node* nodes[3];
    NEW(rk_protocol_info, info, 1);
    OK(rk_scheme_load(path, &scheme, &error));
    OK(rk_config_new_scheme(scheme, &config, &error));
    OK(rk_config_info(config, info, &error));
    CHECK(info->port == 698 && info->routes && !info->reactive);
    for (uint32_t node = 0; node < 3; node++)
    {
        OK(rk_node_new(config, node, &nodes[node], &error));
        OK(rk_node_interface_up(nodes[node], 0, 0, node + 1, 1500, &error));
    }
    rk_config_free(config);
    const int64_t now = converse(nodes, 0);

    NEW(rk_view, view, 1);
    OK(rk_node_view(nodes[1], now, view, &error));
    CHECK(view->role == RK_ROLE_RELAY);

    NEW(rk_route, routes, 2);
    size_t count;
    OK(rk_node_routes(nodes[0], now, routes, 2, &count, &error));
    CHECK(count == 2 && routes[0].hops + routes[1].hops == 3 && routes[1].next_hop == 2);

    NEW(rk_data_packet, packet, 1);
    uint32_t routing;
    packet->source = 1;
    packet->destination = 3;
    OK(rk_node_route_packet(nodes[0], now, packet, &routing, routes, &error));
    CHECK(routing == RK_ROUTING_FORWARD && routes->next_hop == 2 && routes->hops == 2);

    NEW(rk_scope, scope, 1);
    NEW(rk_event, event, 1);
    uint32_t sequence;
    uint8_t payload[200];
    scope->kind = RK_SCOPE_ALL;
    OK(rk_node_send(nodes[0], now, scope, (const uint8_t*)"brake", 5, &sequence, &error));
    converse(nodes, now);
    do
    {
        OK(rk_node_poll_event(nodes[2], event, payload, sizeof payload, &error));
        /* A host that asks for nothing new is given no kind of event that it cannot know. */
        CHECK(event->kind == RK_EVENT_ROLE_CHANGED || event->kind == RK_EVENT_DELIVERED);
    } while (event->kind != RK_EVENT_DELIVERED);
    CHECK(event->originator == 1 && event->hops == 2 && !memcmp(payload, "brake", 5));
    for (int node = 0; node < 3; node++)
    {
        rk_node_free(nodes[node]);
    }
}

static void
a_run_describes_its_trace_and_takes_reports(void)
{
    const char* options[] = {"scenario=grid", "nodes=4", "stop=20", "broadcasts=0"};
    rk_run* run;
    rk_trace* trace;
    NEW(rk_trace_summary, summary, 1);
    NEW(rk_leg, leg, 1);
    NEW(rk_run_node, node, 1);
    OK(rk_run_new(NULL, options, 4, &run, &error));
    OK(rk_run_trace(run, &trace, &error));
    OK(rk_trace_summarise(trace, summary, &error));
    OK(rk_trace_leg(trace, 3, 0, leg, &error));
    OK(rk_run_describe_node(run, 3, node, &error));
    CHECK(summary->nodes == 4 && leg->present && node->address >> 24 == 10);
    rk_trace_free(trace);

    NEW(rk_view, view, 1);
    NEW(rk_send, send, 1);
    NEW(rk_record, record, 1);
    int64_t now;
    OK(rk_run_add_view(run, 0, view, NULL, 0, &error));
    OK(rk_run_next_send(run, &now, &error));
    OK(rk_run_take_send(run, now, send, &error));
    record->kind = RK_RECORD_DELIVERED;
    record->id = send->id;
    record->count = 7;
    OK(rk_run_record(run, now, record, &error));
    static char json[1 << 16];
    OK(rk_run_results(run, RK_FORMAT_JSON, json, sizeof json, NULL, &error));
    CHECK(strstr(json, "\"hops\": 7") != NULL);
    rk_run_free(run);
}

int
main(int argc, char** argv)
{
    CHECK(argc == 2 && rk_abi_version() >= RK_ABI_VERSION);
    decisions_read_arrays_at_the_released_stride();
    codecs_give_back_the_bytes_that_they_read();
    nodes_route_and_flood_with_the_plugin(argv[1]);
    a_run_describes_its_trace_and_takes_reports();
    free_blocks();
    return 0;
}
