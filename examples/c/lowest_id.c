#include <relaykit.h>

/* Lowest-ID clustering with the least change of heads. MPRs join the heads. */
static int
elect(const rk_surroundings* around, rk_choice* choice)
{
    int heads = 0, lower_heads = 0, lower_undecided = 0;
    for (size_t i = 0; i < around->neighbour_count; i++)
    {
        const rk_peer* peer = around->neighbours[i];
        const int is_head = peer->willingness == 7, is_lower = peer->address < around->own;
        heads += is_head;
        lower_heads += is_lower && is_head;
        lower_undecided += is_lower && peer->extra_length > 0;
    }
    int* has_asked = around->state;
    /* A head gives way only to another head. */
    choice->elected = around->was_elected ? !lower_heads : !heads && *has_asked && !lower_undecided;
    /* One that has no head says so, and hears its neighbours' word before it decides. */
    *has_asked = !around->was_elected && !heads && !choice->elected;
    if (*has_asked)
        choice->extra[choice->extra_length++] = '?';
    return 0;
}

const rk_scheme rk_plugin = {.size = sizeof(rk_scheme),
                             .name = "lowest_id",
                             .state_size = sizeof(int),
                             .elect = elect,
                             .carries = RK_CARRIES_NOTHING};
