/* Decision functions, and the rules for pointers, buffers and struct sizes. */

#include "check.h"

#include <math.h>
#include <stdlib.h>

static const uint32_t LINKS[2][2] = {{4, 1}, {4, 5}};

static rk_mpr_neighbour
neighbour(uint32_t index)
{
    return (
        rk_mpr_neighbour){sizeof(rk_mpr_neighbour), 2 + index, RK_WILL_DEFAULT, LINKS[index], 2};
}

static void
mpr_selects_and_checks_its_arguments(void)
{
    rk_mpr_neighbour around[2] = {neighbour(0), neighbour(1)};
    uint32_t relays[2] = {0, 0};
    size_t count = 9, bound = 0;
    OK(rk_select_mpr(1, around, 2, 1, relays, 2, &count, &error));
    CHECK(count == 1 && relays[0] == 3);
    OK(rk_select_minimum_mpr(1, around, 2, 100, &bound, relays, 2, &count, &error));
    CHECK(count == 1 && bound == 1);
    OK(rk_select_mpr(1, NULL, 0, 1, NULL, 0, &count, NULL));
    CHECK(count == 0);

    FAILS(rk_select_mpr(1, around, 2, 2, relays, 1, &count, &error),
          RK_ERROR_BUFFER,
          "2 are needed");
    CHECK(count == 2 && relays[1] == 0);
    FAILS(rk_select_mpr(1, NULL, 2, 1, relays, 2, &count, &error),
          RK_ERROR_POINTER,
          "neighbours is NULL");
    FAILS(rk_select_mpr(1, around, 2, 1, NULL, 2, &count, &error),
          RK_ERROR_POINTER,
          "relays is NULL");
    FAILS(rk_select_mpr(1, around, 2, 1, relays, 2, NULL, &error),
          RK_ERROR_POINTER,
          "count is NULL");
    FAILS(rk_select_mpr(1, around, 2, 0, relays, 2, &count, &error), RK_ERROR_ARGUMENT, "coverage");
    FAILS(rk_select_mpr(1, around, SIZE_MAX, 1, relays, 2, &count, &error),
          RK_ERROR_ARGUMENT,
          "elements");
    CHECK(rk_select_mpr(1, NULL, 2, 1, relays, 2, &count, NULL) == RK_ERROR_POINTER);
    around[1].willingness = 8;
    FAILS(rk_select_mpr(1, around, 2, 1, relays, 2, &count, &error),
          RK_ERROR_ARGUMENT,
          "willingness");
    around[1] = around[0];
    FAILS(rk_select_mpr(1, around, 2, 1, relays, 2, &count, &error), RK_ERROR_ARGUMENT, "twice");
    around[0].size = 0;
    FAILS(rk_select_mpr(1, around, 2, 1, relays, 2, &count, &error), RK_ERROR_ARGUMENT, "sizeof");
}

static void
a_newer_header_s_struct_is_accepted_while_its_new_fields_are_zero(void)
{
    struct
    {
        rk_mpr_neighbour known;
        uint64_t added;
    } around[2] = {{neighbour(0), 0}, {neighbour(1), 0}};
    around[0].known.size = around[1].known.size = sizeof around[0];
    uint32_t relays[2];
    size_t count;
    OK(rk_select_mpr(1, &around[0].known, 2, 1, relays, 2, &count, &error));
    CHECK(count == 1 && relays[0] == 3);
    around[1].added = 1;
    FAILS(rk_select_mpr(1, &around[0].known, 2, 1, relays, 2, &count, &error),
          RK_ERROR_ARGUMENT,
          "lacks");
}

static void
cbl_elects_by_motion(void)
{
    const rk_motion slow = {0, 0, 20, 90}, fast = {300, 0, 30, 90}, lost = {NAN, 0, 0, 0};
    double seconds;
    OK(rk_connection_time(&fast, &slow, 500, &seconds, &error));
    CHECK(fabs(seconds - 20) < 1e-9);
    FAILS(rk_connection_time(&fast, &lost, 500, &seconds, &error), RK_ERROR_ARGUMENT, "finite");

    rk_cbl_elector own = {.size = sizeof own, .motion = slow, .range = 500, .address = 1};
    const rk_cbl_neighbour ahead = {.size = sizeof ahead,
                                    .motion = fast,
                                    .address = 2,
                                    .branch = 1};
    rk_cbl_choice choice = {.size = sizeof choice};
    OK(rk_select_cbl(&own, &ahead, 1, &choice, &error));
    CHECK(!choice.branch && choice.branch_choice == 2);
    own.elected = 1;
    OK(rk_select_cbl(&own, &ahead, 1, &choice, &error));
    CHECK(choice.branch && choice.chain_up == 2 && choice.branch_choice == 0 &&
          choice.size == sizeof choice);
}

static void
clusters_get_heads_and_relays(void)
{
    const uint32_t heads[2] = {8, 9};
    rk_cluster_neighbour around[2] = {
        {.size = sizeof around[0], .weight = 1, .address = 2, .near_heads = heads, .near_count = 2},
        {.size = sizeof around[0],
         .weight = 7,
         .address = 3,
         .head = 8,
         .near_heads = heads,
         .near_count = 1},
    };
    uint32_t head, relays[2];
    size_t count;
    OK(rk_select_head(1, 0.5, around, 2, &head, &error));
    CHECK(head == 2);
    OK(rk_select_icr(1, around, 2, RK_BRIDGE_ICR, 3, 0, relays, 2, &count, &error));
    CHECK(count == 1 && relays[0] == 2);
    OK(rk_select_icr(1, around, 2, RK_BRIDGE_CONNECTORS, 2, 9, relays, 2, &count, &error));
    CHECK(count == 1 && relays[0] == 3);
    FAILS(rk_select_icr(1, around, 2, 7, 3, 0, relays, 2, &count, &error),
          RK_ERROR_ARGUMENT,
          "rule cannot be 7");
    FAILS(rk_select_head(1, NAN, around, 2, &head, &error), RK_ERROR_ARGUMENT, "NaN");
    around[1].weight = -1;
    FAILS(rk_select_head(1, 0, around, 2, &head, &error), RK_ERROR_ARGUMENT, "0.0.0.3 is -1");

    const rk_cluster heard[2] = {{sizeof(rk_cluster), 5, 9, 0}, {sizeof(rk_cluster), 6, 2, 1}};
    OK(rk_select_cluster(NULL, heard, 2, &head, &error));
    CHECK(head == 6);
    OK(rk_select_cluster(&heard[0], heard, 2, &head, &error));
    CHECK(head == 0);
}

static void
the_backbone_needs_a_node_that_joins_two_relays(void)
{
    rk_backbone_link onward = {3, RK_BACKBONE_RELAY};
    const rk_backbone_neighbour around[2] = {
        {sizeof(rk_backbone_neighbour), {2, RK_BACKBONE_RELAY}, &onward, 1},
        {sizeof(rk_backbone_neighbour), {3, RK_BACKBONE_RELAY}, NULL, 0}};
    uint8_t is_needed;
    OK(rk_select_backbone(1, around, 2, &is_needed, &error));
    CHECK(!is_needed);
    onward.flags |= RK_BACKBONE_FADING;
    OK(rk_select_backbone(1, around, 2, &is_needed, &error));
    CHECK(is_needed);
    onward.flags = 9;
    FAILS(rk_select_backbone(1, around, 2, &is_needed, &error), RK_ERROR_ARGUMENT, "flags");
}

static void
the_backbone_weighs_a_hop_s_length_against_its_chance(void)
{
    const rk_station destination = {{2000, 0}, 9};
    const rk_point round_the_corner = {300, 200};
    rk_backbone_candidate around[3] = {
        {sizeof(rk_backbone_candidate), {{-50, 0}, 2}, 0.99, 1, &round_the_corner, 1, 0},
        {sizeof(rk_backbone_candidate), {{250, 0}, 3}, 0.9, 1, NULL, 0, 0},
        {sizeof(rk_backbone_candidate), {{450, 0}, 4}, 0.4, 1, NULL, 0, 0}};
    uint32_t next;
    OK(rk_select_backbone_hop(&destination, 2000, 150, around, 3, &next, &error));
    CHECK(next == 3);
    around[2].chance = 0.9;
    OK(rk_select_backbone_hop(&destination, 2000, 150, around, 3, &next, &error));
    CHECK(next == 4);
    OK(rk_select_backbone_hop(&destination, 2000, 150, around, 1, &next, &error));
    CHECK(next == 2);
    CHECK(rk_select_backbone_hop(&destination, 1000, 150, around, 3, &next, &error) == RK_EMPTY);
    around[0].presence = NAN;
    FAILS(rk_select_backbone_hop(&destination, 2000, 150, around, 1, &next, &error),
          RK_ERROR_ARGUMENT,
          "chances");
}

int
main(void)
{
    CHECK(rk_abi_version() >= RK_ABI_VERSION && strchr(rk_version(), '.'));
    mpr_selects_and_checks_its_arguments();
    a_newer_header_s_struct_is_accepted_while_its_new_fields_are_zero();
    cbl_elects_by_motion();
    clusters_get_heads_and_relays();
    the_backbone_needs_a_node_that_joins_two_relays();
    the_backbone_weighs_a_hop_s_length_against_its_chance();
    return failures != 0;
}
