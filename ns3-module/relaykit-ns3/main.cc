// relaykit-ns3: runs one protocol, ours or stock, on a trace or scenario over 802.11p.

#include "batteries.h"
#include "channel-load.h"
#include "network.h"
#include "observer.h"
#include "progress.h"
#include "workload.h"

#include "ns3/command-line.h"
#include "ns3/rng-seed-manager.h"

#include <algorithm>
#include <cstdio>
#include <fcntl.h>
#include <filesystem>
#include <iostream>
#include <sstream>
#include <sys/resource.h>
#include <unistd.h>

using namespace ns3;
using namespace program;

namespace
{

constexpr int REFUSED = 2;

struct Options
{
    std::vector<std::string> settings;
    std::string pcap;
    std::string plugin;
    std::string overrides;
    bool json{false};
    bool quiet{false};
};

[[noreturn]] void
Refuse(const std::string& message)
{
    std::cerr << "relaykit-ns3: " << message << std::endl;
    std::exit(REFUSED);
}

bool
AddSetting(std::vector<std::string>* settings,
           std::string prefix,
           relaykit::compat::OptionText value)
{
    settings->push_back(prefix + value);
    return true;
}

Options
Parse(int argc, char** argv)
{
    Options options;
    CommandLine line;
    line.Usage(
        "Runs a routing protocol over 802.11p and prints its metrics. Times are the trace's own.\n"
        "`relaykit list` gives every protocol, scenario and setting.\n\n"
        "  relaykit-ns3 --protocol=olsr-cbl --trace=S2.fcd.xml --start=140 --warmup=160 "
        "--stop=200\n"
        "  relaykit-ns3 --protocol=ns3-olsr --scenario=S2 --snapshot=300 --hello=1 --json");
    const std::pair<std::string, const char*> named[] = {
        {"protocol", "One of relaykit's protocols, ns3-olsr, ns3-aodv or oracle (olsr)"},
        {"trace", "A mobility file, such as SUMO's FCD output"},
        {"scenario", "A built-in scenario (S2)"},
        {"range", "The radio's range in metres"},
        {"hello", "Seconds between HELLOs"},
        {"start", "When the nodes are switched on"},
        {"warmup", "When measuring and traffic begin"},
        {"stop", "When the run ends"},
        {"snapshot", "Run the nodes present at this time at constant velocity, from 0 to 30 s"},
        {"flows", "UDP flows (10)"},
        {"broadcasts", "Broadcasts a second (1)"},
        {"seed", "Drives the scenario, the traffic and ns-3's run number (1)"},
        {"log",
         "Let the nodes explain themselves: all, or some of links,relays,routes,drops,floods"},
        {"log_nodes", "Log only these nodes, by their ids in the trace or their addresses"},
        {"log_from", "When the log begins"},
        {"log_until", "When the log ends"},
    };
    for (const auto& [key, help] : named)
    {
        line.AddValue(key, help, MakeBoundCallback(&AddSetting, &options.settings, key + "="));
    }
    line.AddValue("set",
                  "KEY=VALUE for any other setting; it may be repeated",
                  MakeBoundCallback(&AddSetting, &options.settings, std::string()));
    line.AddValue("plugin",
                  "A scheme of your own, FILE.so or FILE.py, in place of a protocol",
                  options.plugin);
    line.AddValue("pcap", "Write PREFIX-<node>-0.pcap for each node", options.pcap);
    line.AddValue("json", "Print the results as JSON", options.json);
    line.AddValue("quiet", "Show no progress", options.quiet);
    for (int index = 1; index < argc; ++index)
    {
        const std::string argument = argv[index];
        if (argument.empty() || argument[0] != '-')
        {
            Refuse("options are written --name=value, so \"" + argument + "\" is out of place");
        }
        if (argument.rfind("--ns3::", 0) == 0 || argument.rfind("--Rng", 0) == 0)
        {
            options.overrides += (options.overrides.empty() ? "" : " ") + argument;
        }
    }
    line.Parse(argc, argv);
    return options;
}

rk_run*
Plan(const Options& options)
{
    std::vector<std::string> settings = options.settings;
    if (!options.plugin.empty())
    {
        settings.push_back("plugin=" + options.plugin);
    }
    settings.push_back("simulator=ns3");
    if (!HasWave())
    {
        settings.insert(settings.begin(), "mac=adhoc");
    }
    rk_run* run = nullptr;
    rk_error error;
    if (rk_run_new(nullptr, ffi::Pointers(settings).data(), settings.size(), &run, &error) != RK_OK)
    {
        Refuse(error.message);
    }
    return run;
}

/// ns-3 aborts on a capture that it cannot open, and keeps one file open for each node.
void
PrepareCaptures(const Run& run, const std::string& prefix)
{
    const std::filesystem::path folder = std::filesystem::absolute(prefix).parent_path();
    if (access(folder.c_str(), W_OK) != 0)
    {
        Refuse("cannot write captures to the folder " + folder.string());
    }
    const std::string start = std::filesystem::path(prefix + "-").filename();
    std::vector<std::filesystem::path> captures{prefix + "-0-0.pcap"};
    std::error_code unlisted;
    for (const auto& entry : std::filesystem::directory_iterator(folder, unlisted))
    {
        if (entry.path().filename().string().rfind(start, 0) == 0 &&
            entry.path().extension() == ".pcap")
        {
            captures.push_back(entry.path());
        }
    }
    for (const auto& capture : captures)
    {
        if (rk_error error; rk_run_check_output(run.Handle(), capture.c_str(), &error) != RK_OK)
        {
            Refuse(error.message);
        }
    }
    if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0)
    {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

/// Returns standard output. Whatever else is written there, as by a plug-in's printf, goes to
/// standard error from now on.
std::FILE*
ReserveOutput()
{
    std::FILE* results = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "w");
    if (!results || dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
    {
        Refuse("cannot write to standard output");
    }
    std::setvbuf(stdout, nullptr, _IONBF, 0);
    return results;
}

/// The variables by which ns-3 takes defaults, as far as they are set.
std::string
Environment()
{
    std::string all;
    for (const std::string name : {"NS_ATTRIBUTE_DEFAULT", "NS_GLOBAL_VALUE"})
    {
        if (const char* value = std::getenv(name.c_str()); value && *value)
        {
            all += (all.empty() ? "" : " ") + name + "=" + value;
        }
    }
    return all;
}

} // namespace

int
main(int argc, char** argv)
{
    const Options options = Parse(argc, argv);
    std::FILE* const output = ReserveOutput();
    std::ostringstream results;
    const Run run(Plan(options));
    const std::string protocol = run.Text("protocol");
    std::cerr << *ffi::Text(rk_run_warnings, run.Handle());
    if (!HasWave() && run.Text("mac") == "ocb")
    {
        Refuse("mac=ocb needs the wave module, which this ns-3 lacks");
    }
    if (!HasWave() && !options.quiet)
    {
        std::cerr << "note: this ns-3 has no wave module, so 802.11p runs with the ad hoc MAC: the "
                     "same PHY, "
                     "timing and DCF, without OCB's wildcard BSSID and vendor frames\n";
    }
    if (protocol == "ns3-aodv" && run.Text("mac") == "ocb")
    {
        std::cerr << "warning: ns-3.37's OCB MAC does not tell stock AODV of broken links; "
                     "--set=mac=adhoc does\n";
    }
    if (!options.pcap.empty())
    {
        PrepareCaptures(run, options.pcap);
    }
    run.Note("ns3_version", RELAYKIT_NS3_VERSION);
    run.Note("ns3_arguments", options.overrides);
    run.Note("ns3_environment", Environment());
    RngSeedManager::SetRun(std::stoull(run.Text("seed")));

    const Progress progress(protocol, run.Length());
    {
        const NodeContainer nodes = BuildNetwork(run, options.pcap);
        Batteries batteries(run, nodes);
        Workload workload(run, nodes);
        Observer observer(run, nodes);
        ChannelLoad load(run, nodes);
        if (!options.quiet)
        {
            Simulator::ScheduleNow(&Progress::Show, &progress, 0);
        }
        Simulator::Stop(run.Length());
        try
        {
            Simulator::Run();
        }
        catch (const ffi::SchemeError& error)
        {
            Refuse(error.what());
        }
        observer.Finish();
        batteries.Finish();
        load.Finish();
        if (!options.quiet)
        {
            progress.Show(100);
        }
        if (!options.json)
        {
            results << protocol << " on "
                    << run.Find("trace").value_or(run.Find("scenario").value_or(""))
                    << " over 802.11p in ns-" << RELAYKIT_NS3_VERSION << ", measured from "
                    << run.Number("warmup") << " s to " << run.Number("stop") << " s\n\n";
        }
        // Disposing of the devices drops their queues, which the workload must still be there to
        // hear.
        Simulator::Destroy();
    }
    results << *ffi::Text(rk_run_results,
                          run.Handle(),
                          options.json ? RK_FORMAT_JSON : RK_FORMAT_TABLE)
            << std::endl;
    return std::fputs(results.str().c_str(), output) >= 0 && std::fflush(output) == 0 ? 0 : 1;
}
