#ifndef RELAYKIT_SETTINGS_H
#define RELAYKIT_SETTINGS_H

#include "relaykit-ffi.h"

#include "ns3/object-base.h"

#include <map>

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * A protocol's name and the settings that were given for it.
 *
 * The attributes come from the Rust registry: the setting hello_interval is the attribute
 * HelloInterval. One that is not set follows the protocol, so the order of setting is free.
 */
class Settings
{
  public:
    /// How an attribute finds the settings of its object.
    struct Access
    {
        const Settings& (*read)(const ObjectBase*);                         //!< Its settings
        bool (*write)(ObjectBase*, const std::string&, const std::string&); //!< Sets one by name
    };

    /// Adds Protocol, Parameters and an attribute for each setting of any protocol.
    static TypeId AddAttributes(TypeId type, Access access);

    /// \return the names of the protocols
    static std::vector<std::string> GetProtocols();

    /// \return the names of the settings of every protocol
    static std::vector<std::string> GetNames();

    /// \return the attribute for a setting's name
    static std::string ToAttribute(const std::string& setting);

    /// \return why no protocol would take this text for "protocol" or a setting, if none would
    std::optional<std::string> FindFault(const std::string& name, const std::string& text) const;

    /// \return the protocol and every value in force, as one text
    std::string Describe() const;

    /// Sets "protocol" or a setting. Empty text unsets a setting.
    void Set(const std::string& name, const std::string& text);

    /// Takes the defaults that the script has set so far for stock OLSR and AODV. Those for the
    /// protocol's family apply where no setting is given, and the others are warned of.
    void InheritStockDefaults();

    /// Makes a scheme of the user's own stand in for the protocol. It must outlive this object.
    void SetScheme(const rk_scheme* scheme);

    /// Makes a configuration stand in for the protocol. The settings apply on top of it.
    void SetBase(std::shared_ptr<const rk_config> base);

    /// \return the value in force, unless the protocol has no such setting
    std::optional<std::string> Get(const std::string& name) const;

    /// \return the configuration. A setting that is wrong for the protocol is a fatal error.
    ffi::Owner<rk_config> Build() const;

  private:
    /// A default that was set for a stock model.
    struct Inherited
    {
        uint16_t port;    //!< Of the model's family
        std::string path; //!< Of its attribute
        std::string name; //!< Of the setting
        std::string text; //!< Its value
    };

    void ApplyInherited(rk_config* config) const; //!< Sets those that apply
    ffi::Owner<rk_config> BuildBare() const;      //!< Without the settings

    std::vector<Inherited> m_inherited;         //!< From the stock models
    std::string m_protocol{"olsr"};             //!< The protocol's name
    const rk_scheme* m_scheme{nullptr};         //!< What stands in for it
    std::shared_ptr<const rk_config> m_base;    //!< Or this does
    std::string m_parameters;                   //!< Of the scheme
    std::map<std::string, std::string> m_given; //!< Values by setting
};

} // namespace ns3::relaykit

#endif
