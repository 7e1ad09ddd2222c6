#ifndef CHECK_H
#define CHECK_H

#include <relaykit.h>
#include <stdio.h>
#include <string.h>

static int failures;
static rk_error error;

static inline void
check_at(int holds, const char* what, int line)
{
    if (!holds)
    {
        fprintf(stderr, "line %d: %s (last message: %s)\n", line, what, error.message);
        failures++;
    }
}

#define CHECK(condition) check_at(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == RK_OK)
/* The call gives this status, and a message that holds this text. */
#define FAILS(call, status, text)                                                                  \
    (error.message[0] = 0, CHECK((call) == (status) && strstr(error.message, text)))

#define SECOND INT64_C(1000000000)

#endif
