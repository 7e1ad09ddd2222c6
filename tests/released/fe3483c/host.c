/* A host that is built against the released header. It calls every function that this release
 * added, and passes every struct that is new or has grown at its released size.
 * usage: host PLUGIN.so, in this folder */

#include "../host.h"

#define NODES 3
#define MTU 1500
#define STEP (SECOND / 10)

static void
decisions_read_arrays_at_the_released_stride(void)
{
    uint32_t chosen[2];
    uint8_t is_relay;
    size_t count;
    double number;

    /* Each answer depends on the second element. */
    const rk_backbone_link to_second = {3, RK_BACKBONE_RELAY}, to_first = {2, RK_BACKBONE_RELAY};
    NEW(rk_backbone_neighbour, relays, 2);
    relays[0].link = to_first;
    relays[1].link = to_second;
    OK(rk_select_backbone(1, relays, 2, &is_relay, &error));
    CHECK(is_relay);
    relays[0].links = &to_second;
    relays[1].links = &to_first;
    relays[0].link_count = relays[1].link_count = 1;
    OK(rk_select_backbone(1, relays, 2, &is_relay, &error));
    CHECK(!is_relay);

    const rk_station own = {{0, 0}, 1}, destination = {{2000, 0}, 9};
    const rk_station stations[] = {{{100, 0}, 2}, {{400, 0}, 3}};
    const rk_etx_link onward = {9, 255, 255, 0};
    NEW(rk_backbone_candidate, candidates, 2);
    NEW(rk_etx_neighbour, measured, 2);
    NEW(rk_mpr_neighbour, links, 2);
    for (uint32_t index = 0; index < 2; index++)
    {
        candidates[index].station = stations[index];
        candidates[index].chance = candidates[index].presence = 1;
        measured[index].link = (rk_etx_link){2 + index, index ? 255 : 100, 255, 0};
        measured[index].links = &onward;
        links[index].address = 2 + index;
        links[index].links = &onward.address;
        measured[index].link_count = links[index].link_count = 1;
        measured[index].willingness = links[index].willingness = RK_WILL_DEFAULT;
    }
    OK(rk_select_backbone_hop(&destination, 2000, 150, candidates, 2, chosen, &error));
    CHECK(chosen[0] == 3);
    OK(rk_select_etx(1, measured, 2, 1, chosen, 2, &count, &error));
    CHECK(count == 1 && chosen[0] == 3);
    OK(rk_etx_cost(51, 255, &number, &error));
    CHECK(number == 5);

    /* Only node 9 joins the two neighbours, and it ranks below node 1. */
    const rk_smf_router routers[] = {{2, 64, 1}, {9, 1, 0}};
    OK(rk_select_ecds(1, links, 2, routers, 2, &is_relay, &error));
    CHECK(is_relay);
    OK(rk_select_mpr_cds(1, 100, routers, 2, &is_relay, &error));
    CHECK(is_relay);

    NEW(rk_gpsr_header, header, 1);
    header->destination = destination.position;
    OK(rk_select_gpsr(&own, stations, 2, RK_PLANAR_RNG, 9, header, chosen, &error));
    CHECK(chosen[0] == 3 && !header->perimeter);
    OK(rk_cbf_wait(500, 1000, 1, 2, &number, &error));
    CHECK(number == 1.5);
}

static void
codecs_give_back_the_bytes_that_they_read(void)
{
    const char tc[] = "\0\7\xFF\xFF\0\0\0\2\xFF\x80\0\0";
    uint8_t bytes[RK_MAX_HEADER];
    size_t length;

    NEW(rk_etx_body, body, 1);
    rk_etx_link link;
    OK(rk_etx_decode(RK_ETX_TC, (const uint8_t*)tc, 12, body, &link, 1, &error));
    OK(rk_etx_encode(body, bytes, sizeof bytes, &length, &error));
    CHECK(body->ansn == 7 && link.neighbour_quality == 128);
    CHECK(length == 12 && !memcmp(bytes, tc, length));

    NEW(rk_gpsr_header, headers, 2);
    headers[0].perimeter = 1;
    headers[0].sender.address = headers[0].first_edge[0] = 1;
    headers[0].first_edge[1] = 7;
    OK(rk_gpsr_encode(&headers[0], bytes, sizeof bytes, &length, &error));
    OK(rk_gpsr_decode(bytes, length, &headers[1], &error));
    CHECK(headers[1].perimeter && headers[1].first_edge[1] == 7);

    NEW(rk_geo_message, messages, 2);
    messages[0].message_type = RK_GEO_BROADCAST;
    messages[0].position = (rk_point){8.5, 47.25};
    messages[0].source = 1;
    OK(rk_geo_encode(&messages[0], bytes, sizeof bytes, &length, &error));
    OK(rk_geo_decode(bytes, length, &messages[1], &error));
    CHECK(messages[1].message_type == RK_GEO_BROADCAST && messages[1].position.y == 47.25);
}

/* Three still nodes, 400 m apart, with the addresses 1 to 3. Each hears only the next. */
typedef struct
{
    rk_node* nodes[NODES];
    rk_datagram* datagram;
    rk_event* event;
    int64_t now;
} Line;

static Line
line_of(const rk_config* config)
{
    Line line = {.datagram = sized(sizeof(rk_datagram), 1), .event = sized(sizeof(rk_event), 1)};
    for (uint32_t node = 0; node < NODES; node++)
    {
        const rk_motion motion = {400.0 * node, 0, 0, 90};
        OK(rk_node_new(config, node, &line.nodes[node], &error));
        OK(rk_node_set_position_error(line.nodes[node], 0, &error));
        OK(rk_node_set_motion(line.nodes[node], 0, &motion, &error));
        OK(rk_node_interface_up(line.nodes[node], 0, 0, node + 1, MTU, &error));
    }
    return line;
}

static void
converse(Line* line, int seconds)
{
    uint8_t bytes[MTU];
    for (const int64_t end = line->now + seconds * SECOND; line->now < end; line->now += STEP)
    {
        for (int from = 0; from < NODES; from++)
        {
            rk_node* sender = line->nodes[from];
            OK(rk_node_timeout(sender, line->now, &error));
            while (rk_node_poll_datagram(sender, line->datagram, bytes, MTU, &error) == RK_OK)
            {
                const uint32_t destination = line->datagram->destination;
                line->datagram->signal_dbm = -60;
                line->datagram->has_signal = 1;
                for (int to = from ? from - 1 : 1; to <= from + 1 && to < NODES; to += 2)
                {
                    if (destination == RK_BROADCAST || destination == (uint32_t)to + 1)
                    {
                        OK(rk_node_receive(line->nodes[to], line->now, line->datagram, &error));
                    }
                }
            }
        }
    }
}

/* Takes a node's events up to the first of a kind, and tells whether there was one. */
static int
has_event(Line* line, int node, uint32_t kind)
{
    uint8_t payload[MTU];
    while (rk_node_poll_event(line->nodes[node], line->event, payload, MTU, &error) == RK_OK)
    {
        /* A host that asks for nothing new is given no kind of event that it cannot know. */
        CHECK(line->event->kind <= RK_EVENT_ASK_AGAIN);
        CHECK(line->event->kind != RK_EVENT_SCHEME_FAULT);
        if (line->event->kind == kind)
        {
            return 1;
        }
    }
    return 0;
}

static void
free_line(Line* line)
{
    for (int node = 0; node < NODES; node++)
    {
        CHECK(!has_event(line, node, UINT32_MAX));
        rk_node_free(line->nodes[node]);
    }
}

static void
count_entry(const rk_log_entry* entry, void* count)
{
    CHECK(entry->size >= sizeof *entry && entry->node == 1 && entry->topic == RK_TOPIC_LINKS);
    CHECK(!strcmp(entry->topic_name, "links") && entry->text[0]);
    ++*(int*)count;
}

static void
every_hook_of_the_plugin_has_its_effect(const char* path)
{
    rk_config *config, *slower;
    int entries = 0;
    OK(rk_config_load(path, &config, &error));
    OK(rk_config_copy(config, &slower, &error));
    OK(rk_config_set(slower, "wait", "3", &error));
    Line line = line_of(config);
    OK(rk_node_set_log(line.nodes[0], 1 << RK_TOPIC_LINKS, count_entry, &entries, &error));
    converse(&line, 20);
    CHECK(entries > 0);

    /* Node 2 has elected itself, and so has the willingness 7. */
    NEW(rk_tuple, tuples, 8);
    size_t count;
    int found = 0;
    OK(rk_node_tuples(line.nodes[0], line.now, tuples, 8, &count, &error));
    for (const rk_tuple* it = tuples; it < tuples + count; it++)
    {
        found += it->kind == RK_TUPLE_NEIGHBOUR && it->address == 2 && it->value == 7;
        found += it->kind == RK_TUPLE_TWO_HOP && it->address == 3 && it->owner == 2;
    }
    CHECK(found == 2);

    /* With the new value of its parameter, it holds a flood for 3 s. */
    OK(rk_node_configure(line.nodes[1], line.now, slower, &error));
    OK(rk_node_send(line.nodes[0], line.now, NULL, (const uint8_t*)"brake", 5, NULL, &error));
    converse(&line, 2);
    CHECK(!has_event(&line, 2, RK_EVENT_DELIVERED));
    converse(&line, 2);
    CHECK(has_event(&line, 2, RK_EVENT_DELIVERED));

    char text[200];
    const uint8_t tc[] = "\0\x18\0\1\2\x86\0\x14\0\0\0\1\xFF\0\0\1\0\7\0\0\0\0\0\2";
    OK(rk_config_name_messages(config, tc, 24, text, sizeof text, NULL, &error));
    CHECK(strstr(text, "TC") != NULL);
    CHECK(rk_node_warning(line.nodes[0], 100, text, sizeof text, NULL, &error) == RK_EMPTY);
    free_line(&line);
    rk_config_free(config);
    rk_config_free(slower);
}

static int
stop_requests(const rk_surroundings* around, const rk_flood* flood, double* delay)
{
    *(int*)around->user += flood->kind == RK_FLOOD_REQUEST && flood->originator == 1;
    *delay = RK_FORWARD_NO;
    return 0;
}

static void
a_scheme_decides_on_the_requests_of_aodv(void)
{
    int requests = 0;
    rk_config* config;
    NEW(rk_scheme, scheme, 1);
    scheme->name = "silent";
    scheme->protocol = "aodv";
    scheme->forward = stop_requests;
    scheme->user = &requests;
    OK(rk_config_new_scheme(scheme, &config, &error));
    Line line = line_of(config);
    rk_config_free(config);

    NEW(rk_data_packet, packet, 1);
    NEW(rk_route, route, 1);
    uint32_t routing;
    packet->id = 7;
    packet->source = 1;
    packet->destination = 9;
    OK(rk_node_route_packet(line.nodes[0], line.now, packet, &routing, route, &error));
    CHECK(routing == RK_ROUTING_SEARCHING);
    converse(&line, 40);
    CHECK(requests > 0 && has_event(&line, 0, RK_EVENT_ROUTE_FAILED) && line.event->packet == 7);
    free_line(&line);
}

/* The host holds and forwards the packet itself, as it had to in this release. */
static void
a_packet_is_carried_with_its_header(const char* protocol)
{
    rk_config* config;
    NEW(rk_protocol_info, info, 1);
    OK(rk_config_new(protocol, &config, &error));
    OK(rk_config_info(config, info, &error));
    CHECK(info->routes && info->carries_header);
    Line line = line_of(config);
    rk_config_free(config);
    converse(&line, 20);

    NEW(rk_data_packet, packet, 1);
    NEW(rk_carried, carried, 1);
    NEW(rk_route, route, 1);
    uint32_t routing;
    packet->id = 7;
    packet->source = 1;
    packet->destination = 3;
    carried->x = 800;
    carried->has_destination = info->needs_destination;
    for (uint32_t at = 0; at < NODES - 1; at++)
    {
        rk_node* node = line.nodes[at];
        OK(rk_node_route_carried(node, line.now, packet, carried, &routing, route, &error));
        CHECK(routing == RK_ROUTING_FORWARD && route->next_hop == at + 2 && !carried->duplicate);
        CHECK(carried->header_length > 0 && carried->header_length <= RK_MAX_HEADER);
        OK(rk_node_unicast_ended(node, line.now, 0, route->next_hop, 1, 1, &error));
        packet->forwarded = 1;
        packet->previous_hop = at + 1;
        carried->has_destination = 0;
    }
    free_line(&line);
}

static void
a_held_packet_is_named_by_an_event(void)
{
    rk_config* config;
    OK(rk_config_new("olsr-backbone", &config, &error));
    Line line = line_of(config);
    rk_config_free(config);
    converse(&line, 20);

    NEW(rk_data_packet, packet, 1);
    NEW(rk_carried, carried, 1);
    NEW(rk_route, route, 1);
    uint32_t routing;
    packet->id = 7;
    packet->source = 1;
    packet->destination = 9;
    OK(rk_node_route_carried(line.nodes[0], line.now, packet, carried, &routing, route, &error));
    CHECK(routing == RK_ROUTING_SEARCHING);
    converse(&line, 5);
    CHECK(has_event(&line, 0, RK_EVENT_ASK_AGAIN) && line.event->packet == 7);
    free_line(&line);
}

static void
a_run_gives_its_settings_buildings_and_best_hops(void)
{
    const char* options[] = {"trace=study/road.csv",
                             "protocol=olsr",
                             "buildings=study/town.poly.xml",
                             "mix=willingness=1",
                             "mix_share=1",
                             "log=links"};
    rk_run* run;
    rk_config* config;
    char text[200];
    size_t next;
    NEW(rk_run_node, node, 1);
    OK(rk_run_new(NULL, options, sizeof options / sizeof *options, &run, &error));
    OK(rk_run_describe_node(run, 0, node, &error));
    CHECK(node->log_topics == 1 << RK_TOPIC_LINKS);
    OK(rk_run_protocol_setting(run, 0, text, sizeof text, NULL, &error));
    OK(rk_run_config(run, 0, &config, &error));
    OK(rk_config_get(config, "willingness", text, sizeof text, NULL, &error));
    CHECK(!strcmp(text, "1"));
    rk_config_free(config);
    OK(rk_run_best_hop(run, 0, 0, 3, &next, &error));
    CHECK(next == 1);

    /* The way through the shed has two walls and 40 m indoors. */
    rk_buildings* buildings[2];
    OK(rk_run_buildings(run, &buildings[0], &error));
    OK(rk_buildings_open("study/town.poly.xml", NULL, &buildings[1], &error));
    for (int index = 0; index < 2; index++)
    {
        double loss;
        OK(rk_buildings_loss(buildings[index], 500, 40, 700, 40, 9, 0.5, &loss, &error));
        OK(rk_buildings_warnings(buildings[index], text, sizeof text, NULL, &error));
        CHECK(loss > 37.999 && loss < 38.001 && text[0] == '\0');
        rk_buildings_free(buildings[index]);
    }

    NEW(rk_record, record, 1);
    NEW(rk_send, send, 1);
    int64_t now;
    OK(rk_run_next_send(run, &now, &error));
    OK(rk_run_take_send(run, now, send, &error));
    const uint32_t kinds[] = {RK_RECORD_TRANSMITTED_BY, RK_RECORD_PASSED_ON, RK_RECORD_BUSY};
    for (size_t index = 0; index < sizeof kinds / sizeof *kinds; index++)
    {
        record->kind = kinds[index];
        record->id = send->id;
        OK(rk_run_record(run, now, record, &error));
    }
    rk_run_free(run);
}

int
main(int argc, char** argv)
{
    CHECK(argc == 2 && rk_abi_version() >= RK_ABI_VERSION);
    decisions_read_arrays_at_the_released_stride();
    codecs_give_back_the_bytes_that_they_read();
    every_hook_of_the_plugin_has_its_effect(argv[1]);
    a_scheme_decides_on_the_requests_of_aodv();
    a_packet_is_carried_with_its_header("gpsr");
    a_packet_is_carried_with_its_header("olsr-backbone");
    a_held_packet_is_named_by_an_event();
    a_run_gives_its_settings_buildings_and_best_hops();
    free_blocks();
    return 0;
}
