#include <memory>
#include <relaykit.h>

int
main()
{
    rk_config* made = nullptr;
    const rk_status status = rk_config_new("olsr-cbl", &made, nullptr);
    const std::unique_ptr<rk_config, decltype(&rk_config_free)> config(made, rk_config_free);
    return status == RK_OK && config ? 0 : 1;
}
