#include "relaykit-scheme.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace ns3::relaykit
{

Scheme
Scheme::Relays(std::string name, Select select)
{
    Scheme scheme;
    scheme.m_name = std::move(name);
    scheme.m_select = std::move(select);
    return scheme;
}

Scheme
Scheme::Heads(std::string name, Weight weight)
{
    Scheme scheme;
    scheme.m_name = std::move(name);
    scheme.m_weight = std::move(weight);
    return scheme;
}

Scheme::Scheme(const rk_scheme& scheme)
{
    // The library checks it, before any field is trusted here.
    ffi::Make(rk_config_free, rk_config_new_scheme, &scheme);
    m_name = scheme.name;
    // One that was built with an earlier header is shorter.
    std::memcpy(&m_foreign, &scheme, std::min(scheme.size, sizeof m_foreign));
}

Scheme
Scheme::Load(const std::string& path)
{
    return Of(ffi::Make(rk_config_free, rk_config_load, path.c_str()));
}

Scheme
Scheme::Of(ffi::Owner<rk_config> config)
{
    Scheme scheme;
    scheme.m_config = std::move(config);
    return scheme;
}

template <typename Call>
int
Scheme::Guard(const rk_surroundings* around, Call call) noexcept
{
    Scheme& scheme = *static_cast<Scheme*>(around->user);
    try
    {
        rk_surroundings theirs = *around;
        theirs.user = scheme.m_foreign.user;
        return call(scheme, theirs);
    }
    catch (...)
    {
        scheme.m_thrown = std::current_exception();
        return -1;
    }
}

int
Scheme::CallSelect(const rk_surroundings* around, rk_choice* choice)
{
    return Guard(around, [choice](Scheme& scheme, const rk_surroundings& theirs) {
        if (scheme.m_foreign.select)
        {
            return scheme.m_foreign.select(&theirs, choice);
        }
        Choice chosen;
        scheme.m_select(theirs, chosen);
        std::sort(chosen.relays.begin(), chosen.relays.end());
        chosen.relays.erase(std::unique(chosen.relays.begin(), chosen.relays.end()),
                            chosen.relays.end());
        // The library refuses a count above the capacity, and says so.
        choice->relay_count = chosen.relays.size();
        choice->extra_length = chosen.extra.size();
        std::copy_n(chosen.relays.begin(),
                    std::min(choice->relay_count, choice->relay_capacity),
                    choice->relays);
        std::copy_n(chosen.extra.begin(),
                    std::min(choice->extra_length, choice->extra_capacity),
                    choice->extra);
        return 0;
    });
}

int
Scheme::CallWeight(const rk_surroundings* around, double* weight)
{
    return Guard(around, [weight](Scheme& scheme, const rk_surroundings& theirs) {
        if (scheme.m_foreign.weight)
        {
            return scheme.m_foreign.weight(&theirs, weight);
        }
        *weight = scheme.m_weight(theirs);
        return 0;
    });
}

template <auto Hook, typename... Arguments>
int
Scheme::CallForeign(const rk_surroundings* around, Arguments... arguments)
{
    return Guard(around, [arguments...](Scheme& scheme, const rk_surroundings& theirs) {
        return (scheme.m_foreign.*Hook)(&theirs, arguments...);
    });
}

const rk_scheme*
Scheme::Bind()
{
    m_bound = m_foreign;
    m_bound.size = sizeof m_bound;
    m_bound.name = m_name.c_str();
    m_bound.select = m_select || m_foreign.select ? &CallSelect : nullptr;
    m_bound.weight = m_weight || m_foreign.weight ? &CallWeight : nullptr;
    m_bound.elect = m_foreign.elect ? &CallForeign<&rk_scheme::elect, rk_choice*> : nullptr;
    m_bound.cost =
        m_foreign.cost ? &CallForeign<&rk_scheme::cost, const rk_peer*, double*> : nullptr;
    m_bound.forward =
        m_foreign.forward ? &CallForeign<&rk_scheme::forward, const rk_flood*, double*> : nullptr;
    m_bound.user = this;
    return &m_bound;
}

std::exception_ptr
Scheme::TakeException()
{
    return std::exchange(m_thrown, nullptr);
}

} // namespace ns3::relaykit
