#ifndef RELAYKIT_BUILDINGS_LOSS_MODEL_H
#define RELAYKIT_BUILDINGS_LOSS_MODEL_H

#include "relaykit-ffi.h"

#include "ns3/propagation-loss-model.h"

namespace ns3::relaykit
{

/**
 * \ingroup relaykit
 * The loss in buildings of any shape, from a SUMO polygon file. Chain it to a model of path loss.
 *
 * \code
 * channel.AddPropagationLoss("ns3::relaykit::BuildingsLossModel", "File",
 * StringValue("city.poly.xml")); \endcode
 */
class BuildingsLossModel : public PropagationLossModel
{
  public:
    /// \return the type
    static TypeId GetTypeId();

    /// Reads the buildings. An unreadable file is a fatal error.
    /// \param trace the trace in degrees that a file in degrees goes with
    void Load(const std::string& path, const rk_trace* trace = nullptr);
    /// Takes over buildings of the C API.
    void SetBuildings(rk_buildings* buildings);

  private:
    void SetFile(std::string path); //!< Sets the attribute
    std::string GetFile() const;    //!< \return the attribute
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    std::string m_path;                                               //!< Of the file
    ffi::Owner<rk_buildings> m_buildings{nullptr, rk_buildings_free}; //!< Once loaded
    double m_wallLoss{0};                                             //!< In dB
    double m_indoorLoss{0};                                           //!< In dB for a metre
};

} // namespace ns3::relaykit

#endif
