// Runs the test suites against an installed ns-3. In an ns-3 tree, test.py does.

#include "ns3/test.h"

int
main(int argc, char** argv)
{
    return ns3::TestRunner::Run(argc, argv);
}
