/* A plug-in that is built against the released header, and checks what it is shown. */

#include <relaykit.h>

/* Chooses the first neighbour that reaches each two-hop neighbour. */
static int
choose(const rk_surroundings* around, rk_choice* choice)
{
    if (around->size < sizeof *around || choice->size < sizeof *choice || !around->state)
    {
        return 1;
    }
    for (size_t far = 0; far < around->two_hop_count; far++)
    {
        const rk_two_hop* node = around->two_hop[far];
        const rk_peer* peer = around->neighbours[node->via[0]];
        int reaches = 0;
        for (size_t link = 0; link < peer->link_count; link++)
        {
            reaches |= peer->links[link] == node->address;
        }
        if (node->size < sizeof *node || peer->size < sizeof *peer || !reaches ||
            choice->relay_count == choice->relay_capacity)
        {
            return 1;
        }
        choice->relays[choice->relay_count++] = peer->address;
    }
    return 0;
}

const rk_scheme rk_plugin = {.size = sizeof(rk_scheme),
                             .name = "released",
                             .select = choose,
                             .state_size = 1};
