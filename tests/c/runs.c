/* Traces, and the traffic and metrics of a run in the caller's simulator. */

#include "check.h"

#include <stdlib.h>

static void
a_scenario_gives_legs_and_a_missing_file_a_message(void)
{
    const char* options[] = {"length=1000"};
    const char* mistaken[] = {"length"};
    rk_trace* trace;
    FAILS(rk_trace_open("no such file.xml", NULL, 0, &trace, &error),
          RK_ERROR_TRACE,
          "no such file.xml");
    FAILS(rk_trace_generate("S2", mistaken, 1, 1, 60 * SECOND, &trace, &error),
          RK_ERROR_SETTING,
          "KEY=VALUE");
    OK(rk_trace_generate("S2", options, 1, 1, 60 * SECOND, &trace, &error));

    rk_trace_summary summary = {.size = sizeof summary};
    rk_leg leg = {.size = sizeof leg};
    OK(rk_trace_summarise(trace, &summary, &error));
    OK(rk_trace_leg(trace, summary.nodes - 1, 0, &leg, &error));
    CHECK(!leg.present && leg.until > 0 && summary.end == 60 * SECOND);
    OK(rk_trace_leg(trace, summary.nodes - 1, leg.until, &leg, &error));
    CHECK(leg.present && leg.motion.heading == 90);
    FAILS(rk_trace_leg(trace, summary.nodes, 0, &leg, &error), RK_ERROR_ARGUMENT, "no node");
    rk_trace_free(trace);
}

static void
a_run_counts_what_its_host_reports(void)
{
    const char* options[] = {"scenario=grid",
                             "nodes=4",
                             "warmup=10",
                             "stop=21",
                             "flows=1",
                             "rate=1",
                             "broadcasts=0",
                             "stoop=1"};
    rk_run* run;
    FAILS(rk_run_new(NULL, options, 8, &run, &error), RK_ERROR_SETTING, "nearest is \"stop\"");
    OK(rk_run_new(NULL, options, 7, &run, &error));

    /* Every other packet arrives, and the rest are lost to their link. */
    int64_t now;
    rk_send send = {.size = sizeof send};
    while (rk_run_next_send(run, &now, &error) == RK_OK)
    {
        OK(rk_run_take_send(run, now, &send, &error));
        const rk_record record = {.size = sizeof record,
                                  .kind = send.id % 2 ? RK_RECORD_DROPPED : RK_RECORD_DELIVERED,
                                  .id = send.id,
                                  .count = 3,
                                  .name = "link"};
        OK(rk_run_record(run, now + SECOND / 4, &record, &error));
    }
    FAILS(rk_run_take_send(run, 0, &send, &error), RK_ERROR_TIME, "backwards");

    size_t size;
    FAILS(rk_run_results(run, RK_FORMAT_JSON, NULL, 0, &size, &error), RK_ERROR_BUFFER, "needed");
    char* json = malloc(size);
    OK(rk_run_results(run, RK_FORMAT_JSON, json, size, NULL, &error));
    CHECK(strstr(json, "\"delivery_ratio\": 0.5,") && strstr(json, "\"delay_s\": 0.25,") &&
          strstr(json, "\"drops_link\": 5,"));
    FAILS(rk_run_next_send(run, &now, &error), RK_ERROR_ARGUMENT, "over");
    free(json);
    rk_run_free(run);
}

int
main(void)
{
    a_scenario_gives_legs_and_a_missing_file_a_message();
    a_run_counts_what_its_host_reports();
    return failures != 0;
}
