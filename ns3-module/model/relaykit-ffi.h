// relaykit.hpp, with ns-3's way of failing.

#ifndef RELAYKIT_FFI_H
#define RELAYKIT_FFI_H

// waf cannot pass definitions on to the scripts that use a module.
#ifndef RK_FEATURE_TRACE
#define RK_FEATURE_TRACE
#endif
#ifndef RK_FEATURE_METRICS
#define RK_FEATURE_METRICS
#endif

#include "relaykit.hpp"

#include "ns3/fatal-error.h"

namespace ns3::relaykit::ffi
{

/// The exception of a Python scheme, which leaves Simulator::Run.
struct SchemeError : std::runtime_error
{
    using std::runtime_error::runtime_error;
};

/// A failed call ends the simulation with its message.
struct Fatal
{
    /// What relaykit.hpp calls.
    [[noreturn]] static void Fail(rk_status status, const char* message)
    {
        if (status == RK_ERROR_SCHEME)
        {
            throw SchemeError(message);
        }
        NS_FATAL_ERROR("relaykit: " << message);
    }
};

using Node = rk::BasicNode<Fatal>; //!< A node of the library
using rk::Owner;
using rk::Sized;

/// As rk::Call.
template <typename... Arguments>
bool
Call(Arguments... arguments)
{
    return rk::Call<Fatal>(arguments...);
}

/// As rk::List.
template <typename... Arguments>
auto
List(Arguments... arguments)
{
    return rk::List<Fatal>(arguments...);
}

/// As rk::Text.
template <typename... Arguments>
auto
Text(Arguments... arguments)
{
    return rk::Text<Fatal>(arguments...);
}

/// As rk::Make.
template <typename... Arguments>
auto
Make(Arguments... arguments)
{
    return rk::Make<Fatal>(arguments...);
}

/// The pointers of some strings, for as long as those live.
inline std::vector<const char*>
Pointers(const std::vector<std::string>& strings)
{
    std::vector<const char*> pointers;
    for (const std::string& text : strings)
    {
        pointers.push_back(text.c_str());
    }
    return pointers;
}

} // namespace ns3::relaykit::ffi

#endif
