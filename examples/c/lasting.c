#include <relaykit.h>

/* Covers every two-hop neighbour, preferring links that will last and relays that it has had. */
static int
choose(const rk_surroundings* around, rk_choice* choice)
{
    for (size_t far = 0; far < around->two_hop_count; far++)
    {
        const rk_two_hop* node = around->two_hop[far];
        const rk_peer* best = around->neighbours[node->via[0]];
        int best_score = -1;
        for (size_t i = 0; i < node->via_count; i++)
        {
            const rk_peer* peer = around->neighbours[node->via[i]];
            int score = (peer->connection_time > 5 ? 2 : 0) + peer->was_chosen;
            for (size_t k = 0; k < choice->relay_count; k++)
                score += choice->relays[k] == peer->address ? 4 : 0;
            if (score > best_score)
                best = peer, best_score = score;
        }
        if (best_score < 4)
            choice->relays[choice->relay_count++] = best->address;
    }
    return 0;
}

const rk_scheme rk_plugin = {.size = sizeof(rk_scheme), .name = "lasting", .select = choose};
