/* A plug-in that is built against the released header, and has every hook that can go with
 * `select`. Each checks what it is shown, and leaves a mark that host.c looks for. */

#include <relaykit.h>

enum
{
    LINK_COST,
    WAIT
};

static int
is_whole(const rk_surroundings* around)
{
    const double drawn = around->random(around);
    return around->size >= sizeof *around && around->parameter_count == 2 && drawn >= 0 &&
           drawn < 1;
}

/* Node 2 elects itself, and every node announces its address. */
static int
elect(const rk_surroundings* around, rk_choice* choice)
{
    uint8_t* elected_before = around->state;
    if (!is_whole(around) || choice->size < sizeof *choice ||
        around->was_elected != *elected_before)
    {
        return 1;
    }
    choice->elected = *elected_before = around->own == 2;
    choice->extra[choice->extra_length++] = (uint8_t)around->own;
    return 0;
}

static int
choose(const rk_surroundings* around, rk_choice* choice)
{
    const double scores[] = {1, 2};
    return !is_whole(around) || around->neighbour_count > 2 || around->mpr(around, scores, choice);
}

static int
cost(const rk_surroundings* around, const rk_peer* peer, double* answer)
{
    *answer = around->parameters[LINK_COST];
    return !is_whole(around) || peer->size < sizeof *peer || !peer->motion ||
           !(peer->quality > 0 && peer->quality <= 1) || peer->signal_dbm != -60 ||
           peer->extra_length != 1 || peer->extra[0] != peer->address;
}

static int
forward(const rk_surroundings* around, const rk_flood* flood, double* delay)
{
    if (flood->kind == RK_FLOOD_MESSAGE && flood->by_default)
    {
        *delay = around->parameters[WAIT];
    }
    return !is_whole(around) || flood->size < sizeof *flood || flood->signal_dbm != -60 ||
           flood->copies == 0 || (flood->hops == 1) != (flood->sender == flood->originator);
}

static const rk_parameter parameters[] = {
    [LINK_COST] = {sizeof(rk_parameter), "link_cost", 2, 1, 100, "Of every link.", 1},
    [WAIT] = {sizeof(rk_parameter), "wait", 0, 0, 5, NULL, 0},
};

const rk_scheme rk_plugin = {.size = sizeof(rk_scheme),
                             .name = "released",
                             .select = choose,
                             .state_size = 1,
                             .elect = elect,
                             .cost = cost,
                             .forward = forward,
                             .parameters = parameters,
                             .parameter_count = 2,
                             .protocol = "olsr",
                             .carries = RK_CARRIES_MOTION};
