/* As every_hook.py. It uses all that a scheme can see, so that any difference shows in a run. */
#include <math.h>
#include <relaykit.h>

static int
elect(const rk_surroundings* around, rk_choice* choice)
{
    uint8_t* calls = around->state;
    choice->extra[choice->extra_length++] = ++*calls;
    choice->elected = around->random(around) < (around->was_elected ? 0.7 : around->parameters[0]);
    return 0;
}

static int
choose(const rk_surroundings* around, rk_choice* choice)
{
    double scores[around->neighbour_count + 1];
    for (size_t i = 0; i < around->neighbour_count; i++)
    {
        const rk_peer* peer = around->neighbours[i];
        scores[i] = peer->signal_dbm + fmin(peer->connection_time, 20) + peer->link_age / 4 +
                    (peer->extra_length ? peer->extra[0] % 3 : 0) + peer->was_chosen -
                    peer->is_selector + (peer->motion->speed - around->motion->speed);
    }
    return around->mpr(around, scores, choice);
}

static int
cost(const rk_surroundings* around, const rk_peer* peer, double* answer)
{
    *answer = peer->quality < 0.3 ? INFINITY : 1 / peer->quality + around->random(around);
    return 0;
}

static int
forward(const rk_surroundings* around, const rk_flood* flood, double* delay)
{
    if (flood->kind == RK_FLOOD_TOPOLOGY)
        return 0;
    if (flood->copies >= around->parameters[1])
        *delay = RK_FORWARD_NO;
    else if (flood->copies == 1)
        *delay = around->random(around) / 50 + (flood->signal_dbm > -70 ? 0.02 : 0);
    return 0;
}

static const rk_parameter parameters[] = {
    {.size = sizeof(rk_parameter), .name = "chance", .value = 0.05, .max = 1},
    {.size = sizeof(rk_parameter), .name = "enough", .value = 3, .min = 1, .max = 9, .is_whole = 1},
};

const rk_scheme rk_plugin = {.size = sizeof(rk_scheme),
                             .name = "every_hook",
                             .parameters = parameters,
                             .parameter_count = 2,
                             .forward = forward,
#ifdef IN_AODV
                             .protocol = "aodv"
#else
                             .state_size = 1,
                             .elect = elect,
                             .select = choose,
                             .cost = cost,
                             .carries = RK_CARRIES_MOTION
#endif
};
