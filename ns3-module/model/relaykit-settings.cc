#include "relaykit-settings.h"

#include "relaykit-compat.h"
#include "relaykit-stock.h"
#include "relaykit-warning.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/nstime.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace ns3::relaykit
{

namespace
{

/// Of willingness, which stock OLSR takes as an EnumValue.
constexpr int LEVELS = 8;

struct Description
{
    std::string name;
    std::string help;
    std::string type;
    std::string protocols;
};

std::map<std::string, Description>
DescribeSettings()
{
    std::map<std::string, Description> all;
    for (const std::string& protocol : Settings::GetProtocols())
    {
        const auto config = ffi::Make(rk_config_free, rk_config_new, protocol.c_str());
        for (std::size_t index = 0;; ++index)
        {
            const auto field = [&](uint32_t which) {
                return ffi::Text(rk_config_describe, config.get(), index, which).value_or("");
            };
            const std::string name = field(RK_FIELD_NAME);
            if (name.empty())
            {
                break;
            }
            const Description first{name, field(RK_FIELD_HELP), field(RK_FIELD_TYPE), ""};
            std::string& protocols = all.emplace(name, first).first->second.protocols;
            protocols +=
                (protocols.empty() ? "" : ", ") + protocol + ": " + field(RK_FIELD_DEFAULT);
        }
    }
    return all;
}

/// The text of any value that could be meant for a setting. Rust checks it.
std::optional<std::string>
ToText(const AttributeValue& value)
{
    std::ostringstream text;
    text << std::setprecision(17) << std::boolalpha;
    if (const auto* word = dynamic_cast<const StringValue*>(&value))
    {
        text << word->Get();
    }
    else if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        text << time->Get().GetNanoSeconds() << "ns";
    }
    else if (const auto* flag = dynamic_cast<const BooleanValue*>(&value))
    {
        text << flag->Get();
    }
    else if (const auto* number = dynamic_cast<const DoubleValue*>(&value))
    {
        text << number->Get();
    }
    else if (const auto* count = dynamic_cast<const UintegerValue*>(&value))
    {
        text << count->Get();
    }
    else if (const auto* integer = dynamic_cast<const IntegerValue*>(&value))
    {
        text << integer->Get();
    }
    else if (const auto* level = dynamic_cast<const compat::IntEnumValue*>(&value))
    {
        text << level->Get();
    }
    else
    {
        return std::nullopt;
    }
    return text.str();
}

bool
FromText(const std::string& text, const std::string& type, AttributeValue& value)
{
    const bool whole = type == "integer";
    if (auto* word = dynamic_cast<StringValue*>(&value))
    {
        word->Set(text);
    }
    else if (text.empty())
    {
        return false;
    }
    else if (auto* time = dynamic_cast<TimeValue*>(&value); time && type == "seconds")
    {
        time->Set(NanoSeconds(std::llround(std::stod(text) * 1e9)));
    }
    else if (auto* flag = dynamic_cast<BooleanValue*>(&value); flag && type == "flag")
    {
        flag->Set(text == "true");
    }
    else if (auto* number = dynamic_cast<DoubleValue*>(&value); number && type == "number")
    {
        number->Set(std::stod(text));
    }
    else if (auto* count = dynamic_cast<UintegerValue*>(&value); count && whole)
    {
        count->Set(std::stoull(text));
    }
    else if (auto* level = dynamic_cast<compat::IntEnumValue*>(&value); level && whole)
    {
        level->Set(std::stoi(text));
    }
    else
    {
        return false;
    }
    return true;
}

template <typename Base>
class SettingChecker : public Base
{
  public:
    explicit SettingChecker(std::string type)
        : m_type(std::move(type))
    {
    }

    bool Check(const AttributeValue& value) const override
    {
        const auto* level = dynamic_cast<const compat::IntEnumValue*>(&value);
        const bool hasLevels = std::is_same_v<Base, compat::IntEnumChecker>;
        return level ? hasLevels && level->Get() >= 0 && level->Get() < LEVELS
                     : ToText(value).has_value();
    }

    std::string GetValueTypeName() const override
    {
        return "ns3::StringValue";
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return true;
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return m_type;
    }

    Ptr<AttributeValue> Create() const override
    {
        return ns3::Create<StringValue>();
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return dynamic_cast<StringValue*>(&destination) && Check(source) &&
               FromText(*ToText(source), m_type, destination);
    }

  private:
    std::string m_type;
};

Ptr<const AttributeChecker>
MakeChecker(const Description& setting)
{
    if (setting.name != "willingness")
    {
        return Create<SettingChecker<AttributeChecker>>(setting.type);
    }
    const auto checker = Create<SettingChecker<compat::IntEnumChecker>>(setting.type);
    for (int level = 0; level < LEVELS; ++level)
    {
        checker->Add(level, std::to_string(level));
    }
    return checker;
}

class SettingAccessor : public AttributeAccessor
{
  public:
    SettingAccessor(Description setting, Settings::Access access)
        : m_setting(std::move(setting)),
          m_access(access)
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        auto text = ToText(value);
        if (m_setting.type == "flag" && (text == "t" || text == "f"))
        {
            text = text == "t" ? "true" : "false";
        }
        return text && m_access.write(object, m_setting.name, *text);
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        const auto text = m_access.read(object).Get(m_setting.name);
        return FromText(text.value_or(""), m_setting.type, value);
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    Description m_setting;
    Settings::Access m_access;
};

/// Sets each KEY=VALUE of a text that has colons between them. \return why not, if one is refused
std::optional<std::string>
SetParameters(rk_config* config, const std::string& text)
{
    std::istringstream pieces(text);
    for (std::string piece; std::getline(pieces, piece, ':');)
    {
        const std::size_t sign = piece.find('=');
        if (sign == std::string::npos)
        {
            return "\"" + piece + "\" is not KEY=VALUE";
        }
        const std::string key = piece.substr(0, sign);
        if (rk_error error; rk_config_set(config, key.c_str(), &piece[sign + 1], &error) != RK_OK)
        {
            return error.message;
        }
    }
    return std::nullopt;
}

} // namespace

TypeId
Settings::AddAttributes(TypeId type, Access access)
{
    const auto add = [&](const Description& setting, const std::string& help, const char* initial) {
        type.AddAttribute(ToAttribute(setting.name),
                          help,
                          StringValue(initial),
                          Create<SettingAccessor>(setting, access),
                          MakeChecker(setting));
    };
    std::string choices = "The protocol, one of:";
    for (const std::string& name : Settings::GetProtocols())
    {
        choices += " " + name;
    }
    add({"protocol", "", "choice", ""}, choices, "olsr");
    add({"parameters", "", "choice", ""},
        "Those of a scheme of your own, as alpha=0.3:beta=2.",
        "");
    for (const auto& [name, setting] : DescribeSettings())
    {
        add(setting, setting.help + " Unless set: " + setting.protocols + ".", "");
    }
    return type;
}

std::vector<std::string>
Settings::GetProtocols()
{
    std::vector<std::string> names;
    while (const auto name = ffi::Text(rk_protocol_describe, names.size(), RK_FIELD_NAME))
    {
        names.push_back(*name);
    }
    return names;
}

void
Settings::InheritStockDefaults()
{
    m_inherited.clear();
    for (const stock::Default& it : stock::GetDefaults())
    {
        const auto names = GetNames();
        const auto name = std::find_if(names.begin(), names.end(), [&](const std::string& setting) {
            return ToAttribute(setting) == it.attribute;
        });
        m_inherited.push_back({it.port,
                               it.path,
                               name == names.end() ? it.attribute : *name,
                               ToText(*it.value).value_or(it.text)});
    }
}

void
Settings::ApplyInherited(rk_config* config) const
{
    auto info = ffi::Sized<rk_protocol_info>();
    ffi::Call(rk_config_info, config, &info);
    for (const auto& [port, path, name, text] : m_inherited)
    {
        const std::string unused = "the default for " + path + " does not apply to " + m_protocol;
        rk_error error;
        if (port != info.port)
        {
            WarnOnce(unused + "; to replace that model, use RelaykitHelper(\"" +
                     (port == stock::OLSR ? "olsr" : "aodv") + "\")");
        }
        else if (!m_given.count(name) &&
                 rk_config_set(config, name.c_str(), text.c_str(), &error) != RK_OK)
        {
            WarnOnce(unused + ": " + error.message);
        }
    }
}

std::vector<std::string>
Settings::GetNames()
{
    std::vector<std::string> names;
    for (const auto& [name, setting] : DescribeSettings())
    {
        names.push_back(name);
    }
    return names;
}

std::string
Settings::ToAttribute(const std::string& setting)
{
    std::string attribute;
    char before = '_';
    for (const char letter : setting)
    {
        if (letter != '_')
        {
            attribute += before == '_' ? static_cast<char>(std::toupper(letter)) : letter;
        }
        before = letter;
    }
    return attribute;
}

std::optional<std::string>
Settings::FindFault(const std::string& name, const std::string& text) const
{
    rk_error error;
    if (name == "parameters")
    {
        return SetParameters(BuildBare().get(), text);
    }
    if (name == "protocol")
    {
        rk_config* config = nullptr;
        const bool known = rk_config_new(text.c_str(), &config, &error) == RK_OK;
        rk_config_free(config);
        return known ? std::nullopt : std::optional<std::string>(error.message);
    }
    // The protocol may be set next. This one's is tried last, so that its message stands.
    auto protocols = Settings::GetProtocols();
    protocols.push_back(m_protocol);
    for (const std::string& protocol : protocols)
    {
        const auto config = ffi::Make(rk_config_free, rk_config_new, protocol.c_str());
        if (text.empty() ||
            rk_config_set(config.get(), name.c_str(), text.c_str(), &error) == RK_OK)
        {
            return std::nullopt;
        }
    }
    return error.message;
}

std::string
Settings::Describe() const
{
    const auto config = Build();
    std::string all = m_protocol;
    std::size_t index = 0;
    while (const auto name = ffi::Text(rk_config_describe, config.get(), index++, RK_FIELD_NAME))
    {
        all += " " + *name + "=" + *ffi::Text(rk_config_get, config.get(), name->c_str());
    }
    return all;
}

void
Settings::Set(const std::string& name, const std::string& text)
{
    if (name == "protocol")
    {
        m_protocol = text;
    }
    else if (name == "parameters")
    {
        m_parameters = text;
    }
    else if (text.empty())
    {
        m_given.erase(name);
    }
    else
    {
        m_given[name] = text;
    }
}

void
Settings::SetScheme(const rk_scheme* scheme)
{
    m_scheme = scheme;
}

void
Settings::SetBase(std::shared_ptr<const rk_config> base)
{
    m_base = std::move(base);
}

std::optional<std::string>
Settings::Get(const std::string& name) const
{
    if (name == "protocol")
    {
        return m_protocol;
    }
    if (name == "parameters")
    {
        return m_parameters;
    }
    char value[512];
    if (rk_config_get(Build().get(), name.c_str(), value, sizeof value, nullptr, nullptr) != RK_OK)
    {
        return std::nullopt;
    }
    return value;
}

ffi::Owner<rk_config>
Settings::BuildBare() const
{
    if (!m_scheme && !m_base)
    {
        return ffi::Make(rk_config_free, rk_config_new, m_protocol.c_str());
    }
    auto config = m_scheme ? ffi::Make(rk_config_free, rk_config_new_scheme, m_scheme)
                           : ffi::Make(rk_config_free, rk_config_copy, m_base.get());
    auto info = ffi::Sized<rk_protocol_info>();
    ffi::Call(rk_config_info, config.get(), &info);
    // Protocol may be left at its default, whatever the scheme runs in.
    const std::string host = info.reactive ? "aodv" : "olsr";
    if (m_protocol != "olsr" && m_protocol != host)
    {
        NS_FATAL_ERROR("relaykit: a scheme of your own runs in " << host << ", not in "
                                                                 << m_protocol);
    }
    return config;
}

ffi::Owner<rk_config>
Settings::Build() const
{
    auto config = BuildBare();
    ApplyInherited(config.get());
    for (const auto& [name, text] : m_given)
    {
        rk_error error;
        if (rk_config_set(config.get(), name.c_str(), text.c_str(), &error) != RK_OK)
        {
            NS_FATAL_ERROR("relaykit: attribute " << ToAttribute(name) << ": " << error.message);
        }
    }
    if (const auto fault = SetParameters(config.get(), m_parameters))
    {
        NS_FATAL_ERROR("relaykit: attribute Parameters: " << *fault);
    }
    return config;
}

} // namespace ns3::relaykit
