#ifndef RELAYKIT_ENERGY_HELPER_H
#define RELAYKIT_ENERGY_HELPER_H

#include "ns3/net-device.h"
#include "ns3/relaykit-compat.h"

namespace ns3
{

/**
 * \ingroup relaykit
 * Gives a Wi-Fi device ns-3's BasicEnergySource and WifiRadioEnergyModel, set up so that a node
 * that runs out goes silent cleanly, whatever its routing protocol.
 *
 * ns-3's own way, switching the PHY off, can abort in the middle of a frame, and its source aborts
 * when it reaches zero. Here the source keeps a small reserve, at which the node's IPv4 interfaces
 * go down and its YansWifiPhy leaves the channel. A vehicle that is off the road draws nothing.
 */
class RelaykitEnergyHelper
{
  public:
    /// Sets the watts drawn. They are 1.4, 1.0 and 0.4 until then.
    void SetPower(double transmit, double receive, double idle);

    /// Sets whom to tell when a node has run out.
    void SetDepletionCallback(Callback<void, Ptr<Node>> depleted);

    /// \return the source, which holds `joules` and a reserve of a fifth of a second's sending
    relaykit::compat::EnergySourcePtr Install(Ptr<NetDevice> device, double joules) const;

  private:
    double m_transmit{1.4};               //!< Watts
    double m_receive{1.0};                //!< Watts
    double m_idle{0.4};                   //!< Watts
    Callback<void, Ptr<Node>> m_depleted; //!< Whom to tell
};

} // namespace ns3

#endif
