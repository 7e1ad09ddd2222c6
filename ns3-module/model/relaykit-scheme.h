#ifndef RELAYKIT_SCHEME_H
#define RELAYKIT_SCHEME_H

#include "relaykit-ffi.h"

#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace ns3::relaykit
{

/// What a relay scheme decides.
struct Choice
{
    std::vector<uint32_t> relays; //!< Addresses of neighbours. Any other is refused and reported.
    std::vector<uint8_t> extra;   //!< Up to 64 bytes for the neighbours' schemes
};

/**
 * \ingroup relaykit
 * A scheme of your own, for RelaykitHelper::SetScheme.
 *
 * Each node gets a copy, so what a mutable lambda captures by value is that node's own. An
 * exception is caught before it reaches the library, and thrown again out of Simulator::Run.
 */
class Scheme
{
  public:
    /// Chooses OLSR's relays, before each HELLO.
    using Select = std::function<void(const rk_surroundings& around, Choice& choice)>;
    /// Gives the weight for head election, finite and not negative, once each ClusteringInterval.
    using Weight = std::function<double(const rk_surroundings& around)>;

    /// \return a scheme that selects relays
    static Scheme Relays(std::string name, Select select);
    /// \return the clustering of olsr-energy with another weight
    static Scheme Heads(std::string name, Weight weight);
    /// A scheme that is written for the C API, such as a plug-in's rk_plugin. Its parameters and
    /// the name of its protocol must outlive the nodes.
    Scheme(const rk_scheme& scheme);
    /// \return the scheme of a plug-in: a shared library, or a Python file
    static Scheme Load(const std::string& path);
    /// \return what runs this configuration, whatever its protocol
    static Scheme Of(ffi::Owner<rk_config> config);

  private:
    friend class RoutingProtocol;

    Scheme() = default;
    /// \return the description for the library, which holds while this object stays where it is
    const rk_scheme* Bind();
    /// \return what the last call threw, if anything
    std::exception_ptr TakeException();
    /// Runs a call of the user's code. \return its status for the library
    template <typename Call>
    static int Guard(const rk_surroundings* around, Call call) noexcept;
    /// What the library calls for a relay scheme.
    static int CallSelect(const rk_surroundings* around, rk_choice* choice);
    /// What the library calls for a head weight.
    static int CallWeight(const rk_surroundings* around, double* weight);
    /// Passes the library's call of a further hook on to a scheme in C.
    template <auto Hook, typename... Arguments>
    static int CallForeign(const rk_surroundings* around, Arguments... arguments);

    std::shared_ptr<const rk_config> m_config; //!< Set for one that the library has made
    std::string m_name;                        //!< What results call it
    Select m_select;                           //!< Set for a relay scheme
    Weight m_weight;                           //!< Set for a head weight
    rk_scheme m_foreign{};                     //!< Set for a scheme in C
    rk_scheme m_bound{};                       //!< As the library has it
    std::exception_ptr m_thrown;               //!< Until the library has returned
};

} // namespace ns3::relaykit

#endif
