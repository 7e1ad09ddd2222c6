/* Configurations, whole nodes, and schemes of the caller's own. */

#include "check.h"

#include <math.h>

/* Lets two nodes hear each other until `end`. */
static void
converse(rk_node* nodes[2], int64_t start, int64_t end)
{
    uint8_t bytes[1500];
    rk_datagram datagram = {.size = sizeof datagram};
    for (int64_t now = start; now <= end; now += SECOND / 10)
    {
        for (int node = 0; node < 2; node++)
        {
            OK(rk_node_timeout(nodes[node], now, &error));
            while (rk_node_poll_datagram(nodes[node], &datagram, bytes, sizeof bytes, &error) ==
                   RK_OK)
            {
                OK(rk_node_receive(nodes[1 - node], now, &datagram, &error));
            }
        }
    }
}

static void
start_pair(rk_config* config, rk_node* nodes[2])
{
    for (uint32_t node = 0; node < 2; node++)
    {
        OK(rk_node_new(config, node, &nodes[node], &error));
        OK(rk_node_interface_up(nodes[node], 0, 7, node + 1, 1500, &error));
    }
    rk_config_free(config);
}

static void
settings_go_by_name(void)
{
    char text[200];
    size_t size, protocols = 0;
    rk_config* config = (rk_config*)text;
    rk_node* node;
    FAILS(rk_config_new("olsr-typo", &config, &error),
          RK_ERROR_SETTING,
          "choose from olsr, olsr-cbl");
    CHECK(config == NULL);
    FAILS(rk_config_new(NULL, &config, &error), RK_ERROR_POINTER, "protocol is NULL");
    FAILS(rk_config_new("\xFF", &config, &error), RK_ERROR_ARGUMENT, "UTF-8");
    while (rk_protocol_describe(protocols, RK_FIELD_NAME, text, sizeof text, NULL, &error) == RK_OK)
    {
        protocols++;
    }
    CHECK(protocols >= 10);

    OK(rk_config_new("olsr", &config, &error));
    OK(rk_config_set(config, "hello_interval", "250ms", &error));
    OK(rk_config_get(config, "neighbour_hold_time", text, sizeof text, &size, &error));
    CHECK(strcmp(text, "0.75") == 0 && size == 5);
    FAILS(rk_config_get(config, "neighbour_hold_time", text, 4, &size, &error),
          RK_ERROR_BUFFER,
          "5 are needed");
    OK(rk_config_describe(config, 0, RK_FIELD_TYPE, text, sizeof text, NULL, &error));
    CHECK(strcmp(text, "seconds") == 0);
    FAILS(rk_config_set(config, "helo_interval", "1", &error),
          RK_ERROR_SETTING,
          "nearest is \"hello_interval\"");
    FAILS(rk_config_set(config, "willingness", "9", &error), RK_ERROR_SETTING, "0 to 7");
    OK(rk_config_set(config, "topology_hold_time", "1", &error));
    FAILS(rk_node_new(config, 1, &node, &error), RK_ERROR_SETTING, "greater than tc_interval");
    rk_config_free(config);
    rk_config_free(NULL);
}

static void
a_node_routes_delivers_and_survives_bad_input(void)
{
    rk_config* config;
    rk_node* nodes[2];
    OK(rk_config_new("olsr", &config, &error));
    start_pair(config, nodes);
    OK(rk_node_add_network(nodes[1], 0xAC100000, 16, &error));
    converse(nodes, 0, 20 * SECOND);
    const int64_t now = 20 * SECOND;

    uint8_t bytes[200] = {0};
    uint64_t malformed;
    rk_datagram datagram = {.size = sizeof datagram,
                            .interface_id = 7,
                            .source = 2,
                            .port = 698,
                            .payload = bytes,
                            .length = 9};
    OK(rk_node_receive(nodes[0], now, &datagram, &error));
    OK(rk_node_counter(nodes[0], "malformed", &malformed, &error));
    CHECK(malformed == 1);

    rk_route routes[2] = {{.size = sizeof(rk_route)}};
    uint32_t neighbour;
    size_t count;
    FAILS(rk_node_routes(nodes[0], now, routes, 1, &count, &error),
          RK_ERROR_BUFFER,
          "2 are needed");
    OK(rk_node_routes(nodes[0], now, routes, 2, &count, &error));
    CHECK(routes[0].destination == 2 && routes[1].prefix_length == 16 &&
          routes[1].interface_id == 7 && routes[1].size == sizeof(rk_route));
    CHECK(rk_node_route(nodes[0], now, 3, routes, &error) == RK_EMPTY);
    OK(rk_node_list(nodes[0], now, RK_LIST_NEIGHBOURS, &neighbour, 1, &count, &error));
    CHECK(neighbour == 2);

    /* A short buffer loses neither a datagram nor an event. */
    uint32_t sequence;
    rk_event event = {.size = sizeof event};
    OK(rk_node_send(nodes[0], now, NULL, (const uint8_t*)"brake", 5, &sequence, &error));
    FAILS(rk_node_poll_datagram(nodes[0], &datagram, NULL, 0, &error),
          RK_ERROR_BUFFER,
          "36 are needed");
    OK(rk_node_poll_datagram(nodes[0], &datagram, bytes, datagram.length, &error));
    OK(rk_node_receive(nodes[1], now, &datagram, &error));
    OK(rk_node_poll_event(nodes[1], &event, NULL, 0, &error));
    CHECK(event.kind == RK_EVENT_ROLE_CHANGED && event.role == RK_ROLE_ORDINARY);
    FAILS(rk_node_poll_event(nodes[1], &event, bytes, 4, &error), RK_ERROR_BUFFER, "5 are needed");
    OK(rk_node_poll_event(nodes[1], &event, bytes, sizeof bytes, &error));
    CHECK(event.kind == RK_EVENT_DELIVERED && event.sequence == sequence && event.hops == 1 &&
          memcmp(bytes, "brake", 5) == 0);

    const rk_motion lost = {0, NAN, 0, 0};
    rk_scope scope = {.size = sizeof scope, .kind = RK_SCOPE_CHAIN, .chain = RK_CHAIN_UP};
    FAILS(rk_node_timeout(NULL, now, &error), RK_ERROR_POINTER, "node is NULL");
    FAILS(rk_node_timeout(nodes[0], now - 1, &error), RK_ERROR_TIME, "backwards");
    FAILS(rk_node_set_motion(nodes[0], now, &lost, &error), RK_ERROR_ARGUMENT, "NaN");
    FAILS(rk_node_set_energy(nodes[0], -1, &error), RK_ERROR_ARGUMENT, "energy cannot be -1");
    FAILS(rk_node_set_weight(nodes[0], NAN, &error), RK_ERROR_ARGUMENT, "weight cannot be NaN");
    FAILS(rk_node_link_failed(nodes[0], now, 8, 2, &error), RK_ERROR_ARGUMENT, "interface 8");
    FAILS(rk_node_send(nodes[0], now, &scope, bytes, 1, NULL, &error),
          RK_ERROR_UNSUPPORTED,
          "olsr-cbl");
    scope.kind = 99;
    FAILS(rk_node_send(nodes[0], now, &scope, bytes, 1, NULL, &error), RK_ERROR_ARGUMENT, "99");
    FAILS(rk_node_counter(nodes[0], "malformd", &malformed, &error),
          RK_ERROR_ARGUMENT,
          "\"malformed\"");
    OK(rk_node_route(nodes[0], now, 2, routes, &error));
    rk_node_free(nodes[0]);
    rk_node_free(nodes[1]);
}

static void
a_failed_search_names_its_packet(void)
{
    rk_config* config;
    rk_node* nodes[2];
    OK(rk_config_new("aodv", &config, &error));
    start_pair(config, nodes);
    const rk_data_packet packet = {.size = sizeof packet, .id = 77, .source = 1, .destination = 9};
    rk_route route = {.size = sizeof route};
    rk_event event = {.size = sizeof event};
    uint32_t routing;
    OK(rk_node_route_packet(nodes[0], 0, &packet, &routing, &route, &error));
    CHECK(routing == RK_ROUTING_SEARCHING);
    converse(nodes, 0, 25 * SECOND);
    while (rk_node_poll_event(nodes[0], &event, NULL, 0, &error) == RK_OK)
    {
    }
    CHECK(event.kind == RK_EVENT_ROUTE_FAILED && event.packet == 77 &&
          event.reason == RK_DROP_SEARCH_FAILED);
    rk_node_free(nodes[0]);
    rk_node_free(nodes[1]);
}

static rk_node* pair[2];
static uint8_t heard;

/* Tells its neighbour how often it has been called, and chooses a stranger. */
static int
count_calls(const rk_surroundings* around, rk_choice* choice)
{
    choice->extra[choice->extra_length++] = ++*(uint8_t*)around->state;
    choice->relays[choice->relay_count++] = 0x01020304;
    if (around->own == 1 && around->neighbour_count == 1)
    {
        const rk_peer* peer = around->neighbours[0];
        *(uint8_t*)around->user = peer->extra[0];
        CHECK(peer->motion == NULL && peer->connection_time == -1 && peer->energy == 3.5);
        FAILS(rk_node_timeout(pair[0], around->now, &error),
              RK_ERROR_INTERNAL,
              "in the middle of a call");
    }
    return 0;
}

static void
a_scheme_has_state_sends_bytes_and_cannot_choose_a_stranger(void)
{
    rk_scheme scheme = {.size = sizeof scheme, .name = "counter", .state_size = 1, .user = &heard};
    rk_config* config;
    FAILS(rk_config_new_scheme(&scheme, &config, &error), RK_ERROR_ARGUMENT, "exactly one");
    scheme.select = count_calls;
    OK(rk_config_new_scheme(&scheme, &config, &error));
    start_pair(config, pair);
    OK(rk_node_set_energy(pair[1], 3.5, &error));
    converse(pair, 0, 20 * SECOND);
    CHECK(heard >= 9 && heard <= 13);

    char text[200] = {0};
    rk_event event = {.size = sizeof event};
    while (rk_node_poll_event(pair[0], &event, (uint8_t*)text, sizeof text - 1, &error) == RK_OK &&
           event.kind != RK_EVENT_SCHEME_FAULT)
    {
    }
    CHECK(strcmp(text, "the relay 1.2.3.4 is refused: it is not a symmetric neighbour") == 0);
    rk_node_free(pair[0]);
    rk_node_free(pair[1]);
}

static void
count_gained_links(const rk_log_entry* entry, void* user)
{
    CHECK(entry->size == sizeof *entry && entry->node == 1 && entry->time > 0);
    CHECK(entry->topic == RK_TOPIC_LINKS && strcmp(entry->topic_name, "links") == 0);
    CHECK(strstr(entry->text, "gains a symmetric link to 0.0.0.2") != NULL);
    ++*(int*)user;
}

static void
a_node_explains_itself_until_its_callback_is_taken_away(void)
{
    int entries = 0;
    rk_config* config;
    rk_node* pair[2];
    OK(rk_config_new("olsr", &config, &error));
    start_pair(config, pair);
    OK(rk_node_set_log(pair[0], 1 << RK_TOPIC_LINKS, count_gained_links, &entries, &error));
    converse(pair, 0, 10 * SECOND);
    CHECK(entries == 1);
    OK(rk_node_set_log(pair[0], RK_ALL_TOPICS, NULL, NULL, &error));
    OK(rk_node_timeout(pair[0], 60 * SECOND, &error));
    CHECK(entries == 1);
    rk_node_free(pair[0]);
    rk_node_free(pair[1]);
}

static void
a_node_keeps_its_sets_when_its_settings_change(void)
{
    rk_config* config;
    rk_node* pair[2];
    rk_tuple tuples[8] = {{.size = sizeof(rk_tuple)}};
    size_t count;
    char text[300];
    OK(rk_config_new("olsr", &config, &error));
    start_pair(config, pair);
    converse(pair, 0, 20 * SECOND);

    OK(rk_config_new("olsr", &config, &error));
    OK(rk_config_set(config, "willingness", "6", &error));
    OK(rk_node_configure(pair[1], 20 * SECOND, config, &error));
    rk_config_free(config);
    OK(rk_config_new("aodv", &config, &error));
    FAILS(rk_node_configure(pair[1], 20 * SECOND, config, &error), RK_ERROR_SETTING, "a new node");
    OK(rk_config_name_messages(config, (const uint8_t*)"\4", 2, text, sizeof text, NULL, &error));
    CHECK(strcmp(text, "RREP-ACK 2 bytes") == 0);
    rk_config_free(config);

    converse(pair, 20 * SECOND, 22 * SECOND);
    OK(rk_node_tuples(pair[0], 22 * SECOND, tuples, 8, &count, &error));
    CHECK(count >= 1 && tuples[0].kind == RK_TUPLE_NEIGHBOUR);
    CHECK(tuples[0].address == 2 && tuples[0].value == 6);

    CHECK(rk_node_warning(pair[0], 0, text, sizeof text, NULL, &error) == RK_EMPTY);
    rk_node_free(pair[0]);
    rk_node_free(pair[1]);
}

static void
a_node_says_what_its_host_has_left_out(void)
{
    rk_config* config;
    rk_node* pair[2];
    char text[300];
    OK(rk_config_new("olsr-energy", &config, &error));
    start_pair(config, pair);
    converse(pair, 0, 20 * SECOND);
    OK(rk_node_warning(pair[0], 0, text, sizeof text, NULL, &error));
    CHECK(strstr(text, "battery") != NULL);
    CHECK(rk_node_warning(pair[0], 1, text, sizeof text, NULL, &error) == RK_EMPTY);
    rk_node_free(pair[0]);
    rk_node_free(pair[1]);
}

static void
the_data_plane_refuses_nonsense_and_loses_nothing_to_a_short_buffer(void)
{
    rk_config* config;
    OK(rk_config_new("gpsr", &config, &error));
    start_pair(config, pair);
    converse(pair, 0, 10 * SECOND);
    uint32_t neighbour = 0;
    size_t count;
    OK(rk_node_list(pair[0], 10 * SECOND, RK_LIST_NEIGHBOURS, &neighbour, 1, &count, &error));

    rk_packet packet = {.size = sizeof packet,
                        .handle = 7,
                        .destination = neighbour,
                        .flags = 1 << 20};
    FAILS(rk_node_submit(pair[0], 10 * SECOND, &packet, &error), RK_ERROR_ARGUMENT, "flags");
    packet.flags = RK_PACKET_HAS_POSITION;
    FAILS(rk_node_submit(pair[0], SECOND, &packet, &error), RK_ERROR_TIME, "backwards");
    FAILS(rk_node_set_load(pair[0], 1.5, 0, &error), RK_ERROR_ARGUMENT, "busy ratio");
    OK(rk_node_submit(pair[0], 10 * SECOND, &packet, &error));

    uint8_t trailer[RK_MAX_TRAILER];
    rk_action action = {.size = sizeof action};
    FAILS(rk_node_poll(pair[0], &action, trailer, 1, &error), RK_ERROR_BUFFER, "needed");
    OK(rk_node_poll(pair[0], &action, trailer, action.length, &error));
    CHECK(action.kind == RK_ACTION_TRANSMIT && action.packet == 7 && action.neighbour == neighbour);
    CHECK(action.length == 1u + trailer[0]);

    rk_frame frame = {.size = sizeof frame,
                      .interface_id = 7,
                      .neighbour = neighbour,
                      .outcome = 9,
                      .packet = &packet};
    FAILS(rk_node_frame_ended(pair[0], 10 * SECOND, &frame, &error), RK_ERROR_ARGUMENT, "outcome");
    frame.outcome = RK_FRAME_DISCARDED;
    OK(rk_node_frame_ended(pair[0], 10 * SECOND, &frame, &error));
    OK(rk_node_poll(pair[0], &action, NULL, 0, &error));
    CHECK(action.kind == RK_ACTION_DROP && action.reason == RK_DROP_QUEUE_FULL);
    /* The node's first role has waited since it started, and comes after the packets. */
    OK(rk_node_poll(pair[0], &action, NULL, 0, &error));
    CHECK(action.kind == RK_ACTION_ROLE_CHANGED);
    CHECK(rk_node_poll(pair[0], &action, NULL, 0, &error) == RK_EMPTY);
    rk_node_free(pair[0]);
    rk_node_free(pair[1]);
}

int
main(void)
{
    settings_go_by_name();
    a_node_routes_delivers_and_survives_bad_input();
    a_failed_search_names_its_packet();
    a_scheme_has_state_sends_bytes_and_cannot_choose_a_stranger();
    a_node_explains_itself_until_its_callback_is_taken_away();
    a_node_keeps_its_sets_when_its_settings_change();
    a_node_says_what_its_host_has_left_out();
    the_data_plane_refuses_nonsense_and_loses_nothing_to_a_short_buffer();
    return failures != 0;
}
