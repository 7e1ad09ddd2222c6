// Every difference between ns-3 releases that the module has to know. None needs a version number:
// each is read off the headers in use. __has_include will not do, as it also sees the headers of
// an ns-3 that is installed on the system.

#ifndef RELAYKIT_COMPAT_H
#define RELAYKIT_COMPAT_H

#include "ns3/basic-energy-source-helper.h"
#include "ns3/basic-energy-source.h"
#include "ns3/command-line.h"
#include "ns3/energy-source-container.h"
#include "ns3/enum.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/mobility-model.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"

#include <tuple>
#include <type_traits>

namespace ns3::relaykit::compat
{

/// The parameter types of a member function.
template <typename Result, typename Class, typename... Parameters>
std::tuple<Parameters...> ParametersOf(Result (Class::*)(Parameters...));

/// From 3.39 on, RouteInput takes its callbacks by const reference.
template <std::size_t Index>
using RouteInputParameter =
    std::tuple_element_t<Index, decltype(ParametersOf(&Ipv4RoutingProtocol::RouteInput))>;

/// From 3.42 on, the energy classes are in ns3::energy.
using EnergySourceContainer =
    decltype(std::declval<BasicEnergySourceHelper>().Install(Ptr<Node>()));

/// One source of such a container.
using EnergySourcePtr = decltype(std::declval<EnergySourceContainer>().Get(0));

/// A frame in the Wi-Fi MAC, renamed in 3.37.
using Mpdu = WifiMacQueue::ItemType;

/// Takes a frame out of its queue in 3.35. Call it with a last argument of 0, which prefers this
/// form.
template <typename Queue, typename Frame>
auto
Remove(Queue& queue, Frame frame, int)
    -> decltype(void(queue.Remove(frame->GetQueueIterator(), false)))
{
    queue.Remove(frame->GetQueueIterator(), false);
}

/// The same in later releases.
template <typename Queue, typename Frame>
void
Remove(Queue& queue, Frame frame, long)
{
    queue.Remove(frame);
}

/// Makes a frame expire in its queue now. Call it with a last argument of 0.
template <typename Queue>
auto
Expire(Queue& queue, Ptr<const Mpdu> frame, int) -> decltype(void(queue.TtlExceeded(frame, Time())))
{
    queue.TtlExceeded(frame, Time::Max());
}

/// The same in 3.35.
template <typename Queue, typename Frame>
void
Expire(Queue& queue, Frame frame, long)
{
    auto place = frame->GetQueueIterator();
    queue.TtlExceeded(place, Time::Max());
}

/// IANA's numbers. From 3.49 on ns-3 deprecates its PROT_NUMBER for names that earlier releases
/// lack.
constexpr uint16_t IPV4_ETHERTYPE = 0x0800;
constexpr uint8_t UDP_PROTOCOL = 17; //!< Likewise

/// From 3.41 on, EnumValue is a template. This is the one that holds a plain int.
using IntEnumValue = decltype(EnumValue(0));

/// Chosen where the checker is a template too.
template <template <typename> class Checker>
Checker<int>* IntCheckerOf();
/// Chosen otherwise.
template <typename Checker>
Checker* IntCheckerOf();

/// The checker that an IntEnumValue needs to be written as text.
using IntEnumChecker = std::remove_pointer_t<decltype(IntCheckerOf<EnumChecker>())>;

/// The CommandLine::AddValue of the later releases, whose callback takes a const reference.
template <typename Line>
using AddValueByReference = void (Line::*)(const std::string&,
                                           const std::string&,
                                           Callback<bool, const std::string&>,
                                           const std::string&);

/// Chosen where there is that AddValue.
template <typename Line, AddValueByReference<Line> = &Line::AddValue>
const std::string& OptionTextOf(Line*);
/// Chosen otherwise.
std::string OptionTextOf(...);

/// How the callback of a command line option takes its text.
using OptionText = decltype(OptionTextOf(std::declval<CommandLine*>()));

/// In 3.48 a mobility model must have Copy. This gives every release one to override.
class CopyableMobilityModel : public MobilityModel
{
  public:
    /// \return a model that is where this one is, and may be moved
    virtual Ptr<MobilityModel> Copy() const = 0;
};

} // namespace ns3::relaykit::compat

#endif
