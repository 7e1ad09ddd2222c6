/* The decision functions and codecs of olsr-etx, the relay sets of RFC 6621, cbf and gpsr. */

#include "check.h"

#include <math.h>

static void
etx_prefers_two_good_links_to_one_poor_one(void)
{
    double cost;
    OK(rk_etx_cost(51, 255, &cost, &error));
    CHECK(cost == 5 && rk_etx_cost(24, 255, &cost, &error) == RK_EMPTY);

    const rk_etx_link onward = {3, 255, 255, 0};
    rk_etx_neighbour around[2] = {
        {sizeof(rk_etx_neighbour), {2, 255, 255, 0}, &onward, 1, RK_WILL_DEFAULT},
        {sizeof(rk_etx_neighbour), {3, 51, 255, 0}, NULL, 0, RK_WILL_DEFAULT}};
    uint32_t relays[2];
    size_t count;
    OK(rk_select_etx(1, around, 2, 1, relays, 2, &count, &error));
    CHECK(count == 1 && relays[0] == 2);
    around[1].link.quality = 200;
    OK(rk_select_etx(1, around, 2, 1, relays, 2, &count, &error));
    CHECK(count == 0);
    FAILS(rk_select_etx(1, around, 2, 0, relays, 2, &count, &error), RK_ERROR_ARGUMENT, "coverage");
}

static void
olsrd_s_tc_is_written_and_read(void)
{
    const rk_etx_link link = {2, 255, 128, 0};
    const rk_etx_body tc = {.size = sizeof tc,
                            .links = &link,
                            .link_count = 1,
                            .ansn = 7,
                            .lower_border = 255,
                            .upper_border = 255,
                            .message_type = RK_ETX_TC};
    uint8_t bytes[32];
    size_t length;
    OK(rk_etx_encode(&tc, bytes, sizeof bytes, &length, &error));
    CHECK(length == 12 && memcmp(bytes, "\0\7\xFF\xFF\0\0\0\2\xFF\x80\0\0", 12) == 0);
    rk_etx_body read = {.size = sizeof read};
    rk_etx_link links[1];
    OK(rk_etx_decode(RK_ETX_TC, bytes, length, &read, links, 1, &error));
    CHECK(read.ansn == 7 && read.link_count == 1 && links[0].neighbour_quality == 128);
    FAILS(rk_etx_decode(RK_ETX_TC, bytes, 10, &read, links, 1, &error), RK_ERROR_MALFORMED, "ends");
}

static void
a_node_elects_itself_where_higher_ones_do_not_join_its_neighbours(void)
{
    const uint32_t beyond = 9;
    const rk_mpr_neighbour around[2] = {{sizeof(rk_mpr_neighbour), 2, RK_WILL_DEFAULT, &beyond, 1},
                                        {sizeof(rk_mpr_neighbour), 3, RK_WILL_DEFAULT, &beyond, 1}};
    const rk_smf_router low = {9, 1, 0};
    uint8_t is_relay;
    OK(rk_select_ecds(1, around, 2, NULL, 0, &is_relay, &error));
    CHECK(!is_relay);
    OK(rk_select_ecds(1, around, 2, &low, 1, &is_relay, &error));
    CHECK(is_relay);

    const rk_smf_router routers[2] = {{2, 64, 1}, {3, 64, 0}};
    OK(rk_select_mpr_cds(1, 64, routers, 2, &is_relay, &error));
    CHECK(!is_relay);
    OK(rk_select_mpr_cds(1, 64, routers, 1, &is_relay, &error));
    CHECK(is_relay);
}

static void
cbf_waits_by_distance_and_its_message_is_written_and_read(void)
{
    double wait;
    OK(rk_cbf_wait(500, 1000, 0.001, 0.1, &wait, &error));
    CHECK(fabs(wait - 0.0505) < 1e-12);
    FAILS(rk_cbf_wait(NAN, 1000, 0.001, 0.1, &wait, &error), RK_ERROR_ARGUMENT, "distance");

    rk_geo_message message = {.size = sizeof message,
                              .position = {8.5, 47.25},
                              .source = 1,
                              .sequence = 9,
                              .message_type = RK_GEO_BROADCAST};
    rk_geo_message read = {.size = sizeof read};
    uint8_t bytes[32];
    size_t length;
    OK(rk_geo_encode(&message, bytes, sizeof bytes, &length, &error));
    OK(rk_geo_decode(bytes, length, &read, &error));
    CHECK(length == 20 && read.sequence == 9 && read.position.y == 47.25);
    message.position.y = 91;
    FAILS(rk_geo_encode(&message, bytes, sizeof bytes, &length, &error),
          RK_ERROR_ARGUMENT,
          "Earth");
}

static void
gpsr_is_greedy_until_no_neighbour_is_nearer(void)
{
    const rk_station own = {{0, 0}, 1}, around[2] = {{{-10, 4}, 2}, {{10, 0}, 3}};
    rk_gpsr_header header = {.size = sizeof header, .destination = {80, 0}};
    uint32_t next;
    OK(rk_select_gpsr(&own, around, 2, RK_PLANAR_RNG, 9, &header, &next, &error));
    CHECK(next == 3 && !header.perimeter);
    OK(rk_select_gpsr(&own, around, 1, RK_PLANAR_GABRIEL, 9, &header, &next, &error));
    CHECK(next == 2 && header.perimeter && header.first_edge[1] == 2);
    CHECK(rk_select_gpsr(&own, NULL, 0, RK_PLANAR_RNG, 9, &header, &next, &error) == RK_EMPTY);

    uint8_t bytes[RK_MAX_HEADER];
    size_t length;
    rk_gpsr_header read = {.size = sizeof read};
    OK(rk_gpsr_encode(&header, bytes, sizeof bytes, &length, &error));
    OK(rk_gpsr_decode(bytes, length, &read, &error));
    CHECK(length == 45 && read.sender.address == 1 && read.destination.x == 80);
}

/* Node 1 hears a beacon from 300 m east, and is given a packet for a node beyond. */
static void
a_node_writes_the_header_that_its_host_carries(void)
{
    rk_config* config;
    rk_node* node;
    OK(rk_config_new("gpsr", &config, &error));
    OK(rk_node_new(config, 1, &node, &error));
    rk_config_free(config);
    OK(rk_node_interface_up(node, 0, 7, 1, 1500, &error));
    const rk_geo_message beacon = {.size = sizeof beacon,
                                   .position = {0.0027, 0},
                                   .source = 2,
                                   .message_type = RK_GEO_BEACON};
    uint8_t bytes[16];
    rk_datagram datagram = {.size = sizeof datagram,
                            .interface_id = 7,
                            .source = 2,
                            .port = 6981,
                            .payload = bytes};
    OK(rk_geo_encode(&beacon, bytes, sizeof bytes, &datagram.length, &error));
    OK(rk_node_receive(node, 0, &datagram, &error));

    const rk_data_packet packet = {.size = sizeof packet, .source = 1, .destination = 9};
    rk_carried carried = {.size = sizeof carried, .x = 900, .has_destination = 1};
    rk_route route = {.size = sizeof route};
    uint32_t routing;
    OK(rk_node_route_carried(node, 0, &packet, &carried, &routing, &route, &error));
    CHECK(routing == RK_ROUTING_FORWARD && route.next_hop == 2 && carried.header_length == 9);
    OK(rk_node_unicast_ended(node, 0, 7, 2, 1, 1, &error));
    FAILS(rk_node_unicast_ended(node, 0, 7, 2, 0, 1, &error), RK_ERROR_ARGUMENT, "0 attempts");
    carried.header_length = RK_MAX_HEADER + 1;
    FAILS(rk_node_route_carried(node, 0, &packet, &carried, &routing, &route, &error),
          RK_ERROR_ARGUMENT,
          "65 bytes");
    rk_node_free(node);
}

int
main(void)
{
    etx_prefers_two_good_links_to_one_poor_one();
    olsrd_s_tc_is_written_and_read();
    a_node_elects_itself_where_higher_ones_do_not_join_its_neighbours();
    cbf_waits_by_distance_and_its_message_is_written_and_read();
    gpsr_is_greedy_until_no_neighbour_is_nearer();
    a_node_writes_the_header_that_its_host_carries();
    return failures != 0;
}
