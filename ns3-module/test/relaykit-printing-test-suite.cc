// Control packets in ASCII traces. Printing must be enabled before a process makes its first
// packet, so this suite is on its own.

#include "relaykit-test-network.h"

using namespace ns3;
using namespace ns3::relaykit;
using namespace ns3::relaykit::test;

namespace
{

Cases CASES;

void
Print(std::ostringstream* text, Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t)
{
    *text << *packet << "\n";
}

RK_TEST(Names, "Control packets print as named messages, behind the stock models' headers")
{
    Packet::EnablePrinting();
    const std::pair<const char*, std::vector<const char*>> cases[] = {
        {"olsr",
         {"ns3::olsr::PacketHeader",
          "ns3::relaykit::olsr::Messages (HELLO 16 bytes)",
          "TC 24 bytes"}},
        {"olsr-energy", {"ns3::olsr::PacketHeader", "HELLO"}},
        {"aodv", {"ns3::aodv::TypeHeader (RREQ) ns3::aodv::RreqHeader", "ns3::aodv::RrepHeader"}},
        {"clsf", {"ns3::relaykit::clsf::Messages (BEACON"}},
    };
    for (const auto& [protocol, parts] : cases)
    {
        const Stderr ignored;
        std::ostringstream text;
        Network network(Line(3), RelaykitHelper(protocol));
        for (uint32_t node = 0; node < 3; ++node)
        {
            network.Ip(node)->TraceConnectWithoutContext("Rx", MakeBoundCallback(&Print, &text));
        }
        network.Run(15).Deliver(0, 2);
        for (const char* part : parts)
        {
            NS_TEST_EXPECT_MSG_NE(text.str().find(part), std::string::npos, part);
        }
    }
}

Suite g_suite("relaykit-printing", CASES);

} // namespace
