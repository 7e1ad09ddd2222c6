/* Selects the multipoint relays of one node, with nothing but a decision function. */

#include <relaykit.h>
#include <stdio.h>

int
main(void)
{
    /* Node 1 hears 2, 3 and 4. Behind them are 5, 6 and 7. */
    const uint32_t links[3][3] = {{1, 5, 6}, {1, 6, 4}, {1, 3, 7}};
    rk_mpr_neighbour neighbours[3];
    for (uint32_t i = 0; i < 3; i++)
    {
        neighbours[i] = (rk_mpr_neighbour){
            .size = sizeof(rk_mpr_neighbour),
            .address = 2 + i,
            .willingness = RK_WILL_DEFAULT,
            .links = links[i],
            .link_count = 3,
        };
    }

    uint32_t relays[3];
    size_t count;
    rk_error error;
    if (rk_select_mpr(1, neighbours, 3, 1, relays, 3, &count, &error) != RK_OK)
    {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("relays:");
    for (size_t i = 0; i < count; i++)
    {
        printf(" %u", (unsigned)relays[i]);
    }
    printf("\n");
    return 0;
}
