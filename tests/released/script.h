// What the ns-3 scripts of all releases share.

#ifndef RELEASED_SCRIPT_H
#define RELEASED_SCRIPT_H

#include "ns3/object.h"

#include <fstream>
#include <iostream>
#include <set>
#include <string>
#include <type_traits>
#include <vector>

/// The expression compiles, links and has this type. A new parameter with a default passes.
#define GIVES(expression, ...)                                                                     \
    static_assert(std::is_same_v<decltype(expression), __VA_ARGS__>);                              \
    static_cast<void>(expression)

namespace ns3
{

/// ns-3 ends the program if the source has other parameters than the sink.
template <typename Signature, typename... Parameters>
void
Connect(Ptr<Object> object, const std::string& source)
{
    const Signature sink = +[](Parameters...) {};
    if (!object->TraceConnectWithoutContext(source, MakeCallback(sink)))
    {
        NS_FATAL_ERROR("the trace source " << source << " is gone");
    }
}

/// What a script can name through ns-3's type system, a line for each thing.
inline std::set<std::string>
DescribeTypes(const std::vector<TypeId>& types)
{
    std::set<std::string> lines;
    for (const TypeId& type : types)
    {
        const std::string name = type.GetName();
        lines.insert(name + " is in the group " + type.GetGroupName());
        for (TypeId base = type; base.HasParent(); base = base.GetParent())
        {
            lines.insert(name + " is a " + base.GetParent().GetName());
        }
        if (type.HasConstructor())
        {
            lines.insert(name + " has a constructor");
        }
        for (std::size_t index = 0; index < type.GetAttributeN(); ++index)
        {
            const auto attribute = type.GetAttribute(index);
            if ((attribute.flags & TypeId::ATTR_SGC) == TypeId::ATTR_SGC &&
                attribute.supportLevel != TypeId::SupportLevel::OBSOLETE)
            {
                lines.insert(name + "::" + attribute.name + " takes " +
                             attribute.checker->GetUnderlyingTypeInformation());
            }
        }
    }
    return lines;
}

/// Checks the types against the record that the argument names. With no argument, it prints one.
/// \return the program's exit status
inline int
CheckTypes(const std::vector<TypeId>& types, int argc, char** argv)
{
    const std::set<std::string> present = DescribeTypes(types);
    if (argc < 2)
    {
        for (const std::string& line : present)
        {
            std::cout << line << "\n";
        }
        return 0;
    }
    std::ifstream record(argv[1]);
    int kept = 0;
    int broken = 0;
    for (std::string line; std::getline(record, line);)
    {
        if (present.count(line) == 0)
        {
            std::cerr << "no longer true: " << line << "\n";
        }
        ++(present.count(line) ? kept : broken);
    }
    std::cout << kept << " kept, " << broken << " broken\n";
    return kept > 0 && broken == 0 ? 0 : 1;
}

} // namespace ns3

#endif
