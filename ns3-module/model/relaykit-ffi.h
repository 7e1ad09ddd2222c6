// Small C++ conveniences for calling relaykit.h.

#ifndef RELAYKIT_FFI_H
#define RELAYKIT_FFI_H

// waf cannot pass definitions on to the scripts that use a module.
#ifndef RK_FEATURE_TRACE
#define RK_FEATURE_TRACE
#endif
#ifndef RK_FEATURE_METRICS
#define RK_FEATURE_METRICS
#endif

#include "relaykit.h"

#include "ns3/fatal-error.h"

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace ns3::relaykit::ffi
{

/// The exception of a Python scheme, which leaves Simulator::Run.
struct SchemeError : std::runtime_error
{
    using std::runtime_error::runtime_error;
};

/// A struct of the C API, zeroed and with its size set.
template <typename T>
T
Sized()
{
    T value{};
    value.size = sizeof(T);
    return value;
}

/// Calls a function of the C API, and ends the simulation with its message if it fails.
/// \return false for RK_EMPTY
template <typename Function, typename... Arguments>
bool
Call(Function function, Arguments... arguments)
{
    rk_error error;
    const rk_status status = function(arguments..., &error);
    if (status == RK_ERROR_SCHEME)
    {
        throw SchemeError(error.message);
    }
    if (status < RK_OK)
    {
        NS_FATAL_ERROR("relaykit: " << error.message);
    }
    return status == RK_OK;
}

/// Calls a function that ends in a buffer, its capacity and the size needed.
/// \param first the buffer's first element
template <typename T, typename Function, typename... Arguments>
std::optional<std::vector<T>>
List(T first, Function function, Arguments... arguments)
{
    std::vector<T> items(64, first);
    std::size_t count = 0;
    const rk_status status = function(arguments..., items.data(), items.size(), &count, nullptr);
    items.resize(count, first);
    if (status != RK_OK && !Call(function, arguments..., items.data(), items.size(), &count))
    {
        return std::nullopt;
    }
    return items;
}

/// Calls a function that gives text.
template <typename Function, typename... Arguments>
std::optional<std::string>
Text(Function function, Arguments... arguments)
{
    const auto text = List('\0', function, arguments...);
    return text ? std::optional<std::string>(text->data()) : std::nullopt;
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

/// An owner of a handle.
template <typename T>
using Owner = std::unique_ptr<T, void (*)(T*)>;

/// Calls a function that makes a handle.
template <typename T, typename Function, typename... Arguments>
Owner<T>
Make(void (*free)(T*), Function function, Arguments... arguments)
{
    T* handle = nullptr;
    Call(function, arguments..., &handle);
    return Owner<T>(handle, free);
}

} // namespace ns3::relaykit::ffi

#endif
