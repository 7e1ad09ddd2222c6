#include <relaykit.h>

int
main(void)
{
    rk_trace* trace = NULL;
    const rk_status status = rk_trace_generate("grid", NULL, 0, 1, 1000000000, &trace, NULL);
    rk_trace_free(trace);
    return status == RK_OK && rk_abi_version() == RK_ABI_VERSION ? 0 : 1;
}
